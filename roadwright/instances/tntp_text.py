"""What all TNTP files share: tags in angle brackets, comments after a tilde, and records."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from roadwright.errors import InputError
from roadwright.instances.text import read_text

_TAG = re.compile(r"<([^>]*)>(.*)")


@dataclass(frozen=True)
class TntpText:
    path: Path
    tags: dict[str, tuple[int, str]]  # each tag's line number and value
    comments: list[str]  # those before the first record
    records: list[tuple[int, str]]  # line number and text

    def number(self, tag: str) -> float | None:
        if tag not in self.tags:
            return None
        line, text = self.tags[tag]
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise InputError(
                f"{self.path}, line {line}: <{tag}> is {text!r}. Write a number of 0 or more."
            )
        return value


def read_tntp_text(path: Path) -> TntpText:
    parsed = TntpText(path, {}, [], [])
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        if tag := _TAG.match(line.strip()):
            name = " ".join(tag[1].upper().split())
            parsed.tags[name] = (number, tag[2].partition("~")[0].strip(" \t;"))
            if name != "END OF METADATA" or "~" not in tag[2]:
                continue
            line = tag[2][tag[2].index("~") :]
        record, _, comment = line.partition("~")
        if record.strip(" \t;\xa0"):
            parsed.records.append((number, record.strip()))
        elif comment and not parsed.records:
            parsed.comments.append(comment)
    return parsed


def node_id(cell: str) -> str:
    """TNTP's nodes are numbers, so 007, 7.0 and 7 are one node."""
    whole = re.fullmatch(r"0*(\d+?)(?:\.0*)?", cell)
    return whole[1] if whole else cell
