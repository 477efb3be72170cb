"""Columns that may change the network: read where name and cells agree on a meaning, and else named."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pandas as pd

from pseeds_gis.read import numbers, states, units
from pseeds_gis.read.log import ALL
from pseeds_gis.read.names import COLUMNS
from pseeds_gis.read.spelling import spaced, squash
from pseeds_gis.read.table.cells import texts_of
from pseeds_gis.read.table.columns import used_columns
from pseeds_gis.read.table.phase_words import are_phases
from pseeds_gis.read.table.sheet import FLAGS, Sheet
from pseeds_gis.schema.messages import reading as say
from pseeds_gis.schema.wording import Phrase, listing

MOST_PARALLEL, MOST_DWELLINGS = 12, 2000
_CELLS_SHOWN = 4
#: Told a heading and its different cells that are not blank.
Test = Callable[[str, set[str]], bool]


@dataclass(frozen=True)
class Hint:
    """How a column shows that it bears on one of our fields. A pattern's spaces may be absent."""

    field: str
    about: str
    plain: str  #: a whole heading that is read, if the cells pass the test
    likely: str  #: words in a heading that is named in a warning otherwise
    passes: Test
    harmless: str = "0"  #: cells that change nothing, whatever the column means


def _squashed(cells: set[str]) -> set[str]:
    return {squash(cell.removesuffix(".0")) for cell in cells}


def _are_flags(cells: set[str]) -> bool:
    return _squashed(cells) <= FLAGS.keys()


def _is_status(heading: str, cells: set[str]) -> bool:
    known = states.STATUS.keys() - states.UNWORN | states.CODES.get(squash(heading), {}).keys()
    return bool(_squashed(cells) & known)


def _is_status_flag(heading: str, cells: set[str]) -> bool:
    return bool(states.heading_status(heading)) and _are_flags(cells)


def _is_switch(heading: str, cells: set[str]) -> bool:
    if states.heading_opens(heading) is not None and _are_flags(cells):
        return True
    return bool(_squashed(cells) & states.switch_words(heading, _squashed(cells)).keys())


def _values(cells: set[str]) -> list[float]:
    """NaN for a cell that is no number."""
    readings = [numbers.read_number(units.split_unit(cell)[0]) for cell in cells]
    return [r.with_point or r.with_comma or (0.0 if r.is_number else float("nan")) for r in readings]


def _counts(most: int) -> Test:
    return lambda _, cells: all(value.is_integer() and 0 <= value <= most for value in _values(cells))


def _between(least: float, most: float) -> Test:
    """Bare numbers only: a cell with a unit of this quantity has been recognised by it."""
    return lambda _, cells: (
        all(value == 0 or least <= value <= most for value in _values(cells))
        and not any(units.split_unit(cell)[1] for cell in cells)
    )


