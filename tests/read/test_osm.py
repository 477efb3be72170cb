"""OpenStreetMap's tags, in an extract and in layers made from one."""

import pytest
from pyproj import Transformer

import pseeds_gis
from pseeds_gis.write.webmap.content import make_content
from tests.read.town import UTM, X, Y, at, codes, house, layer, line, mapped, read

KVA = {"demand": {"kva": 1}}


def square(x, y, side=8):
    return [(x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)]


def extract(path, *features):
    """Each feature is its id, its places and its tags. One place makes a node, and more make a way."""
    degrees, numbers, nodes, ways = Transformer.from_crs(UTM, 4326, always_xy=True), {}, {}, []
    for name, places, tags in features:
        text = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        if len(places) == 1:
            nodes[name] = (places[0], text)
            continue
        stops = [numbers.setdefault(place, 1000 + len(numbers)) for place in places]
        nodes |= {number: (place, "") for place, number in numbers.items()}
        ways.append(f'<way id="{name}">' + "".join(f'<nd ref="{n}"/>' for n in stops) + f"{text}</way>")
    points = [
        '<node id="{}" lon="{}" lat="{}">{}</node>'.format(name, *degrees.transform(X + x, Y + y), text)
        for name, ((x, y), text) in sorted(nodes.items())
    ]
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(points + ways)}</osm>')
    return path


SUBURB = (
    (1, [(0, 0), (200, 0)], {"highway": "residential"}),
    (2, square(20, 10), {"building": "detached"}),
    (3, square(32, 10, 4), {"building": "garages"}),
    (4, square(60, 10), {"building": "yes"}),
    (5, square(72, 10, 3), {"building": "carport", "amenity": "parking"}),
    (6, square(100, 10), {"building": "roof", "amenity": "fuel"}),
    (7, square(130, 10), {"building": "hut"}),
)
NETWORK = (
    (11, [(0, 3), (100, 3)], {"power": "minor_line", "voltage": "400"}),
    (12, [(0, 3), (0, 300)], {"power": "minor_line"}),
    (13, [(0, 300), (300, 300)], {"power": "cable", "voltage": "20000"}),
    (14, [(400, 0), (400, 300)], {"power": "line", "voltage": "110000"}),
    (15, [(500, 0), (500, 300)], {"power": "line"}),
    (16, square(150, -12, 3), {"building": "service", "power": "substation", "rating": "0.63 MVA"}),
    (17, square(300, 280, 60), {"power": "substation", "voltage": "110000;20000"}),
    (18, square(180, -12, 4), {"power": "substation", "substation": "minor_distribution"}),
    (21, [(0, 3)], {"power": "pole", "transformer": "distribution", "rating": "100 kVA"}),
    (22, [(320, 300)], {"power": "transformer", "rating": "40 MVA"}),
    (23, [(182, -10)], {"power": "transformer", "rating": "about 400"}),
)


def test_outbuildings_are_footprints_and_no_customers(tmp_path):
    layers = read(extract(tmp_path / "map.osm", *SUBURB), settings=KVA)
    assert sorted(layers.customers.cust_id) == ["2", "4", "6", "7"] and len(layers.buildings) == 6
    (said,) = (finding for finding in layers.findings if finding.severity == "warning")
    assert said.code == "outbuildings_left_out" and "carport 1, garages 1" in said.message


@pytest.mark.parametrize(
    ("columns", "settings", "kept"),
    [
        ({}, {}, "a"),
        ({"kva": [None, 0.4, None]}, {}, "ab"),
        ({}, {"demand": {"kva": 1, "by_class": {"Greenhouse": 3}}}, "ac"),
        ({}, {"demand": {"kva": 1, "outbuildings": []}}, "abc"),
        ({}, mapped("customers", keep={"type": ["house", "shed"]}), "ab"),
    ],
)
def test_what_the_planner_says_of_an_outbuilding_comes_first(columns, settings, kept):
    kinds = ["house", "Shed", "greenhouse"]
    footprints = layer([house(20 * i, 0) for i in range(3)], id=list("abc"), type=kinds, **columns)
    assert "".join(read(customers=footprints, settings=KVA | settings).customers.cust_id) == kept


def test_a_meter_in_a_garage_is_a_customer():
    assert (
        len(read(customers=layer([at(0, 0), at(9, 0)], type=["garage", "house"]), settings=KVA).customers)
        == 2
    )


def test_the_network_of_an_extract(tmp_path):
    layers = read(extract(tmp_path / "map.osm", *SUBURB, *NETWORK), settings=KVA)
    units = layers.existing_transformers.set_index("trafo_id").kva.fillna(0)
    assert units.to_dict() == {"21": 100, "16": 630, "23": 0}
    assert layers.existing_lines.line_id.tolist() == ["11"]
    assert dict(zip(layers.mv.mv_id, layers.mv.geom_type, strict=True)) == {
        "12": "LineString",
        "13": "LineString",
        "17": "Point",
    }
    assert "16" not in set(layers.customers.cust_id)


def test_the_planners_own_transformers_come_before_the_extracts(tmp_path):
    extract(tmp_path / "map.osm", *SUBURB, *NETWORK)
    layer([at(0, 3)], id=["T9"], kva=[50]).to_file(tmp_path / "transformers.gpkg")
    assert read(tmp_path, settings=KVA).existing_transformers.trafo_id.tolist() == ["T9"]


def test_steps_cost_more_and_motorways_are_only_crossed():
    classes = ["residential", "steps", "motorway", "proposed"]
    ways = layer([line((0, 20 * i), (90, 20 * i)) for i in range(4)], id=classes, fclass=classes)
    given = {"customers": layer([at(5, 5)], kva=[1]), "streets": ways}
    layers = read(**given, settings={"costs": {"pole": 300}})
    assert layers.streets.set_index("street_id").cost_factor.to_dict() == {"residential": 1, "steps": 2}
    assert layers.obstacles.set_index("obstacle_id").crossing_cost.to_dict() == {"motorway": 3000}
    allowed = read(**given, settings=mapped("streets", cost_factors={"motorway": 3, "steps": 1}))
    assert allowed.streets.cost_factor.tolist() == [1, 1, 3] and allowed.obstacles.empty
    assert "streets_barred" in codes(layers.findings)


def test_the_map_credits_openstreetmap_only_where_it_is_used(tmp_path):
    checked = pseeds_gis.check(
        extract(tmp_path / "map.osm", *SUBURB), kva=1, settings={"map.attribution": "Survey"}
    )
    assert make_content(checked)["attribution"] == "Survey · © OpenStreetMap contributors"
    homes = layer([at(0, 0), at(9, 0)], kva=[1, 1])
    assert not read(customers=homes).credits
    assert set(read(customers=homes.assign(osm_id=[1, 2])).credits.values()) == {
        "© OpenStreetMap contributors"
    }


def test_outbuildings_among_the_centres_of_an_extracts_buildings():
    centres = layer([at(0, 0), at(20, 0), at(40, 0)], osm_id=[1, 2, 3], building=["house", "shed", "yes"])
    assert read(customers=centres, settings=KVA).customers.cust_id.tolist() == ["1", "3"]
