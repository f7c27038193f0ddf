"""A view as HTML: a page that opens offline, and a summary for a notebook."""

import base64
from functools import cache

import jinja2

from roadwright.report.drawing.charts import place
from roadwright.report.drawing.maps import draw
from roadwright.report.drawing.positions import has_coordinates
from roadwright.report.excerpts import cell_text
from roadwright.report.view import View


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
    templates.globals.update(zip=zip)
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
    atlas = view.maps and draw(view.network, view.maps)
    page = _templates().get_template("page.html")
    schematic = not has_coordinates(view.network)
    return page.render(view=view, picture=picture, atlas=atlas, schematic=schematic)


def as_notebook_cell(view: View) -> str:
    return _templates().get_template("notebook.html").render(view=view)