_COUNT = "(n|no|nr|nro|num|number|numero|qty|qtd|qtde|cant|cantidad|quantidade|total) (of |de )?"
_STATE = "status|state|estado|estatus|situacao|situacion"
_LIFE = "life ?cycle|lifecycle\\w*|ciclo de vida|sit ativ|sitcont"
_DWELLINGS = (
    "dwellings|flats|apartments|households|homes|families|viviendas|apartamentos|departamentos|hogares"
    "|familias|domicilios|moradias|economias|(dwelling|housing|residential) units"
)
_STATUS = Hint(
    "status",
    Phrase("what is in service"),
    f"((asset|service|line|operational|operating|op|construction|const|account|customer|meter|connection"
    f"|supply) )?({_STATE})|({_LIFE})( (s|st|sta|status|state|stage))?|({_STATE}) (de |del |do |da )?"
    "(servicio|servico|operativo|operacion|operacao|operacional|cliente|suministro|ligacao|red|rede)",
    f"{_STATE}|{_LIFE}|\\w+status",
    _is_status,
    harmless="",
)
_IN_SERVICE = Hint(
    "in_service",
    _STATUS.about,
    ".*",
    "in ?service|out of service|proposed|planned|disconnect\\w*|abandon\\w*|retire\\w*|decommission\\w*"
    "|de ?energi[sz]\\w*|fuera de servicio|desligad[oa]|desconectad[oa]",
    _is_status_flag,
)
_OPEN = Hint(
    "open",
    Phrase("what is switched off"),
    f"(is )?(normally )?(open|closed)|abiert[oa]|abert[oa]|cerrad[oa]|fechad[oa]|p n ope|open closed"
    f"|((switch|sw|normal|norm|present|current) )*({_STATE}|position|posit|pos|posicion|posicao)"
    "( (normal|a|chave|interruptor))?",
    "switch\\w*|open|closed|normal ?pos\\w*|abiert[oa]|abert[oa]|seccionador\\w*|chave|interruptor",
    _is_switch,
)
_PARALLEL = Hint(
    "parallel",
    Phrase("cables in parallel"),
    f"({_COUNT})?((cables|cabos|conductors|circuits) )?((in|en|em) )?(parallel|paralelos?)"
    f"( (count|cables|runs|circuits))?|({_COUNT})?(runs|ternas)"
    f"|({_COUNT})?(conductors|cables|cond|conductores|condutores|cabos) (per|por) (phase|fase)",
    f"parallel\\w*|paralel\\w*|runs|ternas|(per|por) (phase|fase)|{_COUNT}(circuits|circuitos|cables|cabos)",
    _counts(MOST_PARALLEL),
    harmless="0 1 false no",
)
_FLATS = Hint(
    "dwellings",
    Phrase("the number of dwellings"),
    f"(building )?({_COUNT})?({_DWELLINGS})( count)?|(dwelling|household) count",
    f"{_DWELLINGS}|dwelling|units|unidades|{_COUNT}(customers|meters|clientes|usuarios|medidores|ucs?)",
    _counts(MOST_DWELLINGS),
    harmless="0 1",
)
_PHASES = Hint(
    "phases",
    Phrase("phases"),
    "(phases?|fases?) (desig\\w*|code|conn\\w*|conex\\w*|conectadas?|ligadas?|ligacao|id)"
    "|(connected|supply|service|cod|codigo) (phases?|fases?)|faseamento|ph",
    "phase\\w*|fases?|faseamento",
    lambda _, cells: are_phases(cells),
    harmless="",
)
_RATED = "((rated|nominal|nom|nameplate|installed) )?"
_KVA = Hint(
    "kva",
    Phrase("the rating"),
    f"{_RATED}(rating|capacity|power|size|sn|potencia|capacidad|capacidade)( (nom|nominal|instalada))?",
    "\\w*kva\\w*|mva|rating|rated\\w*|capac\\w*|potencia|pot",
    _between(5, 3150),
)
_AMPS = Hint(
    "ampacity_a",
    Phrase("the rating"),
    "(norm|normal|rated|max) (amps|current)|(current|thermal|amp) rating|rating( a)?|i (nom|n|z|adm)"
    "|(corriente|corrente) (nom|nominal|max|maxima|admisible|admissivel)",
    "rating|rated\\w*|ampac\\w*|capac\\w*",
    _between(20, 2000),
)
_OHMS = Hint("r_ohm_km", Phrase("the resistance"), "", "resist\\w*|ohms?|impedan\\w*", lambda *_: False)
#: In order: a column takes the first meaning that it passes for.
_HINTS = {
    "customers": (_STATUS, _IN_SERVICE, _FLATS, _PHASES),
    "poles": (_STATUS, _IN_SERVICE),
    "existing_lines": (_OPEN, _STATUS, _IN_SERVICE, _PARALLEL, _PHASES, _AMPS, _OHMS),
    "existing_transformers": (_STATUS, _IN_SERVICE, _KVA, _PHASES),
    "fuses": (_STATUS, _IN_SERVICE),
    "switches": (_OPEN, _STATUS, _IN_SERVICE),
    "mv": (_STATUS, _IN_SERVICE),
}
#: With one of these read, nothing more is needed of the field's kind.
_SETTLED_BY = {
    "phases": ("phases", "phase_count", "system", "kva_a", "kw_a"),
    "r_ohm_km": ("r_ohm_km", "r1_ohm_km"),
    **{name: (name,) for name in ("kva", "ampacity_a", "parallel", "dwellings")},
}
#: Even under our own name, these are read only if their cells pass.
_TESTED = ("in_service", "parallel", "dwellings")


