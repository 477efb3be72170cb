"""Checks of what a caller passes in. Kernels trust every index, so none may be wrong."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from solver.design import PERMUTATIONS, Design
from solver.problem import ALL_PHASES, PHASES_LOCKED, Bools, Floats, Ints, Problem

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


def validate(problem: Problem, design: Design | None = None, name: str = "design") -> None:
    """Raise one ValueError that names every bad field."""
    tables = {field.name: getattr(problem, field.name) for field in fields(problem)}
    count = {name: np.shape(next(iter(vars(table).values())))[:1] or (0,) for name, table in tables.items()}
    ranges = _ranges({name: size for name, (size,) in count.items()})
    columns = [
        (f"{table}.{field.name}", getattr(values, field.name), field.type, count[table])
        for table, values in tables.items()
        for field in fields(values)
    ]
    for field, per in zip(fields(Design), _DESIGN_ROWS, strict=True) if design else ():
        columns.append((f"design.{field.name}", getattr(design, field.name), field.type, count[per]))
    faults = {column[0]: fault for column in columns if (fault := _fault(*column, ranges))}
    for needed, fault in _relations(problem, design):
        if faults.keys().isdisjoint(needed) and (found := fault()):
            faults[needed[0]] = found
    if faults:
        lines = (f"\n- {field.replace('design.', name + '.')} {fault}" for field, fault in faults.items())
        raise ValueError("The solver's input is not valid:" + "".join(lines))


_DESIGN_ROWS = ("sections", "nodes", "customers", "customers", "sections")
_BY_PHASE = {"customers.kva"}


def _ranges(count: dict[str, int]) -> dict[str, _Range]:
    """Those that differ from the default."""

    def row_of(table: str, least: int = -1) -> _Range:
        return _Range(
            least, count[table] - 1, f"a row of {table} (it has {count[table]}){', or -1' * -least}"
        )

    groups = {
        "nodes.x_m nodes.y_m customers.kva drops.cost conductors.x_ohm_km conductors.xn_ohm_km": _FINITE,
        "nodes.existing design.transformer": row_of("transformers"),
        "sections.existing design.conductor": row_of("conductors"),
        "sections.from_node sections.to_node drops.node": row_of("nodes", 0),
        "drops.customer": row_of("customers", 0),
        "design.drop": row_of("drops"),
        "design.permutation": _Range(0, len(PERMUTATIONS) - 1, "a row of PERMUTATIONS"),
        "customers.phases conductors.phases": _MASK,
        "customers.phase_rule": _Range(0, PHASES_LOCKED, "PHASES_FREE, PHASES_PRICED or PHASES_LOCKED"),
        "sections.primary_cost economics.budget electrical.v_max_pu electrical.max_loading": _UNBOUNDED,
        "conductors.ampacity_a conductors.neutral_ampacity_a": _Range(1e-300, np.inf, "above 0"),
        "transformers.kva transformers.source_pu electrical.volts_ln economics.years": _POSITIVE,
        "electrical.power_factor electrical.z_share": _Range(0.0, 1.0, "from 0 to 1"),
        "economics.discount_rate economics.energy_growth": _Range(-1 + 1e-9, words="finite and above -1"),
    }
    return {name: allowed for names, allowed in groups.items() for name in names.split()}


def _fault(name: str, values: Any, kind: Any, rows: tuple[int], ranges: dict[str, _Range]) -> str:
    if kind in _KINDS:
        shape, (codes, words) = (*rows, 3) if name in _BY_PHASE else rows, _KINDS[kind]
        if (
            not isinstance(values, np.ndarray)
            or values.shape != shape
            or (values.size and values.dtype.kind not in codes)
        ):
            return f"must be an array of {words} of shape {shape}"
    elif np.asarray(values).dtype.kind not in "fiub":
        return f"must be a number, not {values!r}"
    allowed, values = ranges.get(name, _Range()), np.asarray(values)
    return _first(~((values >= allowed.least) & (values <= allowed.most)), f"must be {allowed.words}", values)


def _first(bad: Bools, fault: str, values: Any) -> str:
    if not bad.any():
        return ""
    place = tuple(np.argwhere(bad)[0])
    return (
        f"{fault}: {f'row {place[0]}' if place else 'it'} is {values[place]}"
        + f", and {bad.sum() - 1} more" * int(bad.sum() > 1)
    )


def _relations(problem: Problem, design: Any) -> Iterator[tuple[list[str], Any]]:
    """The fields that each check reads, the one to blame first; it runs only if they are sound."""
    customer, wires, loads, money = (
        problem.drops.customer,
        problem.conductors,
        problem.customers,
        problem.economics,
    )
    yield ["drops.customer"], lambda: _first(np.diff(customer, prepend=0) < 0, "must be sorted", customer)
    yield (
        ["conductors.for_sale"],
        lambda: _first(
            np.diff(1 * wires.for_sale, prepend=1) > 0, "must have those on sale first", wires.for_sale
        ),
    )
    yield (
        ["customers.phases", "customers.kva"],
        lambda: _first((loads.kva > 0) @ [1, 2, 4] & ~loads.phases > 0, "must cover the load", loads.phases),
    )
    yield (
        ["economics.level_hours", "economics.load_levels"],
        lambda: "must be as long as load_levels" * (np.size(money.level_hours) != np.size(money.load_levels)),
    )
    if design:
        own = np.arange(len(loads.kva))
        yield (
            ["design.drop", "drops.customer"],
            lambda: _first(
                (design.drop >= 0) & (np.r_[customer, -1][design.drop] != own),
                "must be the customer's own drop",
                design.drop,
            ),
        )
