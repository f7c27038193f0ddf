"""Tables in other programs' formats: CSV, TNTP's flow file and a LaTeX tabular."""

import csv
import io
import re
from typing import Any

from roadwright.instances.tables.ids import shielded
from roadwright.network.tables import records
from roadwright.report.excerpts import cell_text
from roadwright.report.view import Columns, View

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "\n": " "},
}


def as_tntp_flows(view: View) -> str:
    """Cells part at white space there, so any in an id becomes an underscore."""
    lines = ["From\tTo\tVolume\tCost"]
    for row in records(view.tables["links"]):
        if row.get("built") or not row.get("candidate"):
            ends = [re.sub(r"[\s~;]", "_", row[end]) for end in ("from", "to")]
            lines.append("\t".join([*ends, repr(row["flow"]), repr(row.get("cost", row["time"]))]))
    return "\n".join(lines) + "\n"


def as_csv(columns: Columns) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(_csv_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def _csv_cell(value: Any) -> Any:
    return shielded(cell_text(value)) if isinstance(value, str | list) else value


def as_tabular(view: View) -> str:
    """The first excerpt, as LaTeX that needs no package."""
    if not view.excerpts:
        return "% There is no answer yet.\n"
    columns, escapes = view.excerpts[0].columns, str.maketrans(_LATEX)
    names = [name.replace("_", " ") for name in columns]
    header, *rows = (
        " & ".join(cell_text(cell).translate(escapes) for cell in row) + r" \\"
        for row in [names, *zip(*columns.values(), strict=True)]
    )
    begin = rf"\begin{{tabular}}{{l{'r' * (len(columns) - 1)}}}"
    return "\n".join([begin, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}", ""])
