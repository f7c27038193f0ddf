"""A log that a run resumes from: a line of JSON for its settings, and one for each part done."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from roadwright.errors import InputError
from roadwright.network import Network, flag
from roadwright.network.tables import stored_tables
from roadwright.problems.criterion import Record

FORMAT_VERSION = 1


class Kind(NamedTuple):
    name: str
    keys: frozenset[str]  # of each record


class Log:
    """`settings` are those that decide a run's result, apart from its method and seed."""

    def __init__(self, path: Path, network: Network, settings: dict[str, Any], kind: Kind) -> None:
        self._path, self._kind = path, kind
        weights = [network.length_weight, network.toll_weight]
        tables = stored_tables(network)
        for name in ("links", "arcs", "nodes"):  # names, counts and shapes change no run
            for column in ("name", "count", "geometry", "crs"):
                tables.get(name, {}).pop(column, None)
        data = hashlib.sha256(json.dumps([tables, weights]).encode()).hexdigest()
        header = {
            "kind": f"roadwright {kind.name} log",
            "format_version": FORMAT_VERSION,
            "data": data,
        }
        header["settings"] = json.loads(json.dumps(settings, default=str))
        try:
            content = path.read_bytes() if path.exists() else b""
            whole, _, torn = content.rpartition(b"\n")
            self.records = self._read(whole.split(b"\n"), header) if content else []
            if torn:  # by a crash while it was being written
                os.truncate(path, len(whole) + 1)
        except OSError as error:
            raise self._unusable(error) from None
        if not content:
            self.add(header)

    def add(self, record: Record, *, sync: bool = True) -> None:
        """Without `sync`, the record outlasts a killed process but not a crash of the machine."""
        try:
            with self._path.open("ab") as file:
                file.write(json.dumps(record).encode() + b"\n")
                file.flush()
                if sync:
                    os.fsync(file.fileno())
        except OSError as error:
            raise self._unusable(error) from None

    def _read(self, lines: list[bytes], wanted: dict[str, Any]) -> list[Record]:
        header, *records = map(_parsed, lines)
        if header.get("kind") != wanted["kind"] or not isinstance(
            header.get("format_version"), int
        ):
            raise self._refused(f"this is not a log of {self._kind.name}")
        if header["format_version"] > FORMAT_VERSION:
            raise self._refused(
                f"its format, {header['format_version']}, is that of a later release"
            )
        if header.get("data") != wanted["data"]:
            raise self._refused("it is a log of other data")
        then, now = header.get("settings", {}), wanted["settings"]
        for name in sorted({*then, *now}):
            if then.get(name) != now.get(name):
                change = f"{flag(name)} was {then.get(name)}, and is {now.get(name)}"
                raise self._refused(f"it is a log of other settings ({change})")
        for line, record in enumerate(records, start=2):
            if not set(record) >= self._kind.keys:
                raise InputError(f"{self._path}, line {line}: it is damaged. Delete that line.")
        return records

    def _refused(self, cause: str) -> InputError:
        return InputError(f"{self._path}: {cause}. Give --log another name.")

    def _unusable(self, error: OSError) -> InputError:
        return self._refused(f"it cannot be used ({error.strerror})")


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        value = json.loads(line)
    except ValueError:
        return {}
    return value if isinstance(value, dict) else {}
