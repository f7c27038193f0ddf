"""A model's outline as text for a terminal, and as Markdown for a notebook."""

import re
import textwrap
import unicodedata

from roadwright.report.textbook.outline import Line, Outline
from roadwright.wording import printable

_WIDTH = 100
_SIGNS = {"sum": "Σ", "int": "∫", "le": "≤", "ge": "≥", "in": "∈", "cdot": "×", "dots": "…"}
_SIGNS |= {"infty": "∞", "min": "minimise ", "max": "maximise ", "log": "log", "lambda": "λ"}
_SIGNS |= {"varepsilon": "ε"}
_ACCENTS = {"bar": "\N{COMBINING MACRON}", "hat": "\N{COMBINING CIRCUMFLEX ACCENT}"}
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)


def as_text(outline: Outline) -> str:
    lines = [f"{outline.title}: {outline.network}", outline.size]
    for heading, entries in outline.sections.items():
        rows = [_cells(entry) for entry in entries]
        lines += ["", heading, *_aligned(rows)]
    return "\n".join(map(printable, lines))


def as_markdown(outline: Outline) -> str:
    lines = [f"**{outline.title}:** `{outline.network}`. {outline.size}."]
    for heading, entries in outline.sections.items():
        rows = [
            [
                f"${line.formula}$" * bool(line.formula),
                rf"$\forall\, {line.for_all}$" * bool(line.for_all),
                f"`{line.name}`" * bool(line.name),
                line.meaning,
            ]
            for line in entries
        ]
        table = ["| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in rows]
        lines += ["", f"| {heading} | | | |", "|:--|:--|:--|:--|", *table]
    return "\n".join(lines)


def _cells(line: Line) -> tuple[str, str, str]:
    formula = plain(line.formula) + f"   for all {plain(line.for_all)}" * bool(line.for_all)
    return line.name, formula, re.sub(r"\$(.*?)\$", lambda m: plain(m[1]), line.meaning).strip()


def _aligned(rows: list[tuple[str, str, str]]) -> list[str]:
    names = max((len(name) for name, _, _ in rows), default=0)
    formulas = max((_length(formula) for _, formula, meaning in rows if meaning), default=0)
    lines = []
    for name, formula, meaning in rows:
        left = f"  {name:<{names}}  {formula}" + " " * (formulas - _length(formula))
        for part in textwrap.wrap(meaning, max(_WIDTH - names - formulas - 6, 30)) or [""]:
            lines.append(f"{left}  {part}".rstrip())
            left = " " * _length(left)
    return lines


def _length(text: str) -> int:
    return sum(not unicodedata.combining(letter) for letter in text)


def plain(formula: str) -> str:
    r"""`\sum_s g_{as}` becomes `Σ{s} g[a,s]`."""
    text = " ".join(_run(_TOKEN.findall(formula)[::-1]).split())
    return re.sub(r"\[U\+([0-9A-F]{4,5})\]", lambda code: chr(int(code[1], 16)), text)


def _run(tokens: list[str], *, index: bool = False) -> str:
    """Takes tokens off the end, as far as the brace that closes. An index's letters are parted."""
    parts: list[str] = []
    while tokens and (token := tokens.pop()) != "}":
        if token == "_" and parts[-1:] in (["Σ"], ["∫"]):
            parts.append(f"{{{_argument(tokens)}}}")
        elif token == "_":
            parts.append(f"[{_argument(tokens, index=True)}]")
        else:
            parts += [","] * (index and token.isalpha() and "".join(parts[-1:]).isalpha())
            parts.append(_word(token, tokens))
    return "".join(parts)


def _argument(tokens: list[str], *, index: bool = False) -> str:
    while (token := tokens.pop()) == " ":
        pass
    return _run(tokens, index=index) if token == "{" else _word(token, tokens)


def _word(token: str, tokens: list[str]) -> str:
    name = token[1:]
    if token == "{":
        return _run(tokens)
    if token == "^":
        return "^" + _bracketed(_argument(tokens))
    if not name.isalpha():
        return " " if name in (",", " ") else name or token
    if name == "frac":
        return f"({_bracketed(_argument(tokens))} / {_bracketed(_argument(tokens))})"
    if name in _ACCENTS:
        return _argument(tokens) + _ACCENTS[name]
    if name.startswith(("math", "text", "operatorname")):
        return _argument(tokens)
    if name == "char":
        digits = ""
        while tokens[-1].isdigit():
            digits += tokens.pop()
        return chr(int(digits))
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    return _SIGNS.get(name) or unicodedata.lookup(f"GREEK {case} LETTER {name}")


def _bracketed(text: str) -> str:
    return f"({text})" if " " in text else text
