"""The types of conductor and transformer in a problem: the catalogue's, then those only in the field."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pseeds_gis.findings import refusal
from pseeds_gis.problem.phases import phase_masks
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.settings.model import Settings
from solver.problem import ALL_PHASES, Conductors, Floats, Ints, Transformers

LINE_VALUES = ["r_ohm_km", "x_ohm_km", "rn_ohm_km", "xn_ohm_km", "ampacity_a"]


@dataclass(frozen=True)
class Kinds:
    """Existing assets sorted into types."""

    values: Floats  #: a row per type
    of_asset: Ints  #: the type of each asset


def _sort_into_kinds(for_sale: Floats, assets: Floats) -> Kinds:
    """An asset equal to a catalogue row is of that type; equal assets share a type."""
    index: dict[tuple[float, ...], int] = {}
    for row, key in enumerate(for_sale.round(7).tolist()):
        index.setdefault(tuple(key), row)
    _, first, inverse = np.unique(assets.round(7), axis=0, return_index=True, return_inverse=True)
    kind = np.array([index.get(tuple(key), -1) for key in assets[first].round(7).tolist()], dtype=np.int64)
    own = kind < 0
    kind[own] = len(for_sale) + np.arange(own.sum())
    return Kinds(np.vstack([for_sale, assets[first[own]]]), kind[inverse.ravel()])


def _padded(values: pd.Series, size: int) -> Floats:
    return np.pad(values.to_numpy(float), (0, size - len(values)))


def conductor_types(spans: pd.DataFrame, catalogue: Catalogue) -> tuple[Conductors, Ints]:
    """The types, and the one that hangs on each span, or -1."""
    sale = catalogue.conductors
    stands = (spans["kind"] == "existing").to_numpy(bool)
    lines = spans[stands]
    assets = lines[LINE_VALUES].to_numpy(float)
    # Lines record one ampacity. The neutral's is the catalogue's where the cable is in it, else the same.
    rated = sale[LINE_VALUES].to_numpy(float)
    neutral_a = assets[:, -1].copy()
    for values, ampacity_a in zip(rated[::-1], sale["neutral_ampacity_a"].to_numpy(float)[::-1], strict=True):
        neutral_a[np.isclose(assets, values, rtol=0, atol=1e-7).all(axis=1)] = ampacity_a
    kinds = _sort_into_kinds(
        np.column_stack([rated, sale["neutral_ampacity_a"].to_numpy(float), np.full(len(sale), ALL_PHASES)]),
        np.column_stack([assets, neutral_a, phase_masks(lines["phases"])]),
    )
    existing = np.full(len(spans), -1, dtype=np.int64)
    existing[stands] = kinds.of_asset
    r, x, rn, xn, ampacity, neutral, phases = np.ascontiguousarray(kinds.values.T)
    price, for_sale = _padded(sale["cost_m"], len(r)), np.arange(len(r)) < len(sale)
    return Conductors(r, x, rn, xn, ampacity, neutral, price, phases.astype(np.int64), for_sale), existing


def transformer_types(
    units: pd.DataFrame, catalogue: Catalogue, settings: Settings
) -> tuple[Transformers, Ints]:
    """The types, and that of each existing unit."""
    sale, network = catalogue.transformers, settings.network
    r_pct = sale["load_loss_w"] / sale["kva"] / 10
    x_pct = np.sqrt(np.maximum(sale["uk_pct"] ** 2 - r_pct**2, 0))
    rated = sale.assign(r_pct=r_pct, x_pct=x_pct, source_pu=network.source_pu)
    columns = ["kva", "no_load_w", "load_loss_w", "r_pct", "x_pct", "source_pu"]
    counted = np.array([1, 1, 1, not network.ideal_source, not network.ideal_source, 1])
    kinds = _sort_into_kinds(
        rated[columns].to_numpy(float) * counted, units[columns].to_numpy(float) * counted
    )
    kva, no_load_w, load_loss_w, r, x, source_pu = np.ascontiguousarray(kinds.values.T)
    ohm_per_pct = 3 * network.volts_ln**2 / (kva * 1000) / 100
    # A unit from outside the catalogue costs as much to put up as one of its size in it.
    install = np.interp(kva, sale["kva"].to_numpy(float), sale["install_cost"].to_numpy(float))
    install[: len(sale)] = sale["install_cost"]
    types = Transformers(
        kva=kva,
        no_load_w=no_load_w,
        load_loss_w=load_loss_w,
        r_ohm=r * ohm_per_pct,
        x_ohm=x * ohm_per_pct,
        source_pu=source_pu,
        purchase_cost=_padded(sale["cost"] - sale["install_cost"], len(kva)),
        install_cost=install,
        removal_cost=np.full(len(kva), settings.costs.transformer_removal),
        stock=_stock(sale["kva"].to_numpy(float), settings, len(kva)),
        for_sale=np.arange(len(kva)) < len(sale),
    )
    return types, kinds.of_asset


def _stock(sizes_kva: Floats, settings: Settings, types: int) -> Ints:
    stock = np.zeros(types, dtype=np.int64)
    for size, count in settings.existing.stock.items():
        match = np.flatnonzero(np.isclose(sizes_kva, pd.to_numeric(size.replace(",", "."), errors="coerce")))
        if not len(match):
            raise refusal(
                "stock_size_unknown",
                f"existing.stock names a transformer of {size} kVA, which the catalogue lacks. Use one of "
                f"{', '.join(f'{kva:g}' for kva in sizes_kva)}, or add the size to the catalogue.",
            )
        stock[match[0]] += count
    return stock
