"""The tests and the benchmarks share only testbed/, and the product uses none of the three."""

import re

import pytest

from tests.conftest import ROOT

FORBIDDEN = {
    "tests": "benchmarks",
    "benchmarks": "tests",
    "testbed": "tests|benchmarks",
    "pseeds_gis": "tests|benchmarks|testbed",
    "solver": "tests|benchmarks|testbed",
}


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_a_folder_imports_none_that_it_must_not(folder):
    statement = re.compile(rf"^\s*(from|import) ({FORBIDDEN[folder]})\b", re.MULTILINE)
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    assert [file for file in files if statement.search(file.read_text("utf-8"))] == []
