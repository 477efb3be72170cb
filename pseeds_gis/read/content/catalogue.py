"""The conductors, transformers, service cables and fuses for sale: the preset's or the user's."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.read.content.assemblies import assemblies, materials
from pseeds_gis.read.content.currency import in_currency
from pseeds_gis.read.content.electrical import impedances, transformer_losses
from pseeds_gis.read.content.mechanics import cable_mechanics, pole_types, with_estimates
from pseeds_gis.read.content.mv_conductors import mv_conductors
from pseeds_gis.read.content.phases import unit_phases
from pseeds_gis.read.content.systems import catalogue_systems
from pseeds_gis.read.files.entry import Entry
from pseeds_gis.read.files.inventory import Files, open_files
from pseeds_gis.read.files.named import named_table
from pseeds_gis.read.layers import (
    ASSEMBLY_COLUMNS,
    CONDUCTOR_COLUMNS,
    FUSE_COLUMNS,
    MATERIAL_COLUMNS,
    MV_CONDUCTOR_COLUMNS,
    POLE_COLUMNS,
    SERVICE_CABLE_COLUMNS,
    TRANSFORMER_COLUMNS,
    Catalogue,
)
from pseeds_gis.read.log import ALL, FindingLog
from pseeds_gis.read.names import COLUMNS as COLUMNS_BY_ROLE
from pseeds_gis.read.plausible.lines import ampacities_a, impedance_factors
from pseeds_gis.read.plausible.transformers import per_cents, ratings_kva
from pseeds_gis.read.table.cells import Floats, is_blank
from pseeds_gis.read.table.opening import open_sheet
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import columns as say
from pseeds_gis.schema.wording import Phrase, listing
from pseeds_gis.settings.inputs import IoSettings, LayerSettings
from pseeds_gis.settings.model import Settings

_PRESETS = Path(__file__).parents[2] / "presets"
_WORKSHEETS = {
    "assemblies": "assemblies assembly estructuras armados estruturas",
    "materials": "materials material materiales materiais",
    "conductors": "conductors conductor cables conductores condutores cabos",
    "transformers": "transformers transformer trafos transformadores",
    "service_cables": "service_cables services service_drops acometidas ramais",
    "fuses": "fuses fuse fusibles fusiveis",
    "poles": "poles pole postes apoyos",
    "mv_conductors": "mv_conductors mv primary conductores_mt condutores_mt",
}
#: The columns of each table of a Catalogue.
COLUMNS: dict[str, tuple[str, ...]] = {
    "assemblies": ASSEMBLY_COLUMNS,
    "materials": MATERIAL_COLUMNS,
    "conductors": CONDUCTOR_COLUMNS,
    "transformers": TRANSFORMER_COLUMNS,
    "service_cables": SERVICE_CABLE_COLUMNS,
    "fuses": FUSE_COLUMNS,
    "mv_conductors": MV_CONDUCTOR_COLUMNS,
    "poles": POLE_COLUMNS,
}
#: Every product may have a stock code of the user's own.
COLUMNS = {kind: (*columns, "code") for kind, columns in COLUMNS.items()}
_PHASE_COUNTS = {"3ph": 3, "split": 2, "1ph": 1}
_SMALLEST_FIRST = ["r_ohm_km", "ampacity_a", "cost_m", "name"]
_USUAL_X_OHM_KM = 0.1
_USUAL_UK_PCT = 4.0
#: A finding names its table by these.
_ROLES = {role: Phrase(role) for role in COLUMNS_BY_ROLE if role.endswith("catalogue")}


def read_catalogue(settings: Settings, base: Path) -> Catalogue:
    """Raises InputError with every fault of both tables."""
    with open_files(settings.io, FindingLog()) as files:
        return read_catalogue_files(settings, base, files)


def read_catalogue_files(settings: Settings, base: Path, files: Files) -> Catalogue:
    tables = {}
    for kind, sheet_names in _WORKSHEETS.items():
        with files.log.collecting():
            if own := getattr(settings.catalogue, kind):
                tables[kind] = _read(
                    kind, named_table(own, base, files, sheet_names), files, settings.network.systems[0]
                )
            else:
                tables[kind] = in_currency(preset_table(settings.preset, kind), settings)
    files.log.raise_errors()
    if not settings.network.spurs:
        tables["conductors"] = _without_spurs(tables["conductors"], settings.network.systems)
    if not tables["transformers"]["system"].isin(settings.network.systems).any():
        raise say.NO_TRANSFORMER_OF_SYSTEM(systems=listing(settings.network.systems)).refusal()
    return Catalogue(**tables)


def _without_spurs(conductors: pd.DataFrame, systems: tuple[str, ...]) -> pd.DataFrame:
    widest = min(max(_PHASE_COUNTS[system] for system in systems), conductors["phase_count"].max())
    return conductors[conductors["phase_count"] >= widest].reset_index(drop=True)


def stored_table(kind: str, rows: list[dict[str, Any]]) -> pd.DataFrame:
    """A catalogue from a plan's summary. Before format 2 everything in it was three-phase."""
    table = pd.DataFrame(
        [{"phase_count": 3, "system": "3ph", "source": "", "code": ""} | row for row in rows]
    )
    kinds = {"name": object, "system": object, "kind": object, "source": object, "phase_count": int}
    if kind == "conductors":  # before format 3 they had no mechanical figures
        table, kinds["estimated"] = with_estimates(table), bool
    kinds |= dict.fromkeys(("code", "assembly", "duty", "unit"), object)
    return table[list(COLUMNS[kind])].astype({name: kinds.get(name, float) for name in COLUMNS[kind]})


