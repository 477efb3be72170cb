"""The types of conductor, transformer and fuse in a problem: those on sale, and those only in the field."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pseeds_gis.network.assets import LINE_VALUES
from pseeds_gis.network.phases import BITS, phase_masks
from pseeds_gis.network.rows import rows_of
from pseeds_gis.read.layers import GENERATOR, INVERTER, TRANSFORMER, Catalogue
from pseeds_gis.schema.messages import study as say
from pseeds_gis.schema.tables import records
from pseeds_gis.settings.model import Settings
from solver import ANY_FUSE, Fuses, Problem
from solver.problem import Bools, Conductors, Floats, Ints, Transformers

#: Indexed by the solver's number for each.
SYSTEM_NAMES = np.array(["3ph", "split", "1ph"], dtype=object)
_SOURCES = (TRANSFORMER, GENERATOR, INVERTER)


def _sort_into_kinds(for_sale: Floats, assets: Floats) -> tuple[Floats, Ints]:
    """A row for each type, and each asset's: that of an equal catalogue row, or one that equals share."""
    index: dict[tuple[float, ...], int] = {}
    for row, key in enumerate(for_sale.round(7).tolist()):
        index.setdefault(tuple(key), row)
    _, first, inverse = np.unique(assets.round(7), axis=0, return_index=True, return_inverse=True)
    kind = np.array([index.get(tuple(key), -1) for key in assets[first].round(7).tolist()], dtype=np.int64)
    own = kind < 0
    kind[own] = len(for_sale) + np.arange(own.sum())
    return np.vstack([for_sale, assets[first[own]]]), kind[inverse.ravel()]


def _padded(values: pd.Series, size: int) -> Floats:
    return np.pad(values.to_numpy(float), (0, size - len(values)))


def conductor_types(spans: pd.DataFrame, sale: pd.DataFrame) -> tuple[Conductors, Ints]:
    """The types, and the one that hangs on each span, or -1."""
    stands = (spans["kind"] == "existing").to_numpy(bool)
    lines = spans[stands]
    assets = lines[LINE_VALUES].to_numpy(float)
    # Lines record one ampacity. The neutral's is the catalogue's where the cable is in it, else the same.
    rated = sale[LINE_VALUES].to_numpy(float)
    neutral_a = assets[:, -1].copy()
    for values, ampacity_a in zip(rated[::-1], sale["neutral_ampacity_a"].to_numpy(float)[::-1], strict=True):
        neutral_a[np.isclose(assets, values, rtol=0, atol=1e-7).all(axis=1)] = ampacity_a
    kinds, of_asset = _sort_into_kinds(
        np.column_stack([rated, sale["neutral_ampacity_a"].to_numpy(float), phase_masks(sale["phases"])]),
        np.column_stack([assets, neutral_a, phase_masks(lines["phases"])]),
    )
    existing = np.full(len(spans), -1, dtype=np.int64)
    existing[stands] = of_asset
    r, x, rn, xn, ampacity, neutral, phases = np.ascontiguousarray(kinds.T)
    price, for_sale = _padded(sale["cost_m"], len(r)), np.arange(len(r)) < len(sale)
    types = Conductors(
        r, x, rn, xn, ampacity, neutral, price, phases.astype(np.int64), for_sale,
        size=_padded(sale["size"], len(r)).astype(np.int64),
    )  # fmt: skip
    return types, existing


def ohm_per_pct(kva: Floats, volts_ln: Floats, phases: Ints) -> Floats:
    """A hundredth of the base impedance of a winding. Each leg of a split-phase unit counts as one."""
    ohm: Floats = np.bitwise_count(phases) * volts_ln**2 / (kva * 1000) / 100
    return ohm


def winding_ratings(units: pd.DataFrame) -> Floats:
    """Per unit, the kVA of its winding on A, B and C."""
    wound = (phase_masks(units["phases"])[:, None] & BITS) > 0
    ratings = wound * (units["kva"].to_numpy(float) / np.maximum(wound.sum(axis=1), 1))[:, None]
    for row in np.flatnonzero(units["bank_kva"] != "").tolist():
        ratings[row, wound[row]] = [float(kva) for kva in units["bank_kva"].iat[row].split("+")]
    return np.asarray(ratings)


def _described(units: pd.DataFrame, settings: Settings) -> Floats:
    """All that tells one type of transformer from another."""
    network = settings.network
    return np.column_stack(
        [
            units[["kva", "no_load_w", "load_loss_w"]].to_numpy(float),
            units[["r_pct", "x_pct"]].to_numpy(float) * (not network.ideal_source),
            units["source_pu"].to_numpy(float),
            rows_of(units["system"], SYSTEM_NAMES),
            phase_masks(units["phases"]),
            units["volts_ln"].fillna(network.volts_ln).to_numpy(float),
            units["units"].to_numpy(float),
            rows_of(units["source"], _SOURCES),
            winding_ratings(units),
        ]
    )


