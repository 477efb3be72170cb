"""Sag, tension, clearance and the loads on new poles, from a plan's folder and its raster alone."""

import cmath
import math
from collections import defaultdict

import numpy as np
import pytest
import shapely
from pyproj import Transformer
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import brentq

from testbed.referee.construction import Folder

GRAVITY = 9.81


def _arc_m(run_m, rise_m, load_n_m, tension_n):
    size_m = tension_n / load_n_m
    return math.hypot(rise_m, 2 * size_m * math.sinh(run_m / (2 * size_m)))


def catenary_n(cable, spans, strung_n, temp_c, wind_pa=0.0):
    """The horizontal tension at which the wire of these (run, rise) spans has the length it was cut to."""
    weight, stiffness_n = cable["kg_m"] * GRAVITY, cable["e_gpa"] * cable["area_mm2"] * 1e3

    def cut_m(load_n_m, tension_n, warmer):
        arcs_m = [(_arc_m(run, rise, load_n_m, tension_n), run) for run, rise in spans]
        return sum(
            a / (1 + tension_n * a / run / stiffness_n + cable["expansion"] * warmer) for a, run in arcs_m
        )

    load, length_m = math.hypot(weight, wind_pa * cable["diam_mm"] / 1000), cut_m(weight, strung_n, 0)
    least_n = load * max(run for run, _ in spans) / 4
    return brentq(lambda tension_n: cut_m(load, tension_n, temp_c - 15) - length_m, least_n, 1e6)


def catenary_m(run_m, rise_m, load_n_m, tension_n, along_m):
    """The wire's height above its start."""
    size_m = tension_n / load_n_m
    low_m = run_m / 2 - size_m * math.asinh(rise_m / (2 * size_m * math.sinh(run_m / (2 * size_m))))
    return size_m * (np.cosh((along_m - low_m) / size_m) - math.cosh(low_m / size_m))


def ground_of(raster, crs):
    """Heights at complex places, bilinear between the centres of the raster's cells."""
    if raster is None:
        return lambda places: np.zeros(len(places))
    import rasterio

    with rasterio.open(raster) as file:
        cells, to_cell, own = file.read(1).astype(float), np.reshape((~file.transform)[:6], (2, 3)), file.crs
    between = RegularGridInterpolator([np.arange(count) + 0.5 for count in cells.shape], cells)
    moved = Transformer.from_crs(crs, own, always_xy=True)
    return lambda places: between(
        (to_cell @ [*moved.transform(places.real, places.imag), np.ones(len(places))])[::-1].T
    )


def check_structures(folder, raster=None):
    plan = Folder(folder)
    nodes = plan["nodes"].set_index("node_id")
    place = dict(zip(nodes.index, nodes.geometry.x + 1j * nodes.geometry.y, strict=True))
    pulls = _check_spans(plan, place, ground_of(raster, plan.crs))
    for pole in nodes[(nodes["action"] == "new") & ~nodes["buried"]].itertuples():
        _check_pole(plan, pole, pulls[pole.Index])
    _check_anchors(plan, nodes, place)
    return plan