@cache
def preset_table(preset: str, kind: str) -> pd.DataFrame:
    """Read with the default settings: the user's decimal mark and encoding are about the user's files."""
    with open_files(IoSettings(), FindingLog()) as files:
        own = (_PRESETS / preset / f"{kind}.csv").exists()
        folder = _PRESETS / preset if own else _PRESETS  # some serve all
        table = _read(kind, files.entries(folder / f"{kind}.csv")[0], files, "3ph")
        files.log.raise_errors()
    return table


def _read(kind: str, entry: Entry, files: Files, usual: str) -> pd.DataFrame:
    """`usual` is the system that a row is for, unless it says otherwise."""
    product = kind.replace("assemblies", "assembly").removesuffix("s").replace("_", " ")
    sheet = open_sheet(_ROLES[f"{product} catalogue"], entry, LayerSettings(), files)
    if not len(sheet):
        raise sheet.entry.refusal(say.CATALOGUE_EMPTY(kind=kind))
    reader = {
        "assemblies": _assemblies,
        "materials": _materials,
        "conductors": _conductors,
        "transformers": _transformers,
        "service_cables": _service_cables,
        "fuses": _fuses,
        "mv_conductors": _mv_conductors,
        "poles": _poles,
    }
    table = reader[kind](sheet, usual).assign(
        **{name: pd.Series(sheet.text(name)) for name in ("source", "code")}
    )
    return table[list(COLUMNS[kind])].reset_index(drop=True)


def _require(sheet: Sheet, *needs: tuple[str, ...]) -> None:
    """Every row must fill one column of each group."""
    if absent := [names[0] for names in needs if not any(map(sheet.has, names))]:
        raise sheet.entry.refusal(
            say.COLUMNS_LACKING(absent=listing(absent), columns=listing(sheet.table.columns, ALL))
        )
    for names in needs:
        blank = np.all([is_blank(sheet.text(name)) for name in names], axis=0)
        sheet.note_rows(say.VALUE_MISSING(name=names[0]), blank)


def _assumed(sheet: Sheet, name: str, values: Floats, usual: float) -> Floats:
    if np.isnan(values).any():
        sheet.note(say.VALUE_ASSUMED(name=name, usual=usual))
    return np.nan_to_num(values, nan=usual)


def _refuse_repeats(sheet: Sheet, name: str, values: pd.Series) -> None:
    repeated = (values.duplicated() & values.notna() & (values != "")).to_numpy()
    sheet.note_rows(say.CATALOGUE_DUPLICATE(name=name), repeated)


def _assemblies(sheet: Sheet, _usual: str) -> pd.DataFrame:
    _require(sheet, ("assembly",), ("code",), ("quantity",))
    return assemblies(sheet)


def _materials(sheet: Sheet, _usual: str) -> pd.DataFrame:
    _require(sheet, ("code",), ("cost", "labour"))
    _refuse_repeats(sheet, "code", pd.Series(sheet.text("code")))
    return materials(sheet)


