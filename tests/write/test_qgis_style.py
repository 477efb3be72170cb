"""Real QGIS opens plan.gpkg with the styles and forms stored in it."""

import json
from pathlib import Path

import pytest

from pseeds_gis.write.gis.geopackage import write_geopackage
from pseeds_gis.write.symbology import looks_of
from tests.qgis_plugin.driver import run_in_qgis
from tests.write.plans import small_plan
from tests.write.readers import EXPORTED

pytestmark = pytest.mark.xdist_group("qgis")
QUOTED = "O'Brien 2\\0"


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder, plan = tmp_path_factory.mktemp("styles"), small_plan()
    plan.summary["catalogue"]["conductors"].append({"name": QUOTED})
    plan.lv_lines.loc[1, "conductor"] = QUOTED
    plan.lv_lines.loc[2, ["action", "conductor"]] = None  # as a line drawn by hand may be
    write_geopackage(plan, folder / "plan.gpkg")
    script = Path(__file__).with_name("in_qgis.py")
    return json.loads(
        run_in_qgis("python", script, folder / "plan.gpkg", *EXPORTED, "buildings", home=folder)
    )


def test_every_feature_is_drawn_by_exactly_one_rule(seen):
    assert {len(met) for layer in seen["rules"].values() for met in layer} == {1}
    rules = {layer: [label for (label,) in met] for layer, met in seen["rules"].items()}
    assert rules["lv_lines"] == [
        "New ABC 4x95", f"New {QUOTED}", "Other", "Kept", "Kept", "Opened", "New ABC 4x25", "Kept", "Removed",
    ]  # fmt: skip
    assert rules["transformers"] == ["New", "Relocated or from stock", "Removed"]
    assert rules["customers"][-3:] == ["Phase C", "Phase B", "Not served"]


def test_transformers_and_lines_are_labelled(seen):
    weights = {"T1\n100 kVA, 36%": "bold", "T3\n50 kVA, removed": "bold", "ABC 4x95": "normal"}
    assert weights.items() <= seen["labels"].items()


def test_forms_offer_the_catalogue_and_grey_out_results(seen):
    lists = seen["lists"]
    assert lists["lv_lines"]["conductor"] == ["ABC 4x25", "ABC 4x95", QUOTED]
    assert (lists["transformers"]["kva"], seen["shown_size"]) == (["50", "100"], "100")
    assert lists["customers"]["phases"] == ["A", "B", "C", "AB", "AC", "BC", "ABC"]
    assert {"nodes", "lv_lines", "transformers", "customers"} <= set(seen["tick_boxes"])
    assert seen["drawn_action"] == "new"
    assert {"cost", "conductor", "action"} & set(seen["read_only"]) == {"cost"}


def test_a_check_does_not_mark_every_customer_as_not_served():
    plan = small_plan()
    plan.summary["command"] = "check"
    assert [look.label for look in looks_of(plan, "customers")] == ["Customer"]