def _check_spans(plan, place, ground):
    """Returns, by node, the layer, height, pull in each weather and wind of each wire."""
    summary, sections, pulls = plan.summary, defaultdict(list), defaultdict(list)
    weather, rules, streets = summary["network"], summary["settings"]["construction"], plan.shapes("streets")
    shares, curves = np.linspace(0, 1, 101), {}
    for layer, row in plan.lines():
        if not row.buried and row.geometry.length > 0.5:
            assert row.section, row.line_id
            sections[layer, row.section].append(row)
    for (layer, _), rows in sections.items():
        level, name = layer[:2], getattr(rows[0], "conductor", "")
        sold = summary["catalogue"]["conductors" if level == "lv" else "mv_conductors"]
        cable = next(entry for entry in sold if entry["name"] == name or not name)
        ends = [np.array([place[row.from_node], place[row.to_node]]) for row in rows]
        tops_m = [
            np.add(ground(tips), (row.h_from_m, row.h_to_m)) for row, tips in zip(rows, ends, strict=True)
        ]
        spans = [(abs(b - a), high - low) for (a, b), (low, high) in zip(ends, tops_m, strict=True)]
        assert len({row.string_n for row in rows}) == 1
        cases = (weather["hot_c"], 0), (weather["cold_c"], 0), (15, weather["wind_pa"])
        tensions_n = np.array([catenary_n(cable, spans, rows[0].string_n, *case) for case in cases])
        assert tensions_n.max() <= 1000 * cable["max_kn"], rows[0].line_id
        for row, (a, b), top_m, (run_m, rise_m) in zip(rows, ends, tops_m, spans, strict=True):
            hot_m, cold_m = (
                top_m[0] + catenary_m(run_m, rise_m, cable["kg_m"] * GRAVITY, n, shares * run_m)
                for n in tensions_n[:2]
            )
            clear_m = (hot_m - ground(a + (b - a) * shares)).min()
            road = "_road" if row.geometry.intersects(streets) else ""
            assert clear_m >= rules[f"{level}{road}_height_m"], row.line_id
            assert row.clear_m == pytest.approx(clear_m, abs=0.15), row.line_id
            assert row.sag_m == pytest.approx(top_m.mean() - hot_m[50], rel=0.01, abs=0.002), row.line_id
            assert row.tension_n == pytest.approx(tensions_n.max(), rel=0.01), row.line_id
            way = 1 if row.from_node < row.to_node else -1
            curves[level, *(row.from_node, row.to_node)[::way]] = (hot_m if level == "mv" else cold_m)[::way]
            pull = row.wires * tensions_n * (b - a) / run_m
            wind_n = row.wires * weather["wind_pa"] * cable["diam_mm"] / 1000 * run_m / 2
            pulls[row.from_node].append((level, row.h_from_m, pull, wind_n))
            pulls[row.to_node].append((level, row.h_to_m, -pull, wind_n))
    for (level, *pair), curve in curves.items():
        if level == "mv" and ("lv", *pair) in curves:
            assert (curve - curves["lv", *pair]).min() >= rules["mv_above_lv_m"], pair
    return pulls


def _check_pole(plan, pole, wires):
    summary, rules = plan.summary, plan.summary["settings"]["construction"]
    kind = next(entry for entry in summary["catalogue"]["poles"] if entry["name"] == pole.pole_type)
    top_m = 0.9 * kind["length_m"] - 0.6
    assert pole.height_m == pytest.approx(top_m) and all(height_m <= top_m for _, height_m, *_ in wires)
    on_itself_n = summary["network"]["pole_wind_pa"] * kind["diam_mm"] / 1000 * top_m / 2
    wind_n = np.array([0, 0, on_itself_n + sum(wind * height_m / top_m for _, height_m, _, wind in wires)])
    levels = [
        sum((pull * height_m / top_m for of, height_m, pull, _ in wires if of == level), np.zeros(3))
        for level in ("lv", "mv")
    ]
    load_n = (sum(map(abs, levels)) + wind_n).max()
    assert pole.load_kn == pytest.approx(load_n / 1000, rel=0.01, abs=0.03), pole.Index
    if pole.stays or pole.struts:
        way = cmath.rect(1, math.radians(90 - (pole.strut_deg if pole.struts else pole.stay_deg + 180)))
        along = [np.maximum((pull / way).real, 0) for pull in levels]
        load_n = (
            sum(abs(pull - held * way) for pull, held in zip(levels, along, strict=True)) + wind_n
        ).max()
        each_n = 1000 * rules["stay_kn"] * math.sin(math.atan2(rules["anchor_m"], top_m))
        assert (sum(along) + wind_n).max() <= 1.01 * each_n * max(pole.stays, 1), pole.Index
    assert load_n <= 1010 * kind["top_kn"] + 10 and pole.util_pct <= 100, pole.Index


def _check_anchors(plan, nodes, place):
    rules, walls = plan.summary["settings"]["construction"], plan["buildings"].sindex
    streets = plan["streets"] if "streets" in plan.names else None
    for pole in nodes[(nodes["stays"] > 0) | (nodes["struts"] > 0)].itertuples():
        splay = {1: [0], 2: [-25, 25]}.get(pole.stays, [])
        for bearing in [pole.stay_deg + turn for turn in splay] or [pole.strut_deg]:
            foot = place[pole.Index] + cmath.rect(rules["anchor_m"], math.radians(90 - bearing))
            anchor = shapely.Point(foot.real, foot.imag)
            assert not len(walls.query(shapely.LineString([pole.geometry, anchor]), "intersects")), pole.Index
            if streets is not None:
                half_m = (streets["width_m"].astype(float) / 2).fillna(
                    rules["unknown_offset_m"] - rules["verge_m"]
                )
                assert (streets.distance(anchor) >= half_m - 0.01).all(), pole.Index
    assert not plan.found("stay_no_room")
