"""Small scenes on a plane in metres, and the rules that every candidate graph must keep."""

import networkx as nx
import numpy as np
import shapely
from pyproj import CRS

from pseeds_gis.read import layers as schemas
from pseeds_gis.read.content.catalogue import read_catalogue
from pseeds_gis.schema.tables import make_table
from pseeds_gis.settings.graph import GraphSettings
from pseeds_gis.settings.model import Settings
from testbed.candidates import build_graph

PLANE = CRS("+proj=tmerc +lat_0=5 +lon_0=-73 +ellps=WGS84")
ROLES = "customers streets poles sites sections existing_lines existing_transformers mv obstacles".split()  # noqa: SIM905


def line(*points):
    return shapely.LineString(points)


def house(x, y, size=8):
    return shapely.box(x - size / 2, y - size / 2, x + size / 2, y + size / 2)


def row_of_houses(first_x, last_x, y=12, step=20):
    return [house(x, y) for x in range(first_x, last_x + 1, step)]


def table(role, rows):
    """Rows are geometries, (x, y) points, or (either of those, {column: value})."""
    schema = getattr(schemas, role.upper())
    rows = [row if isinstance(row, tuple) and isinstance(row[1], dict) else (row, {}) for row in rows]
    shapes = [shapely.Point(shape) if isinstance(shape, tuple) else shape for shape, _ in rows]
    defaults = schema | ({"kva_a": 1.0} if role == "customers" else {})
    full = [defaults | {next(iter(schema)): f"{role[0]}{k}"} | values for k, (_, values) in enumerate(rows)]
    return make_table(schema, shapes, PLANE, **{name: [row[name] for row in full] for name in schema})


def scene(buildings=(), **roles):
    tables = {role: table(role, list(roles.pop(role, []))) for role in ROLES}
    assert not roles
    footprints = [*(shape for shape in tables["customers"].geometry if shape.area), *buildings]
    return schemas.Layers(
        PLANE,
        PLANE,
        buildings=make_table({}, footprints, PLANE),
        catalogue=read_catalogue(Settings(), None),
        **tables,
    )


def graph_of(settings=None, **roles):
    """The graph of a scene, checked against the rules."""
    layers, options = scene(**roles), GraphSettings(**(settings or {}))
    graph = build_graph(layers, Settings(graph=options))
    check_rules(graph, layers, options)
    return graph


def codes(graph):
    return [finding.code for finding in graph.findings]


def positions(graph):
    return shapely.get_coordinates(graph.nodes.geometry.array)


def node_at(graph, x, y, within=0.01):
    gaps = np.hypot(*(positions(graph) - (x, y)).T)
    assert gaps.min() <= within, f"the nearest node is {gaps.min():.2f} m from {x, y}"
    return int(gaps.argmin())


def network(graph, kinds=None):
    found = nx.Graph()
    found.add_nodes_from(range(len(graph.nodes)))
    spans = graph.spans if kinds is None else graph.spans[graph.spans["kind"].isin(kinds)]
    found.add_weighted_edges_from(zip(spans["from_idx"], spans["to_idx"], spans["length_m"], strict=True))
    return found


def route_m(graph, start, end, kinds=None):
    ends = node_at(graph, *start), node_at(graph, *end)
    return nx.shortest_path_length(network(graph, kinds), *ends, weight="weight")


def served(graph):
    return set(graph.customers["cust_id"].iloc[graph.drops["customer"]])


def assert_same(one, other, within=0.02):
    np.testing.assert_allclose(positions(one), positions(other), atol=within)
    for name, columns in (("spans", ["from_idx", "to_idx", "kind"]), ("drops", ["customer", "node"])):
        assert getattr(one, name)[columns].values.tolist() == getattr(other, name)[columns].values.tolist()


def check_rules(graph, layers, settings):
    nodes, spans, drops = graph.nodes, graph.spans, graph.drops
    assert nodes["node_id"].is_unique and spans["line_id"].is_unique
    assert drops["customer"].is_monotonic_increasing and not drops.duplicated(["customer", "node"]).any()
    _check_customers(graph, settings)
    if not layers.sections.empty:
        return
    new = spans[spans["kind"].isin(["street", "spur", "link", "tap"])]
    assert (new["length_m"] <= settings.max_span_m + 0.005).all()
    xy = positions(graph)
    straight = np.stack([xy[new["from_idx"]], xy[new["to_idx"]]], axis=1).reshape(-1, 2)
    np.testing.assert_allclose(shapely.get_coordinates(new.geometry.array), straight, atol=1e-6)
    made = nodes[~nodes["existing"] & ~nodes["pole_id"].isin(layers.poles["pole_id"])]
    for taken in (layers.buildings, layers.obstacles):
        assert not taken.sindex.query(made.geometry, "dwithin", distance=0.99 * settings.clearance_m).size
    pairs = nodes.sindex.query(made.geometry[made["site_id"] == ""], "dwithin", distance=_spacing_m(settings))
    taps = nodes.index[nodes["max_drops"] == 0]
    assert np.count_nonzero(~np.isin(pairs[1], taps)) <= len(made), "poles crowd"
    roofs = layers.buildings.drop(layers.buildings.sindex.query(nodes.geometry, "intersects")[1])
    assert not roofs.sindex.query(new.geometry, "intersects").size, "a span passes through a footprint"
    forbidden = layers.obstacles[np.isinf(layers.obstacles["crossing_cost"])]
    bound = new[new["kind"] != "street"] if settings.streets_cross_obstacles else new
    assert not forbidden.sindex.query(bound.geometry, "intersects").size
    assert not forbidden.sindex.query(drops.geometry[~drops["existing"]], "intersects").size
    if not layers.streets["level"].any():
        _check_crossings(graph, new)


def _spacing_m(settings):
    return 0.59 * min(settings.min_pole_spacing_m, 0.6 * settings.max_span_m / settings.poles_per_span)


def _check_customers(graph, settings):
    """Everyone is served or explained, and those served fit on the poles, by another library's max-flow."""
    drops, ids = graph.drops, graph.customers["cust_id"]
    explained = {f.feature for f in graph.findings if "not served" in f.message}
    assert explained == set(ids) - served(graph)
    long = drops[(drops["length_m"] > settings.max_drop_m + 0.001) & ~drops["existing"]]
    assert set(ids.iloc[long["customer"]]) <= {f.feature for f in graph.findings if f.code == "long_drop"}
    if len(drops):
        flow = nx.DiGraph()
        flow.add_edges_from((("in", f"c{c}") for c in drops["customer"]), capacity=1)
        flow.add_edges_from((f"c{c}", n) for c, n in zip(drops["customer"], drops["node"], strict=True))
        flow.add_edges_from((n, "out", {"capacity": room}) for n, room in enumerate(graph.nodes["max_drops"]))
        method = nx.algorithms.flow.boykov_kolmogorov
        assert nx.maximum_flow_value(flow, "in", "out", flow_func=method) == drops["customer"].nunique()


def _check_crossings(graph, new):
    """Only alternatives along one route may cross: one of the two then passes a pole of the other."""
    lines = new.geometry.array
    one, other = new.sindex.query(lines, "crosses")
    ends, whole = new[["from_idx", "to_idx"]].to_numpy(), network(graph)
    for a, b in zip(ends[one[one < other]], ends[other[one < other]], strict=True):
        assert any(whole.has_edge(p, q) for p in a for q in b) or _hops(whole, a, b) <= 2, "spans cross"


def _hops(whole, ends, others):
    return min(nx.shortest_path_length(whole, p, q) for p in ends for q in others)
