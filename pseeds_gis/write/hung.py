"""A plan's designed spans with their poles, from its layers and its summary alone."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.construction.sag import Cables, Sections, Weather, sag_m
from pseeds_gis.network.arrays import Floats, floats
from pseeds_gis.schema.tables import records
from pseeds_gis.store.data import PlanData


def hung_spans(plan: PlanData) -> pd.DataFrame:
    """Of a survey's plan. Each has `mv`, its poles `start` and `end`, and its `rise_m`."""
    nodes = plan.nodes.set_index("node_id")
    parts = [
        pd.DataFrame(lines[lines["section"] != ""]).assign(mv=lines is plan.mv_lines)
        for lines in (plan.mv_lines, plan.lv_lines)
    ]
    spans = pd.concat([part for part in parts if len(part)] or parts[-1:], ignore_index=True)
    start, end = (nodes.loc[spans[name]] for name in ("from_node", "to_node"))
    climb_m = np.nan_to_num(floats(end["ground_m"]) - floats(start["ground_m"]))
    return spans.assign(
        start=start["pole_id"].to_numpy(),
        end=end["pole_id"].to_numpy(),
        run_m=np.hypot(*(floats(end[axis]) - floats(start[axis]) for axis in ("east", "north"))),
        climb_m=climb_m,
        rise_m=climb_m + spans["h_to_m"] - spans["h_from_m"],
    )


def humps_m(span: Any) -> Floats:
    """Of the ground, at even steps from the span's start."""
    return np.array(span.profile.split() or [0.0] * 21, dtype=float)


def routes(spans: pd.DataFrame) -> Iterator[tuple[list[str], list[Any]]]:
    """Every span in one route: its poles and its spans, in order. Main lines come before their branches."""
    at: dict[str, dict[str, Any]] = defaultdict(dict)
    for span in records(spans):
        at[span.start][span.end] = at[span.end][span.start] = span
    for pole in list(at):
        while at[pole]:
            poles = _furthest(at, _furthest(at, pole)[-1])
            yield poles, [at[one][other] for one, other in pairwise(poles)]
            for one, other in pairwise(poles):
                del at[one][other], at[other][one]


def _furthest(at: dict[str, dict[str, Any]], start: str) -> list[str]:
    """The way to the pole that is most spans away."""
    before, order = {start: start}, [start]
    for pole in order:
        order += (ahead := [other for other in at[pole] if other not in before])
        before |= dict.fromkeys(ahead, pole)
    way = [order[-1]]
    while way[-1] != start:
        way.append(before[way[-1]])
    return way[::-1]


def stringing(plan: PlanData, spans: pd.DataFrame, temperatures_c: list[float]) -> pd.DataFrame:
    """A row for each section, with its longest span's columns and a tension and a sag at each temperature."""
    catalogue = plan.summary["catalogue"]
    sold = {
        (mv, row["name"]): row
        for mv, kind in ((False, "conductors"), (True, "mv_conductors"))
        for row in catalogue[kind]
    }
    sold[True, ""] = catalogue["mv_conductors"][0]  # a primary that is only a price a metre
    names = spans["conductor"]
    cables = Cables.of(pd.DataFrame([sold[key] for key in zip(spans["mv"], names, strict=True)]))
    number = pd.factorize(spans["section"])[0]
    run_m, rise_m = floats(spans["run_m"]), floats(spans["rise_m"])
    sections = Sections.of(number, cables, run_m, rise_m)
    longest = spans["run_m"].groupby(number).idxmax().to_numpy()
    table = spans.iloc[longest]
    tensions_n = np.array([sections.tension_n(floats(table["string_n"]), Weather(c)) for c in temperatures_c])
    weight_n_m = sections.cables.weight_n_m()
    ends: dict[int, set[str]] = defaultdict(set)
    for section, start, end in zip(number.tolist(), spans["start"], spans["end"], strict=True):
        ends[section] ^= {start, end}
    return table.assign(
        ends=[" - ".join(sorted(ends[section])) for section in range(len(table))],
        spans=np.bincount(number),
        ruling_m=sections.ruling_m,
        max_kn=sections.cables.max_kn,
        tensions_n=list(tensions_n.T),
        sags_m=list(sag_m(weight_n_m, run_m[longest], rise_m[longest], tensions_n).T),
    )
