"""The docs list what the source has."""

import re

import solver
from docs import make_findings, make_settings
from pseeds_gis.settings.shape import all_keys
from solver.model.limits import LIMITS
from tests.conftest import ROOT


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
    with_rules = page + (ROOT / "docs" / "outputs.md").read_text("utf-8").partition("### Rules")[2]
    assert [name for name in names if not re.search(rf"`{name}\b", with_rules)] == []
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], {})


def test_every_message_is_listed_as_it_is_now():
    pages = {f"{name}.md": make_findings.page(topic) for name, topic in make_findings.topics().items()}
    found = {page.name: page.read_text("utf-8") for page in make_findings.FOLDER.iterdir()}
    assert found == pages | {"README.md": make_findings.index()}, "run: python docs/make_findings.py"
