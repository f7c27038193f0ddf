"""A result in each format that it can be saved in."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from roadwright.network.tables import labelled_tables, records, stored_tables
from roadwright.problems.view import view
from roadwright.report.exchange import as_csv, as_tabular, as_tntp_flows
from roadwright.report.files import Content, write_whole
from roadwright.report.gis import as_geojson, as_geopackage
from roadwright.report.targets import IMAGES, beside, check_targets
from roadwright.report.view import View

if TYPE_CHECKING:
    from roadwright.problems.result import Result

# Raise it when a key changes its meaning or shape. A new key needs no new version.
FORMAT_VERSION = 1
_ALWAYS = ("status", "objective", "bound", "gap", "seconds", "evaluations", "total_time")
_TEXTS: dict[str, Callable[[View], str]] = {
    ".geojson": as_geojson,
    ".tex": as_tabular,
    ".tntp": as_tntp_flows,
}


def save(result: "Result", paths: Sequence[Path]) -> list[Path]:
    """Write each path in its suffix's format, and never over an input."""
    shown = view(result)
    check_targets(paths, result._formats, list(shown.tables)[1:], result.network)
    contents = {file: text for path in paths for file, text in _contents(result, shown, path)}
    write_whole(contents)
    return list(contents)


def _contents(result: "Result", shown: View, path: Path) -> Iterator[tuple[Path, Content]]:
    """Jinja, Matplotlib and XlsxWriter are slow to import, so each waits until it is needed."""
    suffix = path.suffix.casefold()
    if suffix == ".html":
        from roadwright.report.page import as_page

        yield path, as_page(shown)
    elif suffix in IMAGES:
        from roadwright.report.drawing.figure import as_image

        yield path, as_image(shown, suffix[1:])
    elif suffix == ".xlsx":
        from roadwright.report.sheets import Sheet, write_sheets

        notes = {"summary": Sheet({"Note": list(result.warnings)}, widths=(100,))}
        yield path, write_sheets(notes) if result.total_time is None else result._workbook()
    elif suffix == ".gpkg":
        yield path, as_geopackage(shown)
    elif suffix == ".omx":
        yield path, result._skims(path)
    elif suffix == ".csv":  # which holds one table, so any others go into files beside it
        for place, (name, columns) in enumerate(shown.tables.items()):
            yield beside(path, name) if place else path, as_csv(columns)
    elif suffix:
        yield path, as_json(result) + "\n" if suffix == ".json" else _TEXTS[suffix](shown)
    else:
        tables = labelled_tables(result.designed())
        yield path, {f"{name}.csv": as_csv(table) for name, table in tables.items()}


def figure_keys(kind: type["Result"]) -> list[str]:
    """The keys that the JSON holds as they are."""
    apart = ("network", "warnings", "sweep", "_tables", "_paths")
    return [field.name for field in fields(kind) if field.name not in apart]


def as_json(result: "Result") -> str:
    of_the_network = {"units": result.units, "input": stored_tables(result.network)}
    return json.dumps(_record(result) | of_the_network, allow_nan=False)


def _record(result: "Result") -> dict[str, Any]:
    figures = {key: getattr(result, key) for key in (*_ALWAYS, *figure_keys(type(result)))}
    settings, always = figures.pop("settings"), (*_ALWAYS, *result._nullable)
    record = {
        "format_version": FORMAT_VERSION,
        "study": result.study,
        "network": result.network.name,
        **{key: value for key, value in figures.items() if value is not None or key in always},
        "settings": dict(settings),
        "warnings": list(result.warnings),
        **{name: records(columns) for name, columns in result._tables.items()},
    }
    if result.empty:
        record["empty"] = result.empty
    if result.sweep:
        record["sweep"] = [_record(case) for case in result.sweep]
    return record