def _cells_of(table: pd.DataFrame, column: str) -> set[str]:
    cells = set(texts_of(table[column].dropna()))
    return {cell for cell in cells if cell.casefold() not in numbers.BLANKS}


def _free(sheet: Sheet) -> Iterator[tuple[str, str]]:
    """Each unused column, and its words."""
    used = used_columns(sheet.spec, sheet.table, sheet.columns)
    for column in sheet.table.columns[~sheet.table.columns.duplicated(keep=False)]:
        if column not in used and len(column) < 100:
            yield column, spaced(column)


def _is_plain(hint: Hint, column: str, name: str) -> bool:
    if hint is _IN_SERVICE:
        return bool(states.heading_status(column))
    return bool(name and re.fullmatch(hint.plain.replace(" ", " ?"), name))


def read_hinted(sheet: Sheet) -> None:
    """Add the columns whose meaning is plain to the sheet's."""
    settled = set(sheet.spec.columns)
    if sheet.spec.columns.get("status") == "" and "in_service" not in settled:
        settled.add("in_service")
        sheet.columns.pop("in_service", None)
    hints = [hint for hint in _HINTS.get(sheet.role, ()) if hint.field not in settled]
    for hint in hints:
        column = sheet.columns.get(hint.field)
        tested = column and hint.field in _TESTED and hint.field not in sheet.spec.values
        if column and tested and not hint.passes(column, _cells_of(sheet.table, column)):
            del sheet.columns[hint.field]
    # Where a line's or a switch's `status` is open or closed, it is the state of the switch.
    status = sheet.columns.get("status") if _STATUS in hints and _OPEN in hints else None
    if status and "open" not in sheet.columns and "status" not in sheet.spec.values:
        cells = _cells_of(sheet.table, status)
        if _is_switch(status, cells) and not _is_status(status, cells):
            sheet.columns["open"] = sheet.columns.pop("status")
    for column, name in _free(sheet):
        for hint in hints:
            if hint.field in sheet.columns or not _is_plain(hint, column, name):
                continue
            if (cells := _cells_of(sheet.table, column)) and hint.passes(column, cells):
                sheet.columns[hint.field] = column
                break


def warn_of_unread(sheet: Sheet) -> None:
    """Name the unused columns that look as if they change the network."""
    ignored = {field for field, theirs in sheet.spec.columns.items() if not theirs}
    ignored |= {"in_service"} if "status" in ignored else set()
    hints = [
        hint
        for hint in _HINTS.get(sheet.role, ())
        if hint.field not in ignored and not any(map(sheet.has, _SETTLED_BY.get(hint.field, ())))
    ]
    for column, name in _free(sheet):
        hint = next((hint for hint in hints if _is_likely(hint, column, name)), None)
        if hint and (cells := _cells_of(sheet.table, column)) and not _is_harmless(hint, column, cells):
            field = hint.field if hint.field in COLUMNS[sheet.role] else "status"
            shown = listing((repr(cell[:30]) for cell in sorted(cells)[:ALL]), _CELLS_SHOWN)
            sheet.note(
                say.COLUMN_UNREAD(column=column, cells=shown, about=hint.about, name=field, role=sheet.role)
            )


def _is_likely(hint: Hint, column: str, name: str) -> bool:
    # An address has a state, and a survey form's server has a status of its own.
    if name.startswith("addr") or column.startswith("_") or (name == "state" and hint is _STATUS):
        return False
    # On a line, a `status` is likelier to be its life cycle than a switch's position.
    plain = hint is not _OPEN and _is_plain(hint, column, name)
    return plain or bool(re.search(rf"\b({hint.likely})\b", name))


def _is_harmless(hint: Hint, column: str, cells: set[str]) -> bool:
    found = _squashed(cells)
    if hint is _IN_SERVICE and _is_status_flag(column, cells):
        return {FLAGS[cell] for cell in found} == {states.heading_status(column) == states.EXISTING}
    if hint is _IN_SERVICE and states.heading_status(column) == states.EXISTING:
        return all(re.search(r"(19|20)\d\d", cell) for cell in cells)  # the date on which it was built
    if hint is _STATUS and {states.STATUS.get(cell) for cell in found} == {states.EXISTING}:
        return True
    return found <= set(hint.harmless.split())
