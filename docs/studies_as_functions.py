"""For the reference: `expand = _public(expand_study.expand)` is shown as the function it wraps."""

from typing import Any

import griffe


class StudiesAsFunctions(griffe.Extension):
    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        api = pkg["api"]
        for name, member in list(api.attributes.items()):
            if not member.is_alias and str(member.value).startswith("_public("):
                module = str(member.value.arguments[0]).partition("_study.")[0]
                study = pkg[f"studies.{module}.{name}"]
                study.returns = "Result"
                pkg.set_member(name, griffe.Alias(name, study, parent=pkg))
