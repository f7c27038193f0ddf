"""What all TNTP files share: tags in angle brackets, comments after a tilde, and records."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from roadwright.errors import InputError
from roadwright.instances.tables.limits import MOST_LINKS, MOST_NODES, check_limit
from roadwright.instances.tables.text import read_text
from roadwright.wording import some

_TAG = re.compile(r"<([^>]*)>(.*)")
_WEIGHTS = {"length_weight": "DISTANCE FACTOR", "toll_weight": "TOLL FACTOR"}
_IDLE_TAGS = re.compile(
    r"NUMBER OF (ZONES|NODES|LINKS|OD PAIRS)|TOTAL OD FLOW|END OF METADATA|ORIGINAL HEADER"
    r"|(NETWORK )?NAME|TITLE|LOCATION|SOURCE|AUTHOR|DATE|VERSION|COMMENTS?|DESCRIPTION|LICEN[CS]E"
)
_CLAIM = re.compile(
    r"<(NUMBER OF (?:ZONES|NODES|LINKS|NEW LINKS))>\s*(\d+(?:\.\d*)?(?:e\+?\d+)?)", re.I
)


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

    @property
    def weights(self) -> dict[str, float]:
        """Either kind of file may state them."""
        stated = {name: self.number(tag) for name, tag in _WEIGHTS.items()}
        return {name: weight for name, weight in stated.items() if weight is not None}

    def unused_tags(self, *used: str) -> list[str]:
        known = (*used, *_WEIGHTS.values())
        others = [
            f"<{tag}>" for tag in self.tags if tag not in known and not _IDLE_TAGS.fullmatch(tag)
        ]
        return [f"{self.path}: these tags are not used: {some(others)}."] if others else []


def read_tntp_text(path: Path) -> TntpText:
    text, _ = read_text(path)  # only comments can be other than ASCII, so the code page is moot
    _check_claims(path, text)
    parsed = TntpText(path, {}, [], [])
    for number, line in enumerate(text.split("\n"), start=1):
        if tag := _TAG.match(line.strip()):
            name = " ".join(tag[1].upper().split())
            value = tag[2].replace("~", "") if name == "ORIGINAL HEADER" else tag[2]
            parsed.tags[name] = (number, value.partition("~")[0].strip(" \t;"))
            if name != "END OF METADATA" or "~" not in tag[2]:
                continue
            line = tag[2][tag[2].index("~") :]
        record, _, comment = line.partition("~")
        if record.strip(" \t;\xa0"):
            parsed.records.append((number, record.strip()))
        elif comment and not parsed.records:
            parsed.comments.append(comment)
    return parsed


def _check_claims(path: Path, text: str) -> None:
    for tag, claim in _CLAIM.findall(text[:10_000]):
        most = MOST_LINKS if tag.upper().endswith("LINKS") else MOST_NODES
        check_limit(f"{path}, <{tag}>", float(claim), most, tag.split()[-1].lower())


def node_id(cell: str) -> str:
    """TNTP's nodes are numbers, so 007, 7.0 and 7 are one node."""
    if cell.isdigit() and cell[0] != "0":
        return cell
    whole = re.fullmatch(r"0*(\d+?)(?:\.0*)?", cell)
    return whole[1] if whole else cell
