"""Systems, risk, fuses and construction on the map."""

from dataclasses import replace
from itertools import combinations
from math import nan

import pandas as pd
import pytest
from shapely import box
from shapely.affinity import translate

from pseeds_gis.schema import styles
from pseeds_gis.schema.plan_layers import FUSES
from pseeds_gis.schema.tables import make_table
from pseeds_gis.write.webmap.content import make_content
from tests.write.webmap.plans import UTM, small_plan
from tests.write.webmap.test_colours import labels


def ruled_plan():
    """The small plan with a fuse, two stays, a spur, and a buried split-phase circuit."""
    plan = small_plan()
    plan.summary["network"] |= {"risk_pct": 10, "fault_rule": "multiple", "max_winding_pct": 100}
    plan.summary["rules_off"] = ["verge"]
    nodes = plan.nodes.assign(
        ik_min_a=[3000, 700, 240, 239.9, 900, 2000, nan, nan],
        ik_need_a=[nan, 240, 240, 240, nan, nan, nan, nan],
        spare_kva=[40, 12, 2, 0, 5, 31, nan, nan],
    )
    nodes.loc[3, ["stays", "stay_deg"]] = [2, 0]
    nodes.loc[4, "kind"] = "pillar"
    fuses = make_table(
        FUSES, nodes.geometry[:1], UTM, fuse_id="F1", line_id="L1", node_id="N0", trafo_id="T1", action="new",
        rating_a=80, line_deg=90, need_a=240, ik_min_a=239.9,
    )  # fmt: skip
    return replace(
        plan,
        nodes=nodes,
        fuses=fuses,
        lv_lines=plan.lv_lines.assign(buried=plan.lv_lines["line_id"] == "L4", risk_amps=[210, *[nan] * 5]),
        transformers=plan.transformers.assign(
            system=["", "3ph", "split"], wind_pct=60.0, risk_load=[nan, 101, 70]
        ),
        customers=plan.customers.assign(risk_drop=[2, 7, 3.9, 3.5, 1, nan]),
        service_drops=plan.service_drops.assign(
            cable=["2x16", "2x16", "4x25", "", ""], ampacity_a=[80, 80, 97, nan, nan]
        ),
    )


@pytest.mark.parametrize(
    ("colouring", "layer", "expected"),
    [
        ("risk", "customers", ["1.25 to 2.5%", "Over the 5% limit", "3.75 to 5%"]),
        ("risk", "lines", [*["Over the 5% limit"] * 3, "3.75 to 5%"]),
        ("fault", "lines", ["2 to 3 times", "1 to 1.25 times", "Not protected", "Not protected"]),
        ("fault", "transformers", ["3 times or more"] * 2),
        ("spare", "lines", ["10 to 30 kVA", "Under 3 kVA", "None", "3 to 10 kVA"]),
        ("winding", "lines", [*["Over its limit"] * 3, "50 to 75%"]),
        ("loading", "lines", ["Over its limit"]),  # at risk only
        ("system", "lines", [*["Three-phase"] * 3, "Split-phase"]),
        ("phase_count", "lines", ["Three phases", "Three phases", "One phase"]),
    ],
)
def test_each_feature_takes_its_class(colouring, layer, expected):
    assert labels(ruled_plan(), colouring, layer)[: len(expected)] == expected


def test_a_rule_that_is_off_has_no_colouring():
    assert not {"risk", "winding", "fault", "spare", "system", "service"} & set(
        make_content(small_plan())["colourings"]
    )


def test_streets_have_their_width_and_the_profile_has_the_customers_at_risk(show):
    plan = ruled_plan()
    page = show(replace(plan, streets=plan.streets.assign(width_m=16.0)))
    assert (page.colour(20, 13), page.colour(20, 15.5)) == ("#ffffff", None)  # its centre line is at 6
    page.click(0, 0)
    limit_y = float(page.page.get_attribute(".profile line.limit", "y1"))
    dots_y = page.page.eval_on_selector_all(
        ".profile circle", "(all) => all.map((dot) => dot.cy.baseVal.value)"
    )
    assert [y > limit_y for y in dots_y] == [False, True]  # drops of 2% and 7%


#: Draws the map again, and returns each text with its box.
WRITTEN = """(zoom) => {
    const written = [], fillText = CanvasRenderingContext2D.prototype.fillText;
    CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
        const { width } = this.measureText(text);
        if (this.textAlign === "left") written.push([text, x, y - 5, x + width, y + 5]);
    };
    map_plan.setZoom(zoom, { animate: false });
    CanvasRenderingContext2D.prototype.fillText = fillText;
    return written;
}"""


def test_close_up_the_poles_are_named_and_no_name_covers_another(show):
    plan = ruled_plan()
    crowd = plan.nodes.iloc[[1] * 12].copy()
    crowd["node_id"] = crowd["pole_id"] = [f"Crowd {i}" for i in range(12)]
    crowd.geometry = [translate(point, i / 2, 0) for i, point in enumerate(crowd.geometry)]
    page = show(replace(plan, nodes=pd.concat([plan.nodes, crowd], ignore_index=True)))
    boxes = {text: box(*corners) for text, *corners in page.page.evaluate(WRITTEN, 19.5)}
    assert {"T1 · 50 kVA", "P-N0", "P-N2"} <= set(boxes)
    assert 3 <= sum(text.startswith("Crowd") for text in boxes) < 12
    assert not any(one.intersects(other) for one, other in combinations(boxes.values(), 2))


def test_fuses_stays_and_buried_works_are_drawn_named_and_explained(show):
    page = show(ruled_plan())
    assert {"Fuses", "Stays", "Pillars", "Buried LV cables"} <= set(page.texts("#symbols li"))
    assert "Not checked: verge." in page.text("#pages")
    page.page.select_option("#colour-by", "service")
    assert page.texts("#colours li") == ["2x16 (0.04 km)", "4x25 (0.02 km)"]
    page.page.select_option("#colour-by", "system")
    along = {page.colour(126 + step / 2, 0) for step in range(24)}
    assert {styles.SYSTEMS["split"].colour, None} <= along  # dashes and gaps
    x, y = page.screen(0, 0)
    page.page.mouse.click(x + 21, y)  # its line leaves to the east
    assert page.selected == "Fuse F1"
    assert page.rows("#details")["Rating"] == ["80 A"]
    page.search("N3")
    assert page.rows("#details")["Stays"] == ["2"]
    assert "Buried" not in page.rows("#details")
    page.search("L4")
    assert (page.selected, page.rows("#details")["Buried"]) == ("Buried cable L4", ["Yes"])
