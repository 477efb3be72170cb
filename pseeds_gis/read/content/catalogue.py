"""The conductors and transformers for sale, from the preset or from the user's tables."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from pseeds_gis.findings import refusal
from pseeds_gis.read.content.electrical import impedances, transformer_losses
from pseeds_gis.read.content.find import named_table
from pseeds_gis.read.content.plausible import ampacities_a, per_cents, ratings_kva
from pseeds_gis.read.files.entry import Entry
from pseeds_gis.read.files.listing import Files, open_files
from pseeds_gis.read.layers import CONDUCTOR_COLUMNS, TRANSFORMER_COLUMNS, Catalogue
from pseeds_gis.read.numbers import BLANKS
from pseeds_gis.read.report import ALL, Report, listing
from pseeds_gis.read.table.cells import Floats, among, folded
from pseeds_gis.read.table.opening import open_sheet
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.settings.inputs import IoSettings, LayerSettings
from pseeds_gis.settings.model import Settings

_PRESETS = Path(__file__).parents[2] / "presets"
_WORKSHEETS = {
    "conductors": "conductors conductor cables conductores condutores cabos",
    "transformers": "transformers transformer trafos transformadores",
}
_USUAL_X_OHM_KM = 0.1
_USUAL_UK_PCT = 4.0


def read_catalogue(settings: Settings, base: Path) -> Catalogue:
    """Raises InputError with every fault of both tables."""
    with open_files(settings.io, Report()) as files:
        return read_catalogue_files(settings, base, files)


def read_catalogue_files(settings: Settings, base: Path, files: Files) -> Catalogue:
    tables = {}
    for kind, sheet_names in _WORKSHEETS.items():
        with files.report.collecting():
            if own := getattr(settings.catalogue, kind):
                tables[kind] = _read(kind, named_table(own, base, files, sheet_names), files)
            else:
                tables[kind] = _preset(settings.preset, kind).copy()
    files.report.raise_errors()
    return Catalogue(**tables)


@cache
def _preset(preset: str, kind: str) -> pd.DataFrame:
    """Read with the default settings: the user's decimal mark and encoding are about the user's files."""
    with open_files(IoSettings(), Report()) as files:
        table = _read(kind, files.entries(_PRESETS / preset / f"{kind}.csv")[0], files)
        files.report.raise_errors()
    return table


def _read(kind: str, entry: Entry, files: Files) -> pd.DataFrame:
    sheet = open_sheet(f"{kind.removesuffix('s')} catalogue", entry, LayerSettings(), files)
    if not len(sheet):
        raise refusal("catalogue_empty", f"It lists no {kind}. Add a row for each.", **sheet.where)
    return (_conductors(sheet) if kind == "conductors" else _transformers(sheet)).reset_index(drop=True)


def _require(sheet: Sheet, *needs: tuple[str, ...]) -> None:
    """Every row must fill one column of each group."""
    if absent := [names[0] for names in needs if not any(map(sheet.has, names))]:
        message = (
            f"It lacks the columns {listing(absent)}. Its header has: {listing(sheet.table.columns, ALL)}."
        )
        raise refusal("column_missing", message, **sheet.where)
    for names in needs:
        blank = np.all([among(folded(sheet.text(name)), BLANKS) for name in names], axis=0)
        sheet.note("error", "value_missing", f"{names[0]} is blank. Fill it in, or remove the row.", blank)


def _assumed(sheet: Sheet, name: str, values: Floats, usual: float) -> Floats:
    if np.isnan(values).any():
        sheet.say("warning", "value_assumed", f"Where {name} is blank, {usual:g} is used. Fill in your own.")
    return np.nan_to_num(values, nan=usual)


def _refuse_repeats(sheet: Sheet, name: str, values: pd.Series) -> None:
    repeated = (values.duplicated() & values.notna() & (values != "")).to_numpy()
    message = f"An earlier row has the same {name}. Keep one of them."
    sheet.note("error", "catalogue_duplicate", message, repeated)


def _conductors(sheet: Sheet) -> pd.DataFrame:
    _require(sheet, ("name",), ("r_ohm_km", "r1_ohm_km"), ("ampacity_a",), ("cost_m",))
    table = pd.DataFrame({"name": sheet.text("name"), **impedances(sheet), "cost_m": sheet.number("cost_m")})
    for name in ("ampacity_a", "neutral_ampacity_a"):
        table[name] = ampacities_a(sheet, name, sheet.number(name, above=True))
    message = "Its resistance is zero. Give it in ohms per kilometre."
    sheet.note("error", "value_out_of_range", message, (table["r_ohm_km"] == 0).to_numpy())
    _refuse_repeats(sheet, "name", table["name"].str.casefold())
    table["x_ohm_km"] = _assumed(sheet, "x_ohm_km", table["x_ohm_km"].to_numpy(), _USUAL_X_OHM_KM)
    like_phase = {"rn_ohm_km": "r_ohm_km", "xn_ohm_km": "x_ohm_km", "neutral_ampacity_a": "ampacity_a"}
    table = table.fillna({neutral: table[phase] for neutral, phase in like_phase.items()})
    table = table.sort_values(
        ["r_ohm_km", "ampacity_a", "cost_m", "name"], ascending=[False, True, True, True]
    )
    return table[list(CONDUCTOR_COLUMNS)]


def _transformers(sheet: Sheet) -> pd.DataFrame:
    _require(sheet, ("kva",), ("no_load_w",), ("load_loss_w", "total_loss_w"), ("cost",))
    table = pd.DataFrame(
        {
            "kva": ratings_kva(sheet, sheet.number("kva", above=True)),
            **transformer_losses(sheet),
            "uk_pct": _assumed(
                sheet, "uk_pct", per_cents(sheet, "uk_pct", sheet.number("uk_pct", 0, 50)), _USUAL_UK_PCT
            ),
            "cost": sheet.number("cost"),
            "install_cost": np.nan_to_num(sheet.number("install_cost")),
        }
    )
    _refuse_repeats(sheet, "kva", table["kva"])
    message = "Its install_cost is above its cost, which must include purchase and installation."
    sheet.note("error", "value_out_of_range", message, (table["install_cost"] > table["cost"]).to_numpy())
    message = "Its total loss is zero, or its load loss is over a fifth of its rating. Give losses in watts."
    wrong = (table["load_loss_w"] > 200 * table["kva"]) | (
        table["load_loss_w"].isna() & (sheet.text("total_loss_w") == "0")
    )
    sheet.note("error", "value_out_of_range", message, wrong.to_numpy())
    return table.sort_values("kva")[list(TRANSFORMER_COLUMNS)]
