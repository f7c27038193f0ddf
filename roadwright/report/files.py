"""Writing files whole or not at all."""

import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from roadwright.report.targets import unwritable

Content = str | bytes | Mapping[str, str | bytes]  # a folder's is that of each of its files


def write_whole(contents: Mapping[Path, Content]) -> None:
    """Nothing is replaced until all is ready."""
    drafts = {}
    try:
        for path, content in contents.items():
            draft = drafts[path] = path.resolve().with_name(f".roadwright-{secrets.token_hex(6)}")
            _write(draft, content)
            if path.exists():
                shutil.copymode(path, draft)
        for path, draft in drafts.items():
            if path.is_dir():  # it is empty, and may be where the user's shell is
                for file in draft.iterdir():
                    file.replace(path / file.name)
            else:
                draft.replace(path.resolve())
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        for draft in drafts.values():
            shutil.rmtree(draft, ignore_errors=True)
            with suppress(OSError):
                draft.unlink()


def _write(path: Path, content: Content) -> None:
    if isinstance(content, Mapping):
        path.mkdir()
        for name, text in content.items():
            _write(path / name, text)
    else:
        path.write_bytes(
            content.encode(errors="backslashreplace") if isinstance(content, str) else content
        )
