"""Blanks in the data of existing lines and transformers, filled from the catalogue."""

from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import Floats, Ints, objects
from pseeds_gis.network.rows import rows_named
from pseeds_gis.network.service_cables import AMPACITY_POWER
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.message import Message
from pseeds_gis.schema.messages import existing as say
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, numbers

ELECTRICAL = ["r_ohm_km", "x_ohm_km", "rn_ohm_km", "xn_ohm_km", "ampacity_a"]
#: The scaling law that carries a catalogue beyond its ends: losses with rating.
_LOSS_POWER = 0.75


def complete_lines(
    lines: gpd.GeoDataFrame, catalogue: pd.DataFrame, default: str | None
) -> tuple[gpd.GeoDataFrame, list[Finding]]:
    """Lines with a conductor name and every electrical value. A line's own values come first."""
    names, widest = objects(catalogue["name"]), int(catalogue["phase_count"].argmax())
    fallback = _catalogue_rows([default], names)[0] if default else widest
    if fallback < 0:
        raise say.DEFAULT_CONDUCTOR_UNKNOWN(name=default, names=", ".join(names)).refusal()
    row = _catalogue_rows(lines["conductor"], names)
    own = _with_namesakes(lines, (lines["conductor"] != "") & (row < 0))
    unknown = (row < 0) & own["r_ohm_km"].isna().to_numpy() & own["ampacity_a"].isna().to_numpy()
    row[unknown] = fallback
    own = own.fillna({"rn_ohm_km": own["r_ohm_km"], "xn_ohm_km": own["x_ohm_km"]})
    own = own.fillna(catalogue[ELECTRICAL].reset_index(drop=True).reindex(row).set_axis(own.index))
    blank = own[["r_ohm_km", "x_ohm_km", "ampacity_a"]].isna().any(axis=1).to_numpy()
    own = _estimated(own, catalogue)

    described = own["r_ohm_km"].map("{:.4g} ohm/km".format)
    given = lines["conductor"].where(lines["conductor"] != "", described)
    done = lines.assign(conductor=np.where(row >= 0, names[row], given), **own)
    assumed = unknown & ((lines["conductor"] != "").to_numpy() | (default is None))
    findings = _per_conductor(lines[assumed], say.CONDUCTOR_ASSUMED, taken=names[fallback])
    return _in_parallel(done), findings + _per_conductor(done[blank], say.CONDUCTOR_ESTIMATED)


