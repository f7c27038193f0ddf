"""For the reference: `expand = _public(expand_study.expand)` is shown as the function it wraps."""

from typing import Any

import griffe


class StudiesAsFunctions(griffe.Extension):
    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        api = pkg["api.results"]
        for name, member in list(api.attributes.items()):
            if not member.is_alias and str(member.value).startswith("_public("):
                homes = {"compare": "comparison.solve", "solve": "api.formulate"}
                study = pkg[f"{homes.get(name, f'problems.{name}.solve')}.{name}"]
                study.returns = "Result"
                pkg.set_member(name, griffe.Alias(name, study, parent=pkg))
