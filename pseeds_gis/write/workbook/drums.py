"""The drums of cable to order. A run is strung in one piece, so it comes whole from one drum."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import ceil, inf
from typing import Any

import pandas as pd

from pseeds_gis.network.service_cables import runs_of
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import bought
from pseeds_gis.write.rates import Rates


@dataclass(frozen=True)
class Run:
    start: str
    end: str
    length_m: float  #: with its sag and waste
    pieces: int = 1  #: of that length, where one trench is longer than a drum


@dataclass(frozen=True)
class Drum:
    cable: str
    code: str
    length_m: float
    runs: str


def drums_of(plan: PlanData, rates: Rates, pole_of: Mapping[str, str]) -> Iterator[Drum]:
    """For a survey's plan or one of its lots, whose lines all run outwards."""
    most_m, lines = rates.settings.output.drum_m, bought(plan.lv_lines)
    lines = lines.assign(bought_m=lines["wire_m"] * rates.waste_factor)
    cables = defaultdict[str, list[Run]](list)
    for name, rows in lines[lines["bought_m"] > 0].groupby("conductor"):
        count, cable = runs_of(str(name))  # cables that lie side by side are each pulled by themselves
        cables[cable] += count * _runs(rows, most_m)
    for cable, runs in cables.items():
        yield from _wound(cable, rates.conductors.get(cable, {}).get("code", ""), runs, most_m, pole_of)
    primary = bought(plan.mv_lines)
    primary = primary.assign(bought_m=primary["length_m"] * rates.sag_factor * rates.waste_factor)
    # Each wire of an overhead primary is strung by itself.
    primary["wires"] = primary["phases"].map(len).mask(primary["buried"], 1) * primary["parallel"].fillna(1)
    for (conductor, buried), rows in primary[primary["bought_m"] > 0].groupby(["conductor", "buried"]):
        runs = [
            run for k in range(int(rows["wires"].max())) for run in _runs(rows[rows["wires"] > k], most_m)
        ]
        name = joined([Phrase("MV cable") if buried else Phrase("MV conductor, single wire"), str(conductor)])
        yield from _wound(name, rates.mv_conductor(str(conductor))[1], runs, most_m, pole_of)
    services, drops = defaultdict[str, float](float), bought(plan.service_drops)
    for (count, cable), length_m in zip(map(runs_of, drops["cable"]), drops["length_m"], strict=True):
        services[cable] += count * length_m
    for cable, length_m in sorted(services.items()):
        name = Phrase("Service cable {name}", name=cable) if cable else Phrase("Smallest service cable")
        for drum in range(ceil(length_m / most_m)):
            held_m = min(most_m, length_m - drum * most_m)
            yield Drum(name, rates.service_cable(cable)[1], held_m, Phrase("Cut on site"))


def _runs(spans: pd.DataFrame, most_m: float) -> list[Run]:
    """A run goes on along the longest branch, and ends at the last pole that its drum reaches."""
    leaving: defaultdict[str, list[Any]] = defaultdict(list)
    for span in records(spans):
        leaving[span.from_node].append(span)
    reached = set(spans["to_node"])
    order = [span for node in list(leaving) if node not in reached for span in leaving.pop(node)]
    for span in order:
        order += leaving.pop(span.to_node, [])
    order += [span for rest in leaving.values() for span in rest]  # of a ring that was drawn by hand
    ahead, runs = defaultdict[str, list[Run]](list), []
    for span in reversed(order):
        beyond = sorted(ahead.pop(span.to_node, []), key=lambda run: run.length_m)
        if (beyond[-1].length_m if beyond else inf) + span.bought_m <= most_m:
            longest = beyond.pop()
        else:
            longest = Run(span.to_node, span.to_node, 0.0)
        runs += beyond
        ahead[span.from_node].append(Run(span.from_node, longest.end, longest.length_m + span.bought_m))
    return [*runs, *(run for heads in ahead.values() for run in heads)]


def _wound(cable: str, code: str, runs: list[Run], most_m: float, pole_of: Mapping[str, str]) -> list[Drum]:
    """The longest runs first, each on the first drum that has room for it."""
    drums: list[list[Run]] = []
    held_m: list[float] = []
    counts = [(run, ceil(run.length_m / most_m)) for run in runs]
    pieces = [replace(run, length_m=run.length_m / n, pieces=n) for run, n in counts for _ in range(n)]
    for run in sorted(pieces, key=lambda run: -run.length_m):
        drum = next((k for k, metres in enumerate(held_m) if metres + run.length_m <= most_m), len(drums))
        if drum == len(drums):
            drums.append([])
            held_m.append(0.0)
        drums[drum].append(run)
        held_m[drum] += run.length_m

    def named(run: Run) -> str:
        start, end = (pole_of.get(node, node) for node in (run.start, run.end))
        jointed = Phrase("one of {count} jointed pieces", count=run.pieces) if run.pieces > 1 else ""
        return joined(
            [Phrase("{start} to {end}, {metres:,.0f} m", start=start, end=end, metres=run.length_m), jointed]
        )

    return [Drum(cable, code, m, joined(map(named, own), "; ")) for own, m in zip(drums, held_m, strict=True)]