def _in_parallel(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """With the figures of all of a line's cables together, which share its current equally."""
    count = lines["parallel"]
    ohms = {name: lines[name] / count for name in ELECTRICAL if name != "ampacity_a"}
    return lines.assign(ampacity_a=lines["ampacity_a"] * count, **ohms)


def _catalogue_rows(wanted: Iterable[str], names: Iterable[str]) -> Ints:
    return rows_named(*([" ".join(name.casefold().split()) for name in side] for side in (wanted, names)))


def _with_namesakes(lines: gpd.GeoDataFrame, named: pd.Series) -> pd.DataFrame:
    """A line without a resistance is like the other lines of its conductor."""
    own = pd.DataFrame(lines[ELECTRICAL])
    usual = own[named].groupby(lines["conductor"][named]).transform("median")
    return own.fillna(usual[own["r_ohm_km"][named].isna()])


def _estimated(own: pd.DataFrame, catalogue: pd.DataFrame) -> pd.DataFrame:
    r_ohm_km, ampacity_a = catalogue["r_ohm_km"], catalogue["ampacity_a"]
    own = own.fillna({"r_ohm_km": _scaled(own["ampacity_a"], ampacity_a, r_ohm_km, 1 / AMPACITY_POWER)})
    own = own.fillna({"ampacity_a": _scaled(own["r_ohm_km"], r_ohm_km, ampacity_a, AMPACITY_POWER)})
    own = own.fillna({"x_ohm_km": _scaled(own["r_ohm_km"], r_ohm_km, catalogue["x_ohm_km"], 0)})
    return own.fillna({"rn_ohm_km": own["r_ohm_km"], "xn_ohm_km": own["x_ohm_km"]})


def _scaled(at: pd.Series, known_at: pd.Series, known: pd.Series, power: float) -> pd.Series:
    """Linear between the catalogue's rows, and a power law beyond its first and last."""
    order = np.argsort(known_at.to_numpy())
    xs, ys = np.maximum(known_at.to_numpy(dtype=float)[order], 1e-6), known.to_numpy(dtype=float)[order]
    x = np.maximum(at.to_numpy(dtype=float), 1e-6)
    return pd.Series(np.interp(x, xs, ys) * (x / np.clip(x, xs[0], xs[-1])) ** power, index=at.index)


def _per_conductor(lines: gpd.GeoDataFrame, message: Message, **values: str) -> list[Finding]:
    """One finding for each conductor name, at its first line."""
    counts = lines["conductor"].value_counts()
    findings = []
    for line in records(lines.drop_duplicates("conductor")):
        name = Phrase("conductor {name!r}" if line.conductor else "no conductor name", name=line.conductor)
        figures = {column: getattr(line, column) for column in ELECTRICAL}
        said = message(count=counts[line.conductor], conductor=name, **figures, **values)
        findings.append(said.at("existing_lines", line.line_id, shapely.centroid(line.geometry)))
    return findings


def complete_transformers(
    units: gpd.GeoDataFrame, catalogue: pd.DataFrame, demand_kva: Floats, source_pu: float
) -> tuple[gpd.GeoDataFrame, list[Finding]]:
    """Transformers with a rating, losses, impedance and tap. `demand_kva` is what each feeds today."""
    single = (units["system"] != "3ph") | (units["units"] > 1)
    kinds = pd.DataFrame({"single": single, "bank": units["units"]})
    parts = []
    for kind in records(kinds.drop_duplicates().sort_values(["single", "bank"])):
        alike = units[(kinds["single"] == kind.single) & (kinds["bank"] == kind.bank)]
        models = _comparable(catalogue, kind.bank, single=kind.single)
        parts.append(_complete(alike, models, demand_kva[alike.index], source_pu))
    done = pd.concat([table for table, _ in parts]).sort_index() if parts else units
    return done, [finding for _, findings in parts for finding in findings]


def _comparable(catalogue: pd.DataFrame, count: int, *, single: bool) -> pd.DataFrame:
    """The catalogue as banks of `count` units. Where it lacks a kind, three single-phase units are as one."""
    alike = catalogue[(catalogue["system"] != "3ph") == single].drop_duplicates("kva")
    table, factor = (alike, count) if len(alike) else (catalogue, count / 3 if single else 3)
    return table.assign(**{name: table[name] * factor for name in ("kva", "no_load_w", "load_loss_w")})


def _complete(
    units: gpd.GeoDataFrame, catalogue: pd.DataFrame, demand_kva: Floats, source_pu: float
) -> tuple[gpd.GeoDataFrame, list[Finding]]:
    sizes = catalogue["kva"].to_numpy(dtype=float)
    enough = sizes[np.minimum(np.searchsorted(sizes, demand_kva), len(sizes) - 1)]
    unrated = ~(units["kva"] > 0)
    kva = units["kva"].mask(unrated, enough)

    def usual(column: str, power: float) -> pd.Series:
        return _scaled(kva, catalogue["kva"], catalogue[column], power)

    load_loss_w = units["load_loss_w"].fillna(units["r_pct"] * kva * 10)
    blanks = {
        Phrase("no-load loss"): units["no_load_w"].isna(),
        Phrase("load loss"): load_loss_w.isna(),
        Phrase("impedance"): units["uk_pct"].isna() & units["x_pct"].isna(),
    }
    load_loss_w = load_loss_w.fillna(usual("load_loss_w", _LOSS_POWER))
    r_pct = units["r_pct"].fillna(load_loss_w / kva / 10)
    uk_pct = units["uk_pct"].fillna(usual("uk_pct", 0))
    done = units.assign(
        kva=kva,
        no_load_w=units["no_load_w"].fillna(usual("no_load_w", _LOSS_POWER)),
        load_loss_w=load_loss_w,
        r_pct=r_pct,
        x_pct=units["x_pct"].fillna((uk_pct**2 - r_pct**2).clip(lower=0) ** 0.5),
        source_pu=units["source_pu"].fillna(source_pu),
    )
    found = [
        (unit, (say.RATING_ASSUMED if load_kva else say.RATING_UNKNOWN)(kva=unit.kva))
        for unit, load_kva in zip(records(done[unrated]), demand_kva[unrated], strict=True)
    ]
    for quantity, blank in blanks.items():
        if len(guessed := done[blank & ~kva.isin(sizes)]):
            odd = numbers(sorted(set(guessed["kva"])))
            said = say.UNITS_ESTIMATED(count=len(guessed), sizes=odd, quantity=quantity)
            found.append((next(records(guessed)), said))
    return done, [said.at("existing_transformers", unit.trafo_id, unit.geometry) for unit, said in found]
