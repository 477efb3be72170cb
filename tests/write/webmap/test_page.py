import re

import folium
import pytest
from pydantic import ValidationError

from pseeds_gis.settings.webmap import MapSettings
from pseeds_gis.write.webmap.content import make_content
from pseeds_gis.write.webmap.page import map_html
from solver.design import INVESTMENT_TERMS, OPERATION_TERMS
from tests.write.webmap.plans import small_plan


def section(plan, title):
    return next((part for part in make_content(plan)["sections"] if part["title"] == title), None)


def test_the_page_links_to_nothing_and_carries_leaflets_licence():
    page = map_html(small_plan())
    assert not re.search(r"<script[^>]* src=|<link[^>]* href=.(?!data:)|url\((?!data:|#)", page)
    assert "BSD 2-Clause License" in page
    # Browsers look for the encoding in the first kilobyte only.
    assert "charset=UTF-8" in page[:1024]


def test_one_plan_always_gives_one_page():
    leaflet = small_plan().map()
    leaflet.get_root().render()
    assert leaflet.get_root().render() == map_html(small_plan())


def test_other_folium_maps_keep_their_links():
    map_html(small_plan())
    assert "leaflet.js" in folium.Map().get_root().render()


def test_no_folder_of_the_planners_computer_is_in_the_page():
    page = map_html(small_plan())
    assert "town.gpkg:houses" in page
    assert "/home/planner" not in page


def test_every_cost_term_of_the_solver_is_listed():
    plan = small_plan()
    terms = {name: 101 + rank for rank, name in enumerate(INVESTMENT_TERMS + OPERATION_TERMS)}
    plan.summary["cost"]["terms"] = terms
    shown = [int(row["cells"][1]) for row in section(plan, "Cost")["rows"] if "share" in row]
    assert sorted(shown) == sorted(terms.values())


def test_each_limit_says_whether_it_holds():
    rows = section(small_plan(), "Limits")["rows"]
    assert [(*row["cells"], row["ok"]) for row in rows] == [
        ("Voltage drop", "6.20%", "5%", False),
        ("Voltage rise at peak", "1.00%", "10%", True),
        ("Line loading", "120.0%", "100%", False),
        ("Transformer loading", "81.3%", "100%", True),
        ("Investment", "5,000", "6,000", True),
    ]


def test_a_budget_that_is_exceeded_is_in_the_heading_and_marks_no_circuit():
    plan = small_plan()
    plan.findings.loc[0, ["code", "layer", "feature"]] = ["over_budget", "", ""]
    assert make_content(plan)["status"]["text"] == "The budget is exceeded; 1 customer unserved"


def test_peaks_at_different_hours_are_not_called_a_demand_after_diversity():
    plan = small_plan()
    labels = [section(plan, "Network")["rows"][0]["cells"][0]]
    plan.summary["days"] = {"transformers": {}}
    labels.append(section(plan, "Network")["rows"][0]["cells"][0])
    assert labels == ["Demand served, after diversity", "Customers' own peaks, added up"]


def test_a_greenfield_has_no_before_and_opens_by_circuit():
    plan = small_plan()
    assert make_content(plan)["colourBy"] == "action"
    plan.summary["before"] = None
    assert section(plan, "Before and after") is None
    assert make_content(plan)["colourBy"] == "circuit"


def test_a_base_map_by_name_is_stored_in_full():
    settings = MapSettings(base_maps="OpenStreetMap")
    assert settings.base_maps[0].url == "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    assert settings.base_maps[0].attribution == "© OpenStreetMap contributors"
    assert MapSettings.model_validate(settings.model_dump(mode="json")) == settings


@pytest.mark.parametrize(
    ("base_map", "cause"),
    [
        ("Satellite", 'no base map is called "Satellite"'),
        ("MapBox", "needs a key"),
        ({"name": "Ours", "url": "tiles/{z}.png"}, "needs {z}, {x} and {y}"),
        ({"name": "Ours", "url": "tiles/{z}/{x}/{y}.png?key={key}"}, "replace {key}"),
    ],
)
def test_a_base_map_that_cannot_work_is_refused(base_map, cause):
    with pytest.raises(ValidationError, match=re.escape(cause)):
        MapSettings(base_maps=[base_map])
