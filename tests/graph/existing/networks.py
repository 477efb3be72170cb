"""Small existing networks, written as rows, on a plane grid in metres."""

from collections import Counter
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pseeds_gis.graph.existing import build_existing
from pseeds_gis.read import layers as schemas
from pseeds_gis.read.content.catalogue import read_catalogue
from pseeds_gis.schema.tables import make_table
from pseeds_gis.settings.model import Settings

GRID = CRS('LOCAL_CS["grid",LOCAL_DATUM["site",0],UNIT["metre",1],AXIS["X",EAST],AXIS["Y",NORTH]]')
ROLES = (
    "customers",
    "streets",
    "poles",
    "sites",
    "sections",
    "existing_lines",
    "existing_transformers",
    "mv",
)
CATALOGUE = read_catalogue(Settings(), Path())


def line(name, *xy, ends="", **columns):
    """`ends` gives the two node ids, as "a b"."""
    nodes = dict(zip(("from_node", "to_node"), ends.split(), strict=False))
    return {"line_id": name, "geometry": shapely.LineString(xy), **nodes, **columns}


def unit(name, x, y, **columns):
    return {"trafo_id": name, "geometry": shapely.Point(x, y), "kva": 50.0, **columns}


def customer(name, x, y, **columns):
    return {"cust_id": name, "geometry": shapely.Point(x, y), "kva_a": 1.0, "phases_given": True, **columns}


def pole(name, x, y, **columns):
    return {"pole_id": name, "geometry": shapely.Point(x, y), **columns}


def tangle(seed):
    """Lines, transformers, customers and poles at random, with ids that often contradict the drawing."""
    rng = np.random.default_rng(seed)

    def place():
        return tuple(rng.integers(0, 5, 2) * 30 + rng.choice([0, 0, 0.4, 3], 2))

    def pick(*options):
        return options[rng.integers(len(options))]

    def ids(prefix):
        return pick("", f"{prefix}{rng.integers(6)}") if seed % 3 else ""

    lines = [
        line(
            f"L{i}",
            *(place() for _ in range(pick(2, 2, 3))),
            from_node=ids("n"),
            to_node=ids("n"),
            from_pole=ids("p"),
            trafo_id=ids("T"),
            phases=pick("ABC", "ABC", "A", "BC", ""),
            open=pick(False, False, False, True),
            locked=pick(False, True),
        )
        for i in range(rng.integers(1, 14))
    ]
    units = [unit(f"T{i}", *place(), node_id=ids("n"), pole_id=ids("p")) for i in range(rng.integers(4))]
    customers = [
        customer(f"c{i}", *place(), node_id=ids("n"), pole_id=ids("p"), trafo_id=ids("T")) for i in range(8)
    ]
    poles = [pole(f"p{i}", *place()) for i in range(rng.integers(6))]
    return lines, units, customers, poles


def _table(schema, rows):
    columns = {name: [row.get(name, default) for row in rows] for name, default in schema.items()}
    return make_table(schema, [row["geometry"] for row in rows], GRID, **columns)


def build(lines=(), units=(), customers=(), *, network=None, existing=None, **others):
    """The base graph of these rows, checked against what every later stage relies on."""
    rows = {"existing_lines": lines, "existing_transformers": units, "customers": customers, **others}
    tables = {role: _table(getattr(schemas, role.upper()), rows.get(role, ())) for role in ROLES}
    nothing = {"obstacles": _table(schemas.OBSTACLES, ()), "buildings": _table({}, ())}
    layers = schemas.Layers(GRID, GRID, catalogue=CATALOGUE, **tables, **nothing)
    settings = Settings(network=network or {}, existing={"conductor": "ABC 4x50", **(existing or {})})
    graph = build_existing(layers, settings)
    check_contract(graph)
    return graph


def circuit_of_nodes(graph):
    live = graph.spans[graph.spans.live]
    joins = coo_array((np.ones(len(live)), (live.from_idx, live.to_idx)), shape=(len(graph.nodes),) * 2)
    return connected_components(joins, directed=False)[1]


def check_contract(graph):
    nodes, spans, drops, units = graph.nodes, graph.spans, graph.drops, graph.transformers
    assert nodes.node_id.is_unique and spans.line_id.is_unique and units.node.is_unique
    assert (nodes.node_id != "").all() and (nodes.pole_id != "").all()
    assert nodes.existing[nodes.pole_id.duplicated(keep=False)].all()
    assert (spans.from_idx != spans.to_idx).all()
    for vertex, column in ((0, "from_idx"), (-1, "to_idx")):
        ends = shapely.get_point(spans.geometry.to_numpy(), vertex)
        assert shapely.equals(ends, nodes.geometry.to_numpy()[spans[column]]).all()
    strung = spans[spans.kind == "existing"]
    assert strung[["r_ohm_km", "x_ohm_km", "rn_ohm_km", "xn_ohm_km", "ampacity_a"]].notna().all(axis=None)
    assert units.drop(columns="volts_ln").notna().all(axis=None)
    circuit = circuit_of_nodes(graph)
    fed = np.isin(circuit, circuit[units.node])
    assert len(set(circuit[units.node])) == len(units), "one transformer per circuit"
    assert spans.live.sum() == fed.sum() - len(units), "live spans are trees, each with a transformer"
    assert drops.customer.is_monotonic_increasing and drops.customer[drops.existing].is_unique
    assert fed[drops.node[drops.live]].all()
    assert (np.bincount(drops.node[drops.existing], minlength=len(nodes)) <= nodes.max_drops).all()


def feeders(graph):
    """The transformer that supplies each customer today, for those that have one."""
    circuit = circuit_of_nodes(graph)
    names = dict(zip(circuit[graph.transformers.node], graph.transformers.trafo_id, strict=True))
    live = graph.drops[graph.drops.live]
    return {
        graph.customers.cust_id[c]: names[circuit[n]] for c, n in zip(live.customer, live.node, strict=True)
    }


def live(graph):
    return set(graph.spans.line_id[graph.spans.live])


def codes(graph):
    """How many warnings there are of each code."""
    return Counter(finding.code for finding in graph.findings if finding.severity == "warning")


def flagged(graph, code):
    return [finding.feature for finding in graph.findings if finding.code == code]
