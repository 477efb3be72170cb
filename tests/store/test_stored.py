import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import pseeds_gis
from pseeds_gis.schema.findings import InputError
from pseeds_gis.store.stored import read_plan
from tests.planning.assess import village
from tests.planning.assess.checks import assert_sound


def refusal_of(folder):
    with pytest.raises(InputError) as refused:
        pseeds_gis.evaluate(folder)
    return refused.value.findings[0].code


def test_a_plan_reads_back_as_it_was_written(reinforced):
    plan, stored = village.plan_of(village.reinforced(), "EPSG:32618"), read_plan(reinforced.folder)
    assert stored.summary == plan.summary
    for name, table in plan.layers.items():
        pd.testing.assert_frame_equal(stored.layers[name].to_wkb(), table.to_wkb(), obj=name)


def test_a_plan_of_format_1_always_opens(tmp_path):
    """The archive holds `village.reinforced` as release 0.1 wrote it. It is never made again."""
    shutil.unpack_archive(Path(__file__).with_name("format_1.zip"), tmp_path)
    plan = pseeds_gis.evaluate(tmp_path)
    assert_sound(plan)
    assert plan.summary["cost"]["investment"] == pytest.approx(4872)
    assert plan.summary["cost"]["total"] == pytest.approx(plan.summary["before"]["cost"]["total"], abs=0.005)
    assert plan.summary["edits"] == []


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"format_version": 99}, "plan_too_new"),
        ({"format_version": "x"}, "plan_unreadable"),
        ({"catalogue": 1}, "plan_unreadable"),
    ],
)
def test_a_summary_that_cannot_be_used_is_refused(greenfield, change, code):
    path = greenfield.folder / "summary.json"
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | change))
    assert refusal_of(greenfield.folder) == code


@pytest.mark.parametrize("name", ["summary.json", "plan.gpkg"])
def test_a_damaged_file_is_refused(greenfield, name):
    (greenfield.folder / name).write_bytes(b"\xff not what it says")
    assert refusal_of(greenfield.folder) == "plan_unreadable"


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        ("DELETE FROM as_written", "plan_record_damaged"),
        ("DELETE FROM gpkg_contents WHERE table_name = 'nodes'; DROP TABLE nodes", "plan_layer_missing"),
        ("ALTER TABLE transformers DROP COLUMN kva", "plan_layer_missing"),
    ],
)
def test_a_missing_part_is_refused(greenfield, statement, code):
    with closing(sqlite3.connect(greenfield.file)) as database:
        database.executescript(statement)
    assert refusal_of(greenfield.folder) == code


def test_the_stored_catalogue_is_used_unless_another_is_named(greenfield, tmp_path):
    path = tmp_path / "cables.csv"
    cables = village.greenfield().catalogue.conductors
    cables.assign(cost_m=cables["cost_m"] * 2).to_csv(path, index=False)
    dearer = greenfield.evaluate(**{"catalogue.conductors": str(path)})
    assert dearer.summary["cost"]["terms"]["lines"] == pytest.approx(2 * 1660)
    dearer.write(greenfield.folder, overwrite=True)
    path.unlink()
    assert greenfield.evaluate().summary["cost"]["terms"]["lines"] == pytest.approx(2 * 1660)
