"""Real QGIS opens plan.gpkg with the styles and forms stored in it."""

import json
from pathlib import Path

import pytest

from pseeds_gis.write.gis.geopackage import write_geopackage
from pseeds_gis.write.symbology import looks_of
from tests.qgis_plugin.driver import run_in_qgis
from tests.write.built import built_plan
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
    write_geopackage(built_plan(), folder / "built.gpkg")
    script = Path(__file__).with_name("in_qgis.py")
    return json.loads(
        run_in_qgis(
            "python", script, folder / "plan.gpkg", folder / "built.gpkg", *EXPORTED, "buildings", home=folder
        )
    )


def test_every_feature_is_drawn_by_exactly_one_rule(seen):
    assert {len(met) for layer in seen["rules"].values() for met in layer} == {1}
    rules = {layer: [label for (label,) in met] for layer, met in seen["rules"].items()}
    assert rules["lv_lines"] == [
        "New ABC 4x95", f"New {QUOTED}", "Other", "Kept", "Kept", "Opened", "New ABC 4x25", "Kept", "Removed",
    ]  # fmt: skip
    assert rules["transformers"] == ["New", "Relocated", "Removed"]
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


def test_stays_fuses_and_buried_works_are_drawn(seen):
    built = seen["built"]
    assert built["rules"]["nodes"][0] == ["Two stays", "New pole"]
    assert built["rules"]["nodes"][6:9] == [["Stay", "New pole"], ["Pillar"], ["Ground-mounted substation"]]
    assert built["stays"] == [True, True, False, False]  # on bearings of 275 and 325 only
    assert built["fuse"] == [True, False, False]  # its line leaves to the east


def test_further_styles_class_each_feature_once(seen):
    themes = seen["built"]["themes"]
    assert themes["Fault margin"] == [
        *["3 times or more"] * 4, "1.25 to 2 times", "Not protected", "3 times or more", "Not protected",
        "3 times or more", "Not energised",
    ]  # fmt: skip
    assert themes["Drop at risk"][:3] == ["Up to 1.25%", "3.75 to 5%", "2.5 to 3.75%"]
    assert themes["Spare capacity"][1:6] == ["10 to 30 kVA", *["3 to 10 kVA"] * 2, "Under 3 kVA", "None"]
    assert themes["Worst winding"] == ["50 to 75%", "50 to 75%", "Not energised"]
    assert themes["Loading"][0] == "50 to 75%"  # at risk; its mean is 40%
    assert themes["System"][:2] == ["Three-phase", "Split-phase"]
    assert themes["Number of phases"][2:5] == ["Three phases", "Two phases or legs", "One phase"]
    assert themes["Service cable"][:2] == ["4x16", "Not known"]


def test_a_check_does_not_mark_every_customer_as_not_served():
    plan = small_plan()
    plan.summary["command"] = "check"
    assert [look.style.label for look in looks_of(plan, "customers")] == ["Customer"]
