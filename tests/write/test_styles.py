"""A colour has one meaning in a legend, and every output uses the declared one."""

import re
from itertools import combinations
from xml.etree import ElementTree

import ezdxf
import pytest

from pseeds_gis.schema import styles
from pseeds_gis.write.export import export_plan
from pseeds_gis.write.gis.qgis_style import plan_style
from pseeds_gis.write.pdf import symbols
from pseeds_gis.write.symbology import conductor_looks, rgb
from pseeds_gis.write.webmap.content import make_content
from tests.conftest import ROOT
from tests.write.plans import small_plan
from tests.write.vision import VISIONS, distance


def colours(*entries):
    return [entry.colour for entry in entries]


LEGENDS = {
    name: colours(*getattr(styles, name).values())
    for name in ("ACTIONS", "CHANGES", "SEVERITIES", "SPAN_KINDS", "PHASES", "PHASE_COUNTS", "SYSTEMS")
} | {
    "circuits": [*styles.CIRCUITS, styles.DEAD.colour],
    "sizes": styles.SIZES,
    "limits": [*styles.WITHIN_LIMIT, *colours(styles.OVER_LIMIT, styles.OVER_RISE, styles.DEAD)],
}


@pytest.mark.parametrize("legend", LEGENDS)
def test_the_colours_of_a_legend_stay_apart_in_every_vision(legend):
    for one, other in combinations(LEGENDS[legend], 2):
        assert min(distance(one, other, vision) for vision in VISIONS) > 15, (one, other)


@pytest.mark.parametrize("legend", ["circuits", "PHASES", "SYSTEMS", "SPAN_KINDS"])
def test_a_legend_borrows_no_colour_that_means_something_else(legend):
    reserved = colours(*styles.ACTIONS.values(), styles.NEW_MV, styles.OLD_MV, *styles.SEVERITIES.values())
    others = [
        colour
        for name in {"circuits", "PHASES", "SYSTEMS", "SPAN_KINDS", "sizes", "limits"} - {legend}
        for colour in LEGENDS[name]
    ]
    # An existing line is kept, and a dead one is dead, in any legend.
    for own in set(LEGENDS[legend]) - {styles.KEPT.colour, styles.DEAD.colour}:
        assert min(distance(own, colour, "normal") for colour in reserved) > 18, own
        assert min(distance(own, colour, "normal") for colour in others) > 8, own


def test_what_is_drawn_among_the_actions_has_colours_of_its_own():
    others = colours(styles.NEW_MV, styles.OLD_MV, *styles.SEVERITIES.values())
    drawn = [*LEGENDS["ACTIONS"], *styles.SIZES, *others]
    assert len(set(drawn)) == len(drawn)


def in_qgis(plan, folder):
    style = ElementTree.fromstring(plan_style(plan, "transformers"))
    labels = {rule.get("symbol"): rule.get("label") for rule in style.iter("rule")}
    found = {}
    for symbol in style.iter("symbol"):
        options = {option.get("name"): option.get("value") for option in symbol.iter("Option")}
        filled = options["color"] != "255,255,255,255"
        channels = options["color" if filled else "outline_color"].split(",")[:3]
        found[labels[symbol.get("name")]] = tuple(map(int, channels))
    return [found[styles.ACTIONS[action].label] for action in plan.transformers["action"]]


def on_the_map(plan, folder):
    legend = make_content(plan)["colourings"]["action"]
    classes = legend["classes"]["transformers"] + legend["classes"]["removed_transformers"]
    return [rgb(legend["entries"][int(entry)]["colour"]) for entry in classes]


def in_kml(plan, folder):
    text = export_plan(plan, "kml", folder, overwrite=False)[0].read_text("utf-8")
    declared = dict(re.findall(r'<Style id="([\w-]+)"><IconStyle><color>ff(\w+)', text))
    return [tuple(bytes.fromhex(declared[name]))[::-1] for name in re.findall(r"#(transformers-\d+)<", text)]


def in_dxf(plan, folder):
    (path,) = export_plan(plan, "dxf", folder, overwrite=False)
    return [tuple(unit.rgb) for unit in ezdxf.readfile(path).modelspace().query('*[layer=="TRANSFORMERS"]')]


def in_the_report(plan, folder):
    markers = map(symbols.unit_marker, plan.transformers["action"])
    return [rgb(marker.colour if marker.fill == styles.WHITE else marker.fill) for marker in markers]


@pytest.mark.parametrize("drawn", [in_qgis, on_the_map, in_kml, in_dxf, in_the_report])
def test_a_transformer_has_its_actions_colour_in_every_output(drawn, tmp_path):
    plan = small_plan()
    assert plan.transformers["action"].tolist() == ["new", "relocate", "remove"]
    expected = colours(styles.NEW, styles.ACTIONS["relocate"], styles.REMOVED)
    assert drawn(plan, tmp_path) == list(map(rgb, expected))


def test_a_conductor_has_the_same_colour_on_the_map_as_elsewhere():
    plan = small_plan()
    entries = make_content(plan)["colourings"]["conductor"]["entries"]
    shown, looks = {e["label"].rpartition(" (")[0]: e["colour"] for e in entries}, conductor_looks(plan)
    assert len(set(shown.values())) == len(shown)
    assert len(on_sale := shown.keys() & looks.keys()) > 1
    assert all(shown[name] == looks[name].style.colour for name in on_sale)


def test_no_script_writes_a_colour():
    scripts = [file for file in (ROOT / "pseeds_gis").rglob("*.js") if file.name != "leaflet.js"]
    assert scripts
    assert [file for file in scripts if re.search(r'"#[0-9a-f]{3,8}"|rgba?\(', file.read_text("utf-8"))] == []
