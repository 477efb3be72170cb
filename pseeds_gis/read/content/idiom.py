"""How a layer writes things, learnt by having the readers say what each of its cells means."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.read import units
from pseeds_gis.read.content.phases import read_phases, unit_phases
from pseeds_gis.read.content.status import open_states, statuses
from pseeds_gis.read.content.taps import source_voltages_pu
from pseeds_gis.read.files.domains import Meaning, code_key, meaning
from pseeds_gis.read.log import FindingLog
from pseeds_gis.read.original import Idiom
from pseeds_gis.read.spelling import is_among, matching_columns
from pseeds_gis.read.table.cells import cell_text, texts_of
from pseeds_gis.read.table.coded import settle_codes
from pseeds_gis.read.table.columns import DEMAND_COLUMNS, vocabulary
from pseeds_gis.read.table.sheet import Sheet

#: The columns that a hand-back fills even where no row of the layer has a value in them yet.
_FILLED_LATER = (
    "node_id", "pole_id", "trafo_id", "from_node", "to_node", "from_pole", "to_pole", "phases", "open",
    "conductor", "length_m", "kva", "source_pu", "rating_a", "line_id", "pole_type", "pole_no", "lot",
    "drop_cable", "at_node",
)  # fmt: skip
#: A layer in which nothing is open has only one word of the pair.
_OPPOSITES = (
    "yes no", "y n", "true false", "t f", "1 0", "s n", "sim não", "si no", "open closed", "abierto cerrado",
    "aberto fechado", "abierta cerrada", "aberta fechada", "existing new", "existente nuevo",
    "active inactive", "activo inactivo", "ativo inativo", "at ds",
)  # fmt: skip
_ALPHABETS = ("ABC", "RST", "RYB", "UVW", "123", ("L1", "L2", "L3"), ("Red", "Yellow", "Blue"))
_PHASE_SETS = ("A", "B", "C", "AB", "BC", "AC", "ABC")
_SAME_UNIT = {"r1": "r", "x1": "x", "r0": "r", "x0": "x"}
#: Enough cells to tell a column's unit.
_SAMPLE = 500


def idiom_of(sheet: Sheet, table: pd.DataFrame, neutral_pu: float) -> Idiom:
    """`table` is what was read from the sheet."""
    assert sheet.given is not None
    given = sheet.given.table.loc[:, ~sheet.given.table.columns.duplicated()]
    rows = given.loc[sheet.table.index]
    columns = {ours: theirs for ours, theirs in sheet.columns.items() if theirs in given}
    columns |= _blank_columns(sheet, given)
    closed = {*sheet.columns, *sheet.spec.columns}
    if any(sheet.spec.columns.get(name) for name in DEMAND_COLUMNS):
        closed |= set(DEMAND_COLUMNS)
    readers: dict[str, Callable[[Sheet], Iterable[Any]]] = {
        "phases": read_phases if sheet.role != "existing_transformers" else _unit_phases("phases"),
        "mv_phases": _unit_phases("mv_phases"),
        "status": statuses,
        "in_service": statuses,
        "open": open_states,
        "existing": lambda probe: probe.flag("existing"),
        "tap_pos": lambda probe: source_voltages_pu(probe, neutral_pu),
        "source_pu": lambda probe: source_voltages_pu(probe, neutral_pu),
    }
    words, amounts, coded = {}, {}, []
    for ours, theirs in columns.items():
        if _is_listed(sheet, ours, given[theirs]):
            coded.append(ours)
        if ours in readers or ours in coded or ours == "conductor":
            words[ours] = _words(sheet, ours, given[theirs], readers.get(ours) or _plain_reader(ours))
        if units.has_unit(ours) and ours not in ("x", "y"):
            amounts[ours] = _amount(sheet, ours, rows[theirs], table)
    # Positions and codes of taps are chosen from their words, and a voltage per unit is a quantity.
    if "tap_pos" in columns or (words.get("source_pu") and _are_positions(words["source_pu"])):
        coded.append("tap_pos" if "tap_pos" in columns else "source_pu")
    deciding = [columns[name] for name in ("voltage", "status", "in_service") if name in columns]
    deciding += [
        c for name in (*sheet.spec.keep, *sheet.spec.drop) for c in matching_columns(name, given.columns)
    ]
    usual = {name: _code(next(iter(_by_frequency(rows[name])), None)) for name in deciding}
    return Idiom(columns, sorted(closed - columns.keys()), amounts, words, coded, usual)


def _unit_phases(name: str) -> Callable[[Sheet], Iterable[Any]]:
    return lambda probe: unit_phases(probe, name)


def _plain_reader(name: str) -> Callable[[Sheet], Iterable[Any]]:
    return lambda probe: probe.number(name) if units.has_unit(name) else probe.text(name)


def _blank_columns(sheet: Sheet, given: pd.DataFrame) -> dict[str, str]:
    """Those that were not recognised only because they are empty."""
    free = [c for c in given.columns if c not in sheet.columns.values() and given[c].isna().all()]
    found = {}
    for ours, aliases in vocabulary(sheet.role).items():
        if ours not in sheet.columns and (ours in _FILLED_LATER or not len(given)):
            named = sheet.spec.columns.get(ours)
            fits = (c for c in free if (is_among(c, aliases) if named is None else c == named))
            if theirs := next(fits, None):
                found[ours] = free.pop(free.index(theirs))
    return found


def _is_listed(sheet: Sheet, ours: str, cells: pd.Series) -> bool:
    is_key = any(matching_columns(key, [str(cells.name)]) for join in sheet.spec.join for key in join.key)
    in_domain = isinstance(next(iter(cells.dropna()), None), Meaning)
    return ours in sheet.spec.values or in_domain or (is_key and ours == "conductor")


def _by_frequency(cells: pd.Series) -> list[Any]:
    counts = Counter(cell for cell in cells.dropna().tolist() if cell_text(cell))
    return sorted(counts, key=lambda cell: (-counts[cell], str(cell)))


def _code(cell: Any) -> Any:
    code = cell.code if isinstance(cell, Meaning) else cell
    code = code.item() if isinstance(code, np.generic) else code
    return code if code is None or isinstance(code, str | int | float) else str(code)


def _words(
    sheet: Sheet, ours: str, column: pd.Series, read: Callable[[Sheet], Iterable[Any]]
) -> list[tuple[Any, Any]]:
    """Each meaning with its commonest cell, or else with one that the layer could have."""
    seen = _by_frequency(column)
    domain = next((cell.domain for cell in seen if isinstance(cell, Meaning)), {})
    cells = [*seen, *(meaning(text, code) for code, text in domain.items())]
    cells += [key for key in sheet.spec.values.get(ours, {}) if key != "*"]
    if not (domain or ours in sheet.spec.values):
        cells += _unseen(ours, seen, _meanings(sheet, ours, seen, read) if "phases" in ours else [])
    words: dict[Any, Any] = {}
    for cell, meant in zip(cells, _meanings(sheet, ours, cells, read), strict=True):
        if not pd.isna(meant) and meant != "":
            words.setdefault(_code(meant), _code(cell))
        if isinstance(cell, Meaning) and ours == "conductor":  # the catalogue may go by the codes
            words.setdefault(code_key(cell.code), _code(cell))
    return list(words.items())


def _meanings(sheet: Sheet, ours: str, cells: list[Any], read: Callable[[Sheet], Iterable[Any]]) -> list[Any]:
    """By a sheet that has only this column, and the tap changer if the layer describes one."""
    changer: dict[str, str] = {
        name: sheet.columns[name] for name in ("tap_mid", "tap_pct") if name in sheet.columns
    }
    heading = sheet.heading(ours)
    table = pd.DataFrame({heading: pd.Series(cells, dtype=object)})
    for theirs in changer.values():
        table[theirs] = next(iter(_by_frequency(sheet.table[theirs])), None)
    defaults = {name: value for name, value in sheet.spec.defaults.items() if name in ("tap_mid", "tap_pct")}
    probe = replace(
        sheet,
        spec=sheet.spec.model_copy(update={"defaults": defaults}),
        log=FindingLog(),
        table=table,
        shapes=np.full(len(table), None),
        columns={ours: heading, **changer},
        _texts={},
    )
    settle_codes(probe)
    return list(read(probe))


def _unseen(ours: str, seen: list[Any], meanings: list[Any]) -> list[Any]:
    """Cells in the manner of those that the column has."""
    texts = [cell_text(cell) for cell in seen]
    if "phases" in ours:
        return _phase_cells(dict(zip(texts, meanings, strict=True)))
    if ours in ("tap_pos", "source_pu"):
        return _tap_cells(texts) if ours == "tap_pos" or set(texts) - {"1"} else []
    cells: list[Any] = []
    for text, pair in product(texts, map(str.split, _OPPOSITES)) if ours != "conductor" else ():
        if text.casefold() in pair:
            other = pair[1 - pair.index(text.casefold())]
            cells.append(other.upper() if text.isupper() else other.title() if text.istitle() else other)
    return cells


def _tap_cells(texts: list[str]) -> list[str]:
    """The other positions of the usual changer."""
    for marks in ("1 2 3 4 5", "-2 -1 0 1 2", "A B C D E", "I II III IV V"):
        if texts and set(texts) <= set(marks.split()):
            return marks.split()
    numbered = re.fullmatch(r"(\D+)[1-5](\D*5?)|()[1-5](\D+5)", texts[0]) if texts else None
    before, after = [part for part in numbered.groups() if part is not None] if numbered else ("", "")
    return [f"{before}{position}{after}" for position in range(1, 6)] if numbered or not texts else []


def _are_positions(words: list[tuple[Any, Any]]) -> bool:
    return not any(
        cell_text(meant) == cell_text(cell) or "." in cell_text(cell) for meant, cell in words
    ) or (len(words) == 5 and all(re.fullmatch(r"-?\d", cell_text(cell)) for _, cell in words))


def _phase_cells(seen: dict[str, str]) -> list[str]:
    """All sets of phases, in the spelling that accounts for most of the cells."""

    def spelled(phases: str, alphabet: Any, between: str, neutral: str, cyclic: bool, lower: bool) -> str:
        letters = "CA" if cyclic and phases == "AC" else phases
        text = between.join(alphabet["ABC".index(letter)] for letter in letters) + neutral
        return text.lower() if lower else text

    named = [(text, phases) for text, phases in seen.items() if phases in _PHASE_SETS]
    betweens = ["", *sorted({mark for text, _ in named for mark in re.findall(r"\W+", text)})]
    neutrals = ["", *(f"{between}N" for between in betweens)]
    styles = product(_ALPHABETS, betweens, neutrals, (False, True), (False, True))
    best = max(styles, key=lambda style: sum(spelled(phases, *style) == text for text, phases in named))
    return [spelled(phases, *best) for phases in _PHASE_SETS] if named else []


def _amount(sheet: Sheet, ours: str, cells: pd.Series, table: pd.DataFrame) -> tuple[float, str, str]:
    """The factor is measured, so it includes whatever the readers made of the column's unit."""
    texts = texts_of(cells.iloc[:_SAMPLE])
    parts = [units.split_unit(text) for text in texts]
    endings = [text[len(number) :] for text, (number, _) in zip(texts, parts, strict=True)]
    ending = next(iter(_by_frequency(pd.Series(endings, dtype=object)[texts != ""].add("."))), ".")[:-1]
    written = np.array(
        [
            _number(number) if end == ending else np.nan
            for (number, _), end in zip(parts, endings, strict=True)
        ]
    )
    read = _as_read(sheet, ours, table)[:_SAMPLE]
    known = (written > 0) & (read > 0) if len(read) == len(written) else np.zeros(0, dtype=bool)
    factor = float(np.median(read[known] / written[known])) if known.any() else np.nan
    if np.isclose(factor, 1):
        factor = 1.0
    elif ours not in DEMAND_COLUMNS or ours.startswith("kva"):  # the others need more than a unit
        (stated,) = _meanings(sheet, ours, [f"1{ending}"], lambda probe: probe.number(ours))
        factor = float(stated) if np.isnan(factor) or np.isclose(stated, factor) else factor
    commas = any("," in number and "." not in number for number, _ in parts)
    return factor, ending, "," if commas else "."


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def _as_read(sheet: Sheet, ours: str, table: pd.DataFrame) -> np.ndarray:
    """What each cell became. A column of demand has become kVA."""
    kind, _, rest = ours.partition("_")
    if sheet.role == "customers" and ours in DEMAND_COLUMNS:
        names = [f"kva_{rest}"] if rest in ("a", "b", "c") else ["kva_a", "kva_b", "kva_c"]
    elif ours == "total_loss_w":
        names = ["no_load_w", "load_loss_w"]
    else:
        names = [f"{_SAME_UNIT[kind]}_{rest}" if kind in _SAME_UNIT else ours]
    if kind in ("r0", "x0") or not set(names) <= set(table.columns):
        return np.full(len(table), np.nan)
    return np.asarray(table[names].to_numpy(float).sum(axis=1))
