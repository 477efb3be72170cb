from collections import Counter

import pandas as pd
import pytest
import shapely

import pseeds_gis
from pseeds_gis.construction.assemblies import duties_cost, line_duties
from pseeds_gis.read.content.catalogue import read_catalogue
from pseeds_gis.settings.load import load_settings
from pseeds_gis.write.workbook.bill import bill_of_materials
from tests.construction.site import crossroads, layer, plan_of
from tests.planning.assess.checks import assert_sound, found
from tests.write.outcomes import refused


@pytest.mark.parametrize(
    ("ways", "duties"),
    [
        ([40], "END"),
        ([40, -40 + 6j], "LINE"),  # a turn of 8.5°
        ([40, -40 + 22j], "ANGLE"),  # 28.8°
        ([40, -40 + 24j], "STRAIN"),  # 31.0°
        ([30j, 40, -40, -30j], "LINE TEE TEE"),
    ],
)
def test_a_poles_duties_follow_from_its_spans(ways, duties):
    assert line_duties("LV", ways) == [f"LV-{duty}" for duty in duties.split()]


def test_the_line_assemblies_cost_what_ugridnets_do(tmp_path):
    catalogue = read_catalogue(load_settings(), tmp_path)
    duties = [f"{level}-{duty}" for level in ("LV", "MV") for duty in ("LINE", "ANGLE", "STRAIN", "END")]
    assert [duties_cost([duty], catalogue) for duty in duties] == [52, 81, 115, 81, 193, 305, 430, 193]


def test_every_span_is_held_at_both_ends_and_every_unit_has_its_station(planned):
    plan = pseeds_gis.load(planned / "plan")
    assert_sound(plan)
    codes = {node.node_id: node.assembly.split("+") for node in plan.nodes.itertuples()}
    assert len(plan.transformers) > 1
    held = {"LINE": 2, "ANGLE": 2, "STRAIN": 2, "CHANGE": 2, "END": 1, "TEE": 1}
    for level, lines in (("LV", plan.lv_lines), ("MV", plan.mv_lines)):
        ends = Counter([*lines["from_node"], *lines["to_node"]])
        for node, own in codes.items():
            assert sum(held.get(c.split("-")[1], 0) for c in own if c.startswith(level)) == ends[node]
    for unit in plan.transformers.itertuples():
        assert {f"TX-{unit.system.upper()}", "LV-EARTH", "MV-EARTH"} <= set(codes[unit.node_id])
    assert pseeds_gis.evaluate(planned / "plan").summary["cost"]["terms"] == pytest.approx(
        plan.summary["cost"]["terms"], abs=0.005
    )


@pytest.mark.parametrize("spacing_m", [500, 70])
def test_the_neutral_is_earthed_at_each_end_and_often_enough(folder, spacing_m):
    plan = pseeds_gis.evaluate(folder, settings={"construction.earth_spacing_m": spacing_m})
    earthed, since_m = set(plan.nodes["node_id"][plan.nodes["earth"]]), {}
    lines = plan.lv_lines.merge(plan.nodes[["node_id", "dist_m"]], left_on="to_node", right_on="node_id")
    for line in lines.sort_values("dist_m").itertuples():
        since_m[line.to_node] = line.length_m + (line.from_node not in earthed and since_m[line.from_node])
    ends = {*plan.transformers["node_id"], *(set(lines["to_node"]) - set(lines["from_node"]))}
    assert max(since_m.values()) <= spacing_m
    assert earthed == ends if spacing_m == 500 else earthed > ends


def test_a_tee_off_has_an_isolator_and_a_buried_unit_a_ground_station():
    supply = {"mv": layer([shapely.Point(150, 4.5)]), "sites": layer([shapely.Point(-10, 4.5)])}
    plan = plan_of(crossroads() | supply, "underground-400")
    codes = Counter("+".join(plan.nodes["assembly"]).split("+"))
    assert (codes["MV-ISOLATOR"], codes["TX-GROUND"], codes["LV-LINE"]) == (1, 1, 0)
    at = plan.nodes[plan.nodes["assembly"].str.contains("ISOLATOR")]
    assert at.distance(supply["mv"].to_crs(at.crs).geometry[0]).max() < 1


def own_tables(folder, assemblies):
    (folder / "a.csv").write_text(f"assembly,duty,stock_code,qty\n{assemblies}")
    (folder / "m.csv").write_text("stock_code,description,unit,price,labour\n007,=Clamp,u,10,4\n8,Rod,,25,\n")
    return {"catalogue.assemblies": str(folder / "a.csv"), "catalogue.materials": str(folder / "m.csv")}


def test_the_users_tables_and_stock_codes_reach_the_bill_and_stay_with_the_plan(folder, tmp_path):
    before = pseeds_gis.load(folder)
    ends = before.nodes["assembly"].str.count("LV-END").sum()
    settings = own_tables(tmp_path, "S5,lv-end,007,2\nS5,,8,1\n")
    for kind in ("conductors", "transformers", "fuses", "service_cables"):
        table = pd.DataFrame(before.summary["catalogue"][kind])
        table.assign(code=[f"{kind}/{k}" for k in table.index]).to_csv(tmp_path / f"{kind}.csv", index=False)
        settings[f"catalogue.{kind}"] = str(tmp_path / f"{kind}.csv")
    pseeds_gis.evaluate(folder, settings=settings).write(folder, overwrite=True)
    for file in tmp_path.glob("*.csv"):
        file.unlink()
    plan = pseeds_gis.evaluate(folder)
    bill = bill_of_materials(plan)
    assert [(i.code, i.name, i.quantity, i.unit, i.rates) for i in bill if i.group == "Assemblies"] == [
        ("007", "=Clamp", 2 * ends, "u", (10, 4)),
        ("8", "Rod", ends, "each", (25, 0)),
    ]
    assert plan.summary["cost"]["terms"]["assemblies"] == 53 * ends
    assert {i.code.partition("/")[0] for i in bill} >= {
        "conductors",
        "transformers",
        "fuses",
        "service_cables",
    }
    assert found(plan, "assembly_missing") == [""]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("S5,LV-END,9,1\n", "lacks: 9"),
        ("A+B,LV-END,8,1\n", "may not hold"),
        ("S,LV-END,8,1\nS,LV-TEE,8,1\n", "duty"),
    ],
)
def test_tables_that_cannot_be_expanded_are_refused(folder, tmp_path, rows, cause):
    with refused("assembly_faulty", cause):
        pseeds_gis.evaluate(folder, settings=own_tables(tmp_path, rows))
