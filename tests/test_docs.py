"""The docs list what the source has."""

import ast
import re
from typing import get_args

import solver
from docs import make_settings
from pseeds_gis.findings import Severity
from pseeds_gis.job import ROLES
from pseeds_gis.schema import LAYERS
from pseeds_gis.settings.shape import all_keys
from solver.model.limits import LIMITS
from tests.conftest import ROOT

MODULES = [list(ast.walk(ast.parse(file.read_text("utf-8")))) for file in (ROOT / "pseeds_gis").rglob("*.py")]
NODES = [node for module in MODULES for node in module]


def literals(nodes):
    return {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}


def code_positions(nodes):
    """For each function or class, where `code` is among its arguments."""
    positions = {}
    for node in nodes:
        if isinstance(node, ast.FunctionDef):
            names = [argument.arg for argument in node.args.args if argument.arg not in ("self", "cls")]
        elif isinstance(node, ast.ClassDef):
            names = [field.target.id for field in node.body if isinstance(field, ast.AnnAssign)]
        else:
            continue
        positions.setdefault(node.name, set()).update(i for i, name in enumerate(names) if name == "code")
    return positions


def codes_in_source():
    everywhere, given = code_positions(NODES), []
    for module in MODULES:
        positions = everywhere | code_positions(module)
        for call in (node for node in module if isinstance(node, ast.Call)):
            name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
            given += [call.args[index] for index in positions.get(name, ()) if index < len(call.args)]
    # Some modules keep a table of cases, in which a code stands beside its message.
    for case in (node for node in NODES if isinstance(node, ast.Tuple)):
        if any(re.search(r"\w \w.*\. ?$", text) for text in literals(ast.walk(case))):
            given += case.elts
    given += [branch for node in given if isinstance(node, ast.IfExp) for branch in (node.body, node.orelse)]
    words = {text for text in literals(given) if re.fullmatch("[a-z][a-z0-9_]+", text)}
    return words - {*get_args(Severity), *LAYERS, *ROLES}


def documented_codes():
    text = "\n".join(page.read_text("utf-8") for page in (ROOT / "docs" / "findings").glob("*.md"))
    return set(re.findall(r"^\| `(\w+)` \|[^|]+\|.*\w.*\|.*\w.*\|$", text, re.MULTILINE))


def test_every_finding_code_is_listed_with_cause_and_remedy():
    codes = codes_in_source()
    assert {"unknown_setting", "output_exists"} <= codes
    assert codes - documented_codes() == set()


def test_every_listed_code_is_in_the_source():
    assert documented_codes() - literals(NODES) == set()


def test_every_setting_is_listed_as_it_is_now():
    page = make_settings.PAGE.read_text("utf-8")
    assert page == make_settings.page(), "run: python docs/make_settings.py"
    assert [key for key in all_keys() if not re.search(rf"[`\[]{key.rpartition('.')[2]}[`\]]", page)] == []


def test_links_between_pages_lead_somewhere():
    broken = [
        (page.name, link)
        for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"))
        for link in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text("utf-8"))
        if not (page.parent / link).exists()
    ]
    assert broken == []


def test_the_solvers_page_names_all_of_it_and_its_example_runs():
    page = (ROOT / "docs" / "solver.md").read_text("utf-8")
    names = [*solver.__all__, *(limit.kind for limit in LIMITS)]
    assert [name for name in names if not re.search(rf"`{name}\b", page)] == []
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], {})
