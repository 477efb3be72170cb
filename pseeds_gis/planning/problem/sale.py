"""The catalogue as the solver's types: a row for each way in which a product may be put up."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import Catalogue, warmed
from pseeds_gis.settings.model import Settings

_STRUNG = {1: ["A", "B", "C"], 2: ["AB", "BC", "AC"], 3: ["ABC"]}
_WOUND = {"1ph": ["A", "B", "C"], "split": ["AB"], "3ph": ["ABC"]}


@dataclass(frozen=True)
class Sale:
    """The catalogue's columns, smallest first. Row k is the solver's type k."""

    conductors: pd.DataFrame  #: with `phases` and `size`, at the operating temperature
    transformers: pd.DataFrame  #: with `phases`, `volts_ln`, `r_pct`, `x_pct` and `source_pu`


def on_sale(graph: Network, catalogue: Catalogue, settings: Settings) -> Sale:
    """Transformers are of the systems that are wanted or needed, at each voltage in use."""
    network, standing = settings.network, graph.transformers
    others = standing[standing["volts_ln"].notna() & (standing["volts_ln"] != network.volts_ln)]
    supplies = tuple(sorted(set(zip(others["volts_ln"], others["system"] == "split", strict=True))))
    systems = frozenset({*network.systems, *systems_needed(graph)})
    units = _transformers(catalogue, systems, network.volts_ln, supplies, network.source_pu)
    return Sale(_conductors(catalogue, network.warming), units)


@lru_cache(maxsize=4)  # each step of a plan asks again
def _conductors(catalogue: Catalogue, warming: float) -> pd.DataFrame:
    """Cables of one resistance and different numbers of phases are one size."""
    table = warmed(catalogue.conductors, warming)
    rival = table.groupby(["r_ohm_km", "phase_count"]).cumcount()
    table = table.assign(
        size=table.groupby([-table["r_ohm_km"], rival]).ngroup(), phases=table["phase_count"].map(_STRUNG)
    )
    return table.sort_values(["size", "phase_count"]).explode("phases", ignore_index=True)


def systems_needed(graph: Network) -> set[str]:
    """Those that stand or that the plan has, and three-phase for a customer who needs it."""
    three_phase = ["3ph"] if (graph.customers["phases"] == "ABC").any() else []
    return {*graph.transformers["system"], *graph.units["system"], *three_phase}


@lru_cache(maxsize=4)
def _transformers(
    catalogue: Catalogue,
    systems: frozenset[str],
    volts_ln: float,
    supplies: tuple[tuple[float, bool], ...],
    source_pu: float,
) -> pd.DataFrame:
    table = catalogue.transformers[catalogue.transformers["system"].isin(systems)]
    table = pd.concat(
        [
            table.assign(volts_ln=volts_ln),
            *(table[(table["system"] == "split") == split].assign(volts_ln=v) for v, split in supplies),
        ]
    ).sort_values("kva", kind="stable")
    r_pct = table["load_loss_w"] / table["kva"] / 10
    return table.assign(
        r_pct=r_pct,
        x_pct=np.sqrt(np.maximum(table["uk_pct"] ** 2 - r_pct**2, 0)),
        source_pu=source_pu,
        phases=table["system"].map(_WOUND),
    ).explode("phases", ignore_index=True)
