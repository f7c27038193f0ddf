"""The notebooks run, and the manual says what the models hold."""

import re
from pathlib import Path

import nbformat
import pyomo.environ as pyo
import pytest
from formulations import EVERY
from nbclient import NotebookClient

import roadwright as rw
from roadwright.report.textbook.outline import notation

ROOT = Path(__file__).parents[1]
PAGES = {"ue": "equilibrium", "so": "equilibrium", "sue": "logit"}


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.name)
def test_notebooks_run_and_assert_their_results(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    assert any("assert " in cell.source for cell in notebook.cells if cell.cell_type == "code")
    NotebookClient(notebook, timeout=300).execute(cwd=tmp_path)


@pytest.mark.parametrize("name", EVERY)
def test_a_page_has_every_variable_and_equation_of_its_model(name):
    page = (ROOT / "docs" / "formulations" / f"{PAGES.get(name, name)}.md").read_text("utf-8")
    (network, keywords), known = EVERY[name], notation(name)
    for more in [{}, {"formulation": "big-m"}] if name == "stress" else [{}]:
        model = rw.formulate(network, name, **keywords, **more)
        for rule in model.component_objects((pyo.Objective, pyo.Constraint)):
            assert f"${known['equations'][rule.name]}$" in page
            assert f"`{rule.name}`" in page
        for variable in model.component_objects(pyo.Var):
            assert f"| ${known['variables'][variable.name][0]}$ | `{variable.name}` |" in page


def test_the_reference_lists_every_public_name():
    listed = re.findall(
        r":: roadwright\.(\w+)", (ROOT / "docs" / "reference" / "api.md").read_text("utf-8")
    )
    assert {*listed, "__version__"} == set(rw.__all__)
