"""Checks of what a caller passes in. Kernels trust every index, so none may be wrong."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple, get_args

import numpy as np

from solver.design import PERMUTATIONS, Design
from solver.problem import (
    ALL_PHASES,
    ANY_FUSE,
    INVERTER,
    PHASES_LOCKED,
    SINGLE_PHASE,
    SPLIT_PHASE,
    Bools,
    Floats,
    Ints,
    Problem,
)

_KINDS: dict[Any, tuple[str, str]] = {
    Floats: ("fiu", "numbers"),
    Ints: ("iu", "integers"),
    Bools: ("b", "booleans"),
}
_LARGEST = float(np.finfo(float).max)


class _Range(NamedTuple):
    least: float = 0.0
    most: float = _LARGEST
    words: str = "finite and not negative"


_POSITIVE, _FINITE = _Range(1e-300, words="finite and above 0"), _Range(-_LARGEST, words="finite")
_UNBOUNDED, _MASK = _Range(0.0, np.inf, "0 or more"), _Range(0, ALL_PHASES, f"a mask from 0 to {ALL_PHASES}")
_DESIGN_ROWS = {
    **dict.fromkeys(["conductor", "primary", "fuse"], "sections"),
    **dict.fromkeys(["transformer", "mv_phase"], "nodes"),
    **dict.fromkeys(["drop", "permutation"], "customers"),
}
_BY_PHASE = {"customers.kva", "transformers.winding_kva"}


def _falls(values: Any, _: Any) -> Any:
    return np.diff(1.0 * values, prepend=-np.inf) < 0


def _skips(size: Ints, for_sale: Bools) -> Any:
    return for_sale & ~np.isin(np.diff(size, prepend=-1), [0, 1])


def _misfits(phases: Ints, system: Ints | None) -> Any:
    system = np.zeros_like(phases) if system is None else system
    wrong = np.where(
        system == SPLIT_PHASE, phases != 3, (system == SINGLE_PHASE) & (np.bitwise_count(phases) > 1)
    )
    return wrong | (phases == 0)


#: A field, another that is read with it, what is wrong, and where. Each is tried only if both are sound.
_RELATIONS: list[tuple[str, str, str, Callable[[Any, Any], Any]]] = [
    ("drops.customer", "drops.customer", "must be sorted", _falls),
    ("curves.hours", "curves.hours", "must have some time", lambda hours, _: not hours.any()),
    ("fuses.rating_a", "fuses.rating_a", "must be sorted", _falls),
    ("fuses.for_sale", "fuses.for_sale", "must have one on sale", lambda sale, _: not sale.any()),
    (
        "conductors.for_sale",
        "conductors.for_sale",
        "must put those on sale first",
        lambda sale, _: _falls(~sale, _),
    ),
    ("conductors.size", "conductors.for_sale", "must count up from 0", _skips),
    ("transformers.phases", "transformers.system", "must suit the system", _misfits),
    (
        "customers.phases",
        "customers.kva",
        "must cover the load",
        lambda mask, kva: (kva > 0) @ [1, 2, 4] & ~mask > 0,
    ),
    (
        "economics.level_hours",
        "economics.load_levels",
        "must match the levels",
        lambda a, b: np.size(a) != np.size(b),
    ),
    (
        "economics.primary_shares",
        "economics.primary_shares",
        "must be three",
        lambda shares, _: np.size(shares) != 3,
    ),
    (
        "design.drop",
        "drops.customer",
        "must be the customer's own",
        lambda drop, owner: (drop >= 0) & (np.r_[owner, -1][drop] != np.arange(len(drop))),
    ),
]


def validate(problem: Problem, design: Design | None = None, name: str = "design") -> None:
    """Raise one ValueError that names every bad field."""
    tables = {
        table: values
        for table, values in (vars(problem) | {"design": design}).items()
        if is_dataclass(values)
    }
    count = {"fuses": 0, "curves": 0} | {
        table: len(np.atleast_1d(next(iter(vars(tables[table]).values())))) for table in tables
    }
    ranges, steps = _ranges(count), np.size(problem.curves.hours) if problem.curves else 0
    shapes: dict[str, tuple[int, ...]] = dict.fromkeys(["curves.hours", "curves.sun"], (steps,))
    shapes |= dict.fromkeys(["curves.level", "curves.spread"], (count["curves"], steps))
    faults = {"pole_spacing_m": _fault("pole_spacing_m", problem.pole_spacing_m, float, (), ranges)}
    for table, values in tables.items():
        for field in fields(values):
            column, rows = (
                f"{table}.{field.name}",
                count[_DESIGN_ROWS[field.name] if values is design else table],
            )
            shape = shapes.get(column, (rows, 3) if column in _BY_PHASE else (rows,))
            faults[column] = _fault(column, getattr(values, field.name), field.type, shape, ranges)
    for column, other, fault, find in _RELATIONS:
        if faults.get(column) == "" and not faults[other]:
            values, others = (
                getattr(tables[path.split(".")[0]], path.split(".")[1]) for path in (column, other)
            )
            faults[column] = "" if values is None else _first(np.asarray(find(values, others)), fault, values)
    lines = [
        f"\n- {column.replace('design.', name + '.')} {fault}" for column, fault in faults.items() if fault
    ]
    if lines:
        raise ValueError("The solver's input is not valid:" + "".join(lines))


def _ranges(count: dict[str, int]) -> dict[str, _Range]:
    """Those that differ from the default."""

    def row_of(table: str, least: int = -1) -> _Range:
        return _Range(
            least, count[table] - 1, f"a row of {table} (it has {count[table]}){', or -1' * (least < 0)}"
        )

    groups = {
        "nodes.x_m nodes.y_m customers.kva drops.cost conductors.x_ohm_km conductors.xn_ohm_km": _FINITE,
        "nodes.existing design.transformer customers.fed_by": row_of("transformers"),
        "sections.existing design.conductor": row_of("conductors"),
        "sections.from_node sections.to_node drops.node": row_of("nodes", 0),
        "drops.customer": row_of("customers", 0),
        "customers.curve": row_of("curves") if count["curves"] else _FINITE,  # unused without them
        "sections.existing_fuse design.fuse": row_of("fuses", ANY_FUSE),
        "transformers.system": _Range(0, SINGLE_PHASE, "THREE_PHASE, SPLIT_PHASE or SINGLE_PHASE"),
        "transformers.kind": _Range(0, INVERTER, "TRANSFORMER, GENERATOR or INVERTER"),
        "conductors.size": _FINITE,
        "fuses.rating_a fuses.grading fuses.voltage_factor transformers.volts_ln": _POSITIVE,
        "electrical.max_winding electrical.lateral_kva electrical.max_dip_pu": _UNBOUNDED,
        "economics.max_cable_kinds": _Range(1.0, np.inf, "1 or more"),
        "customers.pf": _Range(1e-300, 1.0, "above 0, and at most 1"),
        "design.drop": row_of("drops"),
        "design.permutation": _Range(0, len(PERMUTATIONS) - 1, "a row of PERMUTATIONS"),
        "customers.phases conductors.phases transformers.phases design.mv_phase": _MASK,
        "customers.phase_rule": _Range(0, PHASES_LOCKED, "PHASES_FREE, PHASES_PRICED or PHASES_LOCKED"),
        "sections.primary_cost economics.budget electrical.v_max_pu electrical.max_loading": _UNBOUNDED,
        "conductors.ampacity_a conductors.neutral_ampacity_a drops.ampacity_a transformers.fault_a": _Range(
            1e-300, np.inf, "above 0"
        ),
        "transformers.kva transformers.source_pu electrical.volts_ln economics.years": _POSITIVE,
        "electrical.power_factor electrical.start_power_factor electrical.z_share": _Range(
            0.0, 1.0, "from 0 to 1"
        ),
        "economics.discount_rate economics.energy_growth customers.growth customers.sigma_growth": _Range(
            -1 + 1e-9, words="finite and above -1"
        ),
    }
    return {name: allowed for names, allowed in groups.items() for name in names.split()}


def _fault(name: str, values: Any, kind: Any, shape: tuple[int, ...], ranges: dict[str, _Range]) -> str:
    if type(None) in get_args(kind):
        if values is None:
            return ""
        kind = get_args(kind)[0]
    if kind in _KINDS:
        codes, words = _KINDS[kind]
        if (
            not isinstance(values, np.ndarray)
            or values.shape != shape
            or (shape[0] and values.dtype.kind not in codes)
        ):
            return f"must be an array of {words} of shape {shape}"
    elif np.asarray(values).dtype.kind not in "fiub":
        return f"must be a number, not {values!r}"
    allowed, values = ranges.get(name, _Range()), np.asarray(values)
    sound = (values >= allowed.least) & (values <= allowed.most)
    return _first(
        ~(sound | (np.isnan(values) & (name == "nodes.stay_cost"))), f"must be {allowed.words}", values
    )


def _first(bad: Bools, fault: str, values: Any) -> str:
    if not bad.any():
        return ""
    if bad.ndim == 0:
        return f"{fault}: it is {values}"
    place, more = tuple(np.argwhere(bad)[0]), f", and {bad.sum() - 1} more" if bad.sum() > 1 else ""
    return f"{fault}: row {place[0]} is {values[place]}{more}"
