"""A plan changes nothing that does not pay or mend a violation."""

import pytest

from tests.graph.existing.undoing import needless_works

CUSTOMER_WORKS = ("rephase", "reconnect")


@pytest.fixture(scope="module")
def needless(samples):
    return needless_works(samples / "barrio_expansion" / "project.toml", {"search.effort": 0.05})


def test_no_work_on_a_line_or_a_transformer_can_be_left_out(needless):
    assert [found for found in needless if found[0] not in CUSTOMER_WORKS] == []


def test_no_work_on_a_customer_can_be_left_out(needless):
    assert [found for found in needless if found[0] in CUSTOMER_WORKS] == []
