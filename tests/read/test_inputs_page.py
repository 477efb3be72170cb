"""The manual says what the reader does."""

import re
import tomllib

from pseeds_gis.read.names import COLUMNS, ROLE_NAMES, role_of
from pseeds_gis.settings.model import Settings
from tests.conftest import ROOT

PAGE = (ROOT / "docs" / "inputs.md").read_text("utf-8")


def test_every_column_is_listed():
    page = (ROOT / "docs" / "columns.md").read_text("utf-8")
    assert [name for columns in COLUMNS.values() for name in columns if f"`{name}`" not in page] == []


def test_the_listed_names_of_layers_are_recognised():
    rows = re.findall(r"^\| `(\w+)` \|[^|]+\| ([^|]+) \|$", PAGE.split("## Formats")[0], re.MULTILINE)
    listed = {name: (role, True) for role, names in rows for name in names.split(", ")}
    assert len(rows) == len(ROLE_NAMES) and {name: role_of(name) for name in listed} == listed


def test_the_example_is_a_valid_project():
    settings = Settings(**tomllib.loads(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1]))
    assert len(settings.layers.customers) == 2
