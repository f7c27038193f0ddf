"""A result as HTML: a page that opens offline, and a summary for a notebook."""

import base64
from functools import cache

import jinja2

from roadwright.problems.result import Answer
from roadwright.report.drawing.charts import charts
from roadwright.report.drawing.designs import view_front
from roadwright.report.drawing.maps import draw
from roadwright.report.drawing.positions import has_coordinates
from roadwright.report.excerpts import (
    Excerpt,
    all_links,
    cell_text,
    grade_table,
    layout_excerpts,
    route_excerpts,
    sweep_table,
)
from roadwright.report.headlines import headline
from roadwright.report.summary import figures
from roadwright.report.text import main_excerpts

_ROWS = 200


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
    templates.globals.update(zip=zip, headline=headline, figures=figures)
    return templates


def _setting_text(value: object) -> str:
    """A method's parameters as `--parameters` takes them."""
    if not isinstance(value, dict):
        return str(value)
    return ", ".join(f"{name}={given}" for name, given in value.items() if given is not None)


def as_page(answer: Answer) -> str:
    page = _templates().get_template("page.html")
    if answer.total_time is None:
        return page.render(
            answer=answer, picture=None, atlas=None, front=None, charts=[], tables=[]
        )
    if answer.study == "compare":
        from roadwright.report.drawing.figure import as_image  # Matplotlib is slow to import

        picture = base64.b64encode(as_image(answer, "svg", titled=False)).decode()
        tables = [*main_excerpts(answer), Excerpt("Runs", answer._tables["runs"])]
        return page.render(answer=answer, picture=picture, front=None, charts=[], tables=tables)
    routes = route_excerpts(answer, _ROWS)
    tables = [
        *sweep_table(answer),
        *grade_table(answer),
        *layout_excerpts(answer, _ROWS),
        all_links(answer),
        *routes,
    ]
    is_front = answer.study == "layout"
    return page.render(
        answer=answer,
        picture=None,
        atlas=None if is_front else draw(answer),
        front=view_front(answer) if is_front else None,
        schematic=not has_coordinates(answer.network),
        charts=charts(answer),
        tables=tables,
    )


def as_notebook_cell(answer: Answer) -> str:
    cell = _templates().get_template("notebook.html")
    return cell.render(answer=answer, tables=main_excerpts(answer))
