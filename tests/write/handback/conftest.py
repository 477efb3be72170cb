import os
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import pytest

import pseeds_gis
from testbed import postgres
from testbed.referee.changes import applied, read_layers, write_layers
from tests.write.handback import utility

_NUMBERS = count(1)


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


@pytest.fixture(scope="session")
def server():
    binaries = postgres.programs()
    if binaries is None:
        reason = "no PostgreSQL with PostGIS: on Debian, install postgresql and postgresql-postgis"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with postgres.cluster(binaries) as cluster:
        yield cluster


@pytest.fixture
def database(server, monkeypatch, tmp_path):
    """The name of an empty one. Nothing of the user's own points libpq anywhere, or gives it a password."""
    for name in [name for name in os.environ if name.startswith("PG")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PGHOST", str(server.folder))
    monkeypatch.setenv("PGPASSFILE", str(tmp_path / "no-passwords"))
    name = f"gis{next(_NUMBERS)}"
    with server.connect("postgres") as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE template_gis")
    return name