def _cables(sheet: Sheet, usual_count: int, **impedance: Floats) -> pd.DataFrame:
    """What lines and service cables share."""
    table = pd.DataFrame({"name": sheet.text("name"), **impedance, "cost_m": sheet.number("cost_m")})
    table["ampacity_a"] = ampacities_a(sheet, "ampacity_a", sheet.number("ampacity_a", above=True))
    counts = unit_phases(sheet, "phase_count")
    table["phase_count"] = [int(text) if text.isdigit() else len(text) or usual_count for text in counts]
    sheet.note_rows(say.RESISTANCE_ZERO(), (table["r_ohm_km"] == 0).to_numpy())
    _refuse_repeats(sheet, "name", table["name"].str.casefold())
    return table.sort_values(_SMALLEST_FIRST, ascending=[False, True, True, True])


def _service_cables(sheet: Sheet, usual: str) -> pd.DataFrame:
    _require(sheet, ("name",), ("r_ohm_km",), ("ampacity_a",), ("cost_m",))
    ohms = {"r_ohm_km": sheet.number("r_ohm_km")}
    return _cables(sheet, 3, r_ohm_km=ohms["r_ohm_km"] * impedance_factors(sheet, ohms).get("r_ohm_km", 1))


def _conductors(sheet: Sheet, usual: str) -> pd.DataFrame:
    _require(sheet, ("name",), ("r_ohm_km", "r1_ohm_km"), ("ampacity_a",), ("cost_m",))
    neutral_a = ampacities_a(sheet, "neutral_ampacity_a", sheet.number("neutral_ampacity_a", above=True))
    figures = impedances(sheet) | cable_mechanics(sheet)
    table = with_estimates(_cables(sheet, _PHASE_COUNTS[usual], **figures, neutral_ampacity_a=neutral_a))
    table["x_ohm_km"] = _assumed(sheet, "x_ohm_km", table["x_ohm_km"].to_numpy(), _USUAL_X_OHM_KM)
    like_phase = {"rn_ohm_km": "r_ohm_km", "xn_ohm_km": "x_ohm_km", "neutral_ampacity_a": "ampacity_a"}
    return table.fillna({neutral: table[phase] for neutral, phase in like_phase.items()})


def _mv_conductors(sheet: Sheet, _usual: str) -> pd.DataFrame:
    _require(sheet, ("name",), ("r_ohm_km",), ("ampacity_a",), ("cost_m",))
    table = mv_conductors(sheet)
    _refuse_repeats(sheet, "name", table["name"].sort_index().str.casefold())
    return table


def _poles(sheet: Sheet, _usual: str) -> pd.DataFrame:
    _require(sheet, ("name",), ("length_m",), ("top_kn",), ("cost",))
    table = pole_types(sheet)
    _refuse_repeats(sheet, "name", table["name"].sort_index().str.casefold())
    return table


def _transformers(sheet: Sheet, usual: str) -> pd.DataFrame:
    _require(sheet, ("kva",), ("no_load_w",), ("load_loss_w", "total_loss_w"), ("cost",))
    table = pd.DataFrame(
        {
            "kva": ratings_kva(sheet, sheet.number("kva", above=True)),
            "system": catalogue_systems(sheet, usual),
            **transformer_losses(sheet),
            "uk_pct": _assumed(
                sheet, "uk_pct", per_cents(sheet, "uk_pct", sheet.number("uk_pct", 0, 50)), _USUAL_UK_PCT
            ),
            "cost": sheet.number("cost"),
            "install_cost": np.nan_to_num(sheet.number("install_cost")),
        }
    )
    _refuse_repeats(
        sheet,
        Phrase("kva and system"),
        (table["kva"].astype(str) + table["system"])[table["kva"].notna()].reindex(table.index),
    )
    sheet.note_rows(say.INSTALL_ABOVE_COST(), (table["install_cost"] > table["cost"]).to_numpy())
    wrong = (table["load_loss_w"] > 200 * table["kva"]) | (
        table["load_loss_w"].isna() & (sheet.text("total_loss_w") == "0")
    )
    sheet.note_rows(say.LOSSES_IMPOSSIBLE(), wrong.to_numpy())
    return table.sort_values(["kva", "system"])


def _fuses(sheet: Sheet, _usual: str) -> pd.DataFrame:
    _require(sheet, ("rating_a",), ("cost",))
    table = pd.DataFrame({name: sheet.number(name, above=True) for name in ("rating_a", "melt_5s_a")})
    _refuse_repeats(sheet, "rating_a", table["rating_a"])
    sheet.note_rows(say.MELTS_AT_RATING(), (table["melt_5s_a"] <= table["rating_a"]).to_numpy())
    return table.assign(cost=sheet.number("cost")).sort_values("rating_a")
