"""Saving a result. A file is written whole or not at all, and never over an input."""

import secrets
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from roadwright.network.tables import network_tables
from roadwright.problems.designed import designed
from roadwright.problems.result import Answer, Columns
from roadwright.report.comparison import as_latex
from roadwright.report.excerpts import all_tables
from roadwright.report.exchange import as_geojson, as_tntp_flows
from roadwright.report.records import as_csv, as_json
from roadwright.report.targets import IMAGES, beside, check_targets, unwritable

Content = str | bytes | Mapping[str, str | bytes]  # a folder's is that of each of its files


def save(answer: Answer, paths: Sequence[Path]) -> list[Path]:
    """Write each path in its suffix's format."""
    _, *others = _csv_tables(answer)
    check_targets(paths, answer.study, others, answer.network)
    contents = {file: content for path in paths for file, content in _contents(answer, path)}
    write_whole(contents)
    return list(contents)


def _csv_tables(answer: Answer) -> dict[str, Columns]:
    """The main one first."""
    tables = all_tables(answer)
    main = "methods" if "methods" in tables else "links"
    return {main: tables[main], **tables}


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


def _contents(answer: Answer, path: Path) -> Iterator[tuple[Path, Content]]:
    """Jinja, Matplotlib and XlsxWriter are slow to import, so each waits until it is needed."""
    suffix = path.suffix.casefold()
    if suffix == ".html":
        from roadwright.report.page import as_page

        yield path, as_page(answer)
    elif suffix in IMAGES:
        from roadwright.report.drawing.figure import as_image

        yield path, as_image(answer, suffix[1:])
    elif suffix == ".xlsx":
        from roadwright.report.workbook import as_workbook

        yield path, as_workbook(answer)
    elif suffix == ".csv":  # which holds one table, so any others go into files beside it
        for place, (name, columns) in enumerate(_csv_tables(answer).items()):
            yield beside(path, name) if place else path, as_csv(columns)
    elif suffix:
        texts = {
            ".json": lambda a: as_json(a) + "\n",
            ".geojson": as_geojson,
            ".tex": as_latex,
            ".tntp": as_tntp_flows,
        }
        yield path, texts[suffix](answer)
    else:
        yield (
            path,
            {
                f"{name}.csv": as_csv(table)
                for name, table in network_tables(designed(answer)).items()
            },
        )
