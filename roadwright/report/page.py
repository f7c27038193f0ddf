"""A result as HTML: a page that opens offline, and a summary for a notebook."""

from functools import cache

import jinja2

from roadwright.report.charts import charts
from roadwright.report.headlines import headline
from roadwright.report.maps import draw
from roadwright.report.summary import (
    all_links,
    cell_text,
    excerpts,
    figures,
    sweep_table,
)
from roadwright.studies.result import Answer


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
    templates.globals.update(zip=zip, headline=headline, figures=figures)
    return templates


def as_page(answer: Answer) -> str:
    others = [table for table in excerpts(answer) if "origin" in table.columns]
    tables = [*sweep_table(answer), all_links(answer), *others]
    page = _templates().get_template("page.html")
    return page.render(answer=answer, atlas=draw(answer), charts=charts(answer), tables=tables)


def as_notebook_cell(answer: Answer) -> str:
    cell = _templates().get_template("notebook.html")
    return cell.render(answer=answer, tables=excerpts(answer))
