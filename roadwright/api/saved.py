"""A saved JSON result, read back."""

import json
import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from roadwright.api import COMMANDS
from roadwright.errors import InputError
from roadwright.instances.assemble import assemble
from roadwright.instances.load import MODEL_KEYWORDS
from roadwright.instances.tables.frames import as_cell
from roadwright.instances.tables.ids import shielded
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import read_text
from roadwright.instances.travel_model.scenarios import chosen_scenarios
from roadwright.instances.travel_model.tables import KINDS, TravelModel
from roadwright.network import Network, Streets
from roadwright.network.model import Provenance
from roadwright.network.units import Units
from roadwright.problems.result import Result
from roadwright.problems.saving import FORMAT_VERSION, figure_keys
from roadwright.problems.view import view
from roadwright.report.text import as_text
from roadwright.report.view import Columns


def read_result(path: str | os.PathLike[str]) -> Result:
    """A result that was saved as `.json`, with its network."""
    path = Path(path)
    text, _ = read_text(path)
    try:
        record = json.loads(text, parse_constant=_refuse)
        if (version := record["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"{path}: its format is version {version}, and this Roadwright reads up to "
                f"{FORMAT_VERSION}. Upgrade Roadwright."
            )
        result = _result(record, _network(path, record))
        as_text(view(result))  # which fails here, and not later, if a figure is missing
    except InputError:
        raise
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
    ) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:80]
        raise InputError(
            f"{path}: this is not a whole Roadwright result ({cause}). Save it again with --out."
        ) from None
    return result


def _refuse(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is no number")


def _result(record: dict[str, Any], network: Network) -> Result:
    tables: dict[str, Columns] = {
        name: {key: [] for key in keys} for name, keys in record.get("empty", {}).items()
    }
    for name, rows in record.items():
        if name != "sweep" and isinstance(rows, list) and rows and isinstance(rows[0], dict):
            tables[name] = {key: [row[key] for row in rows] for key in rows[0]}
    kind = COMMANDS[record["study"]].result
    return kind(
        **{name: record[name] for name in figure_keys(kind) if name in record},
        network=network,
        warnings=tuple(record["warnings"]),
        sweep=tuple(_result(case, network) for case in record.get("sweep", [])),
        _tables={name: tables[name] for name in record if name in tables},
    )


def _network(path: Path, record: dict[str, Any]) -> Network:
    """It goes through the checks of any other input."""
    given, settings = record["input"], record["settings"]

    def table(name: str) -> Table:
        columns = {
            key: [shielded(cell) if isinstance(cell, str) else as_cell(cell) for cell in cells]
            for key, cells in given[name].items()
        }
        (size,) = set(map(len, columns.values()))
        return Table(f"{path}, input {name}", "entry", range(size), columns)

    demand, nodes = table("demand"), table("nodes")
    model = TravelModel({name: table(name) for name in KINDS if name in given})
    links, streets = replace(table("links"), vdfs=model.vdfs), None
    network = model.added_to(assemble(str(record["network"]), links, demand, nodes), {})
    network = chosen_scenarios(network, None, settings.get("risk"))
    if "streets" in given:
        each = given["streets"]
        streets = Streets(
            assemble("", replace(table("arcs"), vdfs=model.vdfs), demand, nodes).links,
            np.array([each["forward"], each["backward"]], np.int64).T,
            np.array(each["widen_cost"], np.float64),
            np.array(each["widen_max"], np.int64),
            np.array(each["build_cost"], np.float64),
        )
    names = [field.name for field in fields(Provenance) if field.name in settings]
    return replace(
        network,
        streets=streets,
        provenance=Provenance(
            files=(path.resolve(),),
            given=tuple((name, settings[name]) for name in MODEL_KEYWORDS if name in settings),
            **{name: settings[name] for name in names},
        ),
        length_weight=float(settings["length_weight"]),
        toll_weight=float(settings["toll_weight"]),
        warnings=(),
        units=Units.checked(*(record.get("units", {}).get(name) for name in ("time", "length"))),
    )
