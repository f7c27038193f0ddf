"""A view as HTML: a page that opens offline, and a summary for a notebook."""

import base64
import re
from collections import defaultdict
from dataclasses import replace
from functools import cache

import jinja2

from roadwright.report.drawing.charts import place
from roadwright.report.drawing.map_data import map_data
from roadwright.report.drawing.maps import draw
from roadwright.report.drawing.positions import has_coordinates
from roadwright.report.excerpts import brief, cell_text, only_rows, rounded_text, with_unit
from roadwright.report.view import Columns, Excerpt, View

_MOST_ROWS, _MOST_IN_NOTEBOOK = 300, 20_000  # of a table, and of links on a map


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("roadwright.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["cell"] = cell_text
    templates.filters["setting"] = _setting_text
    templates.filters["place"] = place
    templates.globals.update(zip=zip, brief=brief, rounded=rounded_text)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates


def _setting_text(value: object) -> str:
    """A method's parameters as `--parameters` takes them."""
    if not isinstance(value, dict):
        return str(value)
    return ", ".join(f"{name}={given}" for name, given in value.items() if given is not None)


def as_page(view: View) -> str:
    picture = None
    if view.runs is not None:
        from roadwright.report.drawing.figure import as_image  # Matplotlib is slow to import

        picture = base64.b64encode(as_image(view, "svg", titled=False)).decode()
    title, *rest = re.split(
        r"(?<!\b[A-Z][a-z])\. (?=[A-Z])", view.headline, maxsplit=1
    )  # not at St.
    lead = "".join(rest)
    return (
        _templates()
        .get_template("page.html")
        .render(
            view=replace(
                view,
                plan=view.plan and _for_page(view, view.plan),
                details=[_for_page(view, each) for each in view.details],
            ),
            title=title + "." * bool(lead),
            lead=lead,
            picture=picture,
            atlas=view.front and view.maps and draw(view.network, view.maps),
            map=None if view.front or not view.maps else map_data(view.network, view.maps),
            schematic=not has_coordinates(view.network),
        )
    )


def _for_page(view: View, excerpt: Excerpt) -> Excerpt:
    """With units in its headings, each row's links, and no more rows than a reader can use."""
    columns, links = excerpt.columns, excerpt.links
    if links is None and view.maps and not view.front:
        links = _links_of_rows(view, columns)
    caption, size = excerpt.caption, len(next(iter(columns.values())))
    if size > _MOST_ROWS:
        caption = f"{caption}: the first {_MOST_ROWS} of {size:,}"
        columns, links = only_rows(columns, range(_MOST_ROWS)), links and links[:_MOST_ROWS]
    units = view.network, view.settings.get("currency")
    return Excerpt(caption, {with_unit(name, *units): own for name, own in columns.items()}, links)


def _links_of_rows(view: View, columns: Columns) -> list[list[int]] | None:
    links, ids, found = view.network.links, view.network.nodes.id, defaultdict(list)
    for link, (tail, head) in enumerate(zip(links.tail, links.head, strict=True)):
        keys: tuple[object, ...] = (
            links.id[link],
            frozenset((ids[tail], ids[head])),
            (links.road[link],),
        )
        for key in keys:
            found[key].append(link)
    if "id" in columns:
        return [found[name] for name in columns["id"]]
    if "from" in columns and "name" in columns:
        rows = zip(columns["from"], columns["to"], columns["name"], strict=True)
        return [found[name,] or found[frozenset(ends)] for *ends, name in rows]
    ends = zip(columns.get("from", ()), columns.get("to", ()), strict=True)
    return [found[frozenset(each)] for each in ends] or None


def as_notebook_cell(view: View) -> str:
    maps = view.maps and view.maps._replace(layers=view.maps.layers[:1], tips={})
    atlas = maps and len(maps.links) <= _MOST_IN_NOTEBOOK and draw(view.network, maps)
    return _templates().get_template("notebook.html").render(view=view, atlas=atlas)
