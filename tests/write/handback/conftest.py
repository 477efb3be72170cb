from dataclasses import dataclass
from pathlib import Path

import pytest

import pseeds_gis
from testbed.referee.changes import applied, read_layers, write_layers
from tests.write.handback import utility


@dataclass
class Case:
    file: Path
    today: pseeds_gis.Plan
    plan: pseeds_gis.Plan


def case_of(folder, *, ids=True):
    file = write_layers(utility.layers(ids=ids), folder / "utility.gpkg")
    today = pseeds_gis.evaluate(settings=utility.settings(file, ids=ids))
    return Case(file, today, utility.planned(today, folder / "edited"))


def handed_back(plan, layers, folder, keys=utility.KEYS):
    """The changes, the file of the layers with those applied, and the export's warnings."""
    (file,), warned = utility.exported(plan, "changes", folder)
    changes = read_layers(file)
    return changes, write_layers(applied(layers, changes, keys), folder / "applied.gpkg"), warned


@pytest.fixture(scope="session")
def case(tmp_path_factory):
    return case_of(tmp_path_factory.mktemp("utility"))
