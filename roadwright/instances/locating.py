"""From a name or a folder to the file that lists a network's links."""

import os
import re
from pathlib import Path

from roadwright.errors import InputError
from roadwright.instances.formats.layers import PROJECT
from roadwright.instances.formats.tntp import download
from roadwright.instances.formats.tntp.reader import NET_ENDING
from roadwright.instances.tables.columns import LINKS
from roadwright.instances.tables.text import files_in
from roadwright.instances.tables.workbook import WORKBOOK_SUFFIXES
from roadwright.instances.travel_model.tables import KINDS
from roadwright.wording import some, suggestion

BUILT_IN = Path(__file__).parent / "builtin"

_INPUT_NAME = re.compile(
    rf"(links?|nodes?|streets|config|settings|use_group|mode_type|lane|{'|'.join(KINDS)})\.csv"
    r"|(movement|link_tod|time_set_definitions|demand_\w+)\.csv|demand\.(csv|omx|xlsx)"
    r"|(.*_)?(trips|nodes?)\.(tntp|geojson)",
    re.IGNORECASE,
)


def locate(source: object) -> Path:
    """The file that lists the links. A path that exists wins over a built-in of its name."""
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        raise InputError(
            f"The network is {repr(source)[:60]}. Give a built-in name, a file, a folder, a frame "
            "of links or a NetworkX graph."
        )
    path, built_ins = Path(source), [folder.name for folder in files_in(BUILT_IN)]
    if isinstance(source, str) and source.startswith(download.PREFIX):
        path = download.fetch_tntp(source.removeprefix(download.PREFIX))
    elif not os.path.exists(path):  # noqa: PTH110  (Path.exists raises on a name that is too long)
        if source not in built_ins:
            raise InputError(
                f"{path}: no such file, folder or built-in network"
                f"{suggestion(str(path), built_ins)}. The built-in ones are {', '.join(built_ins)}."
            )
        path = BUILT_IN / path
    if path.suffix.casefold() in (".xls", ".ods", ".xlsb", ".numbers"):
        raise InputError(f"{path}: this kind of workbook is not read. Save it as .xlsx.")
    return _main_file(path) if path.is_dir() else path


def is_input_name(name: str) -> bool:
    """Whether a file of this name in a network's folder would be read with it."""
    return bool(_INPUT_NAME.fullmatch(name) or NET_ENDING.search(name))


def _main_file(folder: Path) -> Path:
    files = files_in(folder)
    for found in (
        [
            file
            for file in files
            if file.name.casefold() in ("links.csv", "streets.csv", "link.csv")
        ],
        [file for file in files if file.name.casefold().endswith(("_net.tntp", "_net.txt"))],
        [file for file in files if NET_ENDING.search(file.name)],
        [file for file in files if file.suffix.casefold() in WORKBOOK_SUFFIXES],
        [file for file in files if file.name == PROJECT],
        [file for file in files if file.suffix.casefold() in (".gpkg", ".shp")],
    ):
        if len(found) > 1:
            raise InputError(f"{folder}: name one of {some(file.name for file in found)}.")
        if found:
            return found[0]
    raise InputError(
        f"{folder}: the folder has no links.csv, streets.csv, link.csv, *_net.tntp or workbook. "
        f"Add links.csv, with the columns {', '.join(LINKS.required)}."
    )