def transformer_types(
    units: pd.DataFrame, sale: pd.DataFrame, settings: Settings
) -> tuple[Transformers, Ints]:
    """The types, and that of each existing unit."""
    kinds, of_asset = _sort_into_kinds(
        _described(sale.assign(units=1, bank_kva="", source=TRANSFORMER), settings),
        _described(units, settings),
    )
    columns = np.ascontiguousarray(kinds.T)
    kva, no_load_w, load_loss_w, r, x, source_pu, system, phases, volts_ln = columns[:9]
    ohm = ohm_per_pct(kva, volts_ln, phases.astype(np.int64))
    # A unit from outside the catalogue costs as much to put up as one of its size in it.
    sizes = sale.drop_duplicates("kva")
    install = np.interp(kva, sizes["kva"].to_numpy(float), sizes["install_cost"].to_numpy(float))
    install[: len(sale)] = sale["install_cost"]
    kind, sources = columns[10].astype(np.int64), settings.sources
    multiple = np.array([np.inf, sources.generator_multiple, sources.inverter_multiple])[kind]
    types = Transformers(
        kva=kva,
        no_load_w=no_load_w,
        load_loss_w=load_loss_w,
        r_ohm=r * ohm,
        x_ohm=x * ohm,
        source_pu=source_pu,
        purchase_cost=_padded(sale["cost"] - sale["install_cost"], len(kva)),
        install_cost=install,
        removal_cost=np.full(len(kva), settings.costs.transformer_removal),
        stock=_stock(sale, settings, len(kva)),
        for_sale=np.arange(len(kva)) < len(sale),
        system=system.astype(np.int64),
        phases=phases.astype(np.int64),
        volts_ln=volts_ln,
        winding_kva=np.ascontiguousarray(columns[-len(BITS) :].T),
        kind=kind,
        fault_a=multiple * volts_ln / (100 * ohm),
        start_x_ohm=(kind == _SOURCES.index(GENERATOR)) * sources.generator_reactance_pct * ohm,
    )
    return types, of_asset


def _stock(sale: pd.DataFrame, settings: Settings, types: int) -> Ints:
    """A key is a rating, or a rating and a system: "25 1ph". A bare one is of the first system with it."""
    stock = np.zeros(types, dtype=np.int64)
    usual = sale[sale["volts_ln"] == settings.network.volts_ln]
    usual = usual.iloc[
        np.argsort(rows_of(usual["system"], [*settings.network.systems, *SYSTEM_NAMES]), kind="stable")
    ]
    for key, count in settings.existing.stock.items():
        size, _, system = key.strip().partition(" ")
        fits = np.isclose(usual["kva"], pd.to_numeric(size.replace(",", "."), errors="coerce"))
        match = usual.index[fits & ((usual["system"] == system.strip()) | (not system))]
        if not len(match):
            several = usual["system"].nunique() > 1
            keys = dict.fromkeys(f"{u.kva:g}" + f" {u.system}" * several for u in records(usual))
            raise say.UNKNOWN_STOCK(key=key, choices=", ".join(keys)).refusal()
        stock[match[0]] += count
    return stock


def with_fuses(problem: Problem, spans: pd.DataFrame, catalogue: Catalogue, settings: Settings) -> Problem:
    """The problem with its types of fuse and the one that stands on each span, if the rule is on."""
    if settings.network.fault_rule is None:
        return problem
    sale = catalogue.fuses
    protection, standing_a = settings.protection, spans["fuse_a"].to_numpy(float)
    sale_a = sale["rating_a"].to_numpy(float)
    rating_a = np.union1d(sale_a, standing_a[np.isfinite(standing_a)])
    multiple: Floats | float = protection.multiple
    if settings.network.fault_rule == "5s":
        if sale["melt_5s_a"].isna().any():
            raise say.NO_MELTING_CURRENT().refusal(file=settings.catalogue.fuses or "")
        multiple = np.interp(rating_a, sale_a, sale["melt_5s_a"].to_numpy(float) / sale_a)
    for_sale: Bools = np.isin(rating_a, sale_a)
    types = Fuses(
        rating_a=rating_a,
        need_a=(multiple * rating_a).round(6),
        cost=np.interp(rating_a, sale_a, sale["cost"].to_numpy(float)),
        for_sale=for_sale,
        grading=protection.grading,
        voltage_factor=protection.voltage_factor,
        # The conductors' resistances are those in operation already.
        resistance_factor=protection.resistance_factor / settings.network.warming,
    )
    existing = np.where(spans["fuse_id"] == "", -1, fuse_rows(types, standing_a))
    return replace(problem, fuses=types, sections=replace(problem.sections, existing_fuse=existing))


def fuse_rows(types: Fuses, rating_a: Floats) -> Ints:
    """The type of each rating. NaN is any rating, and 0 is no fuse."""
    rows = np.where(rating_a > 0, np.searchsorted(types.rating_a, rating_a - 1e-6), -1)
    return np.where(np.isnan(rating_a), ANY_FUSE, rows).astype(np.int64)
