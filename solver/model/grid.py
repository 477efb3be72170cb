"""A problem packed into records for the kernels. Loads are amperes at nominal voltage."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.native.bundle import Bundle, Row, Rows, record, rows
from solver.problem import Problem

NODE = record(
    x_m="f8", y_m="f8", pole_cost="f8", site_cost="f8", max_drops="i4", existing="i4",
    required="?", site="?", forced="?", locked="?", mv_source="?",
)  # fmt: skip
SECTION = record(
    length_m="f8", cost_factor="f8", extra_cost="f8", primary_cost="f8", removal_cost="f8", idle_cost="f8",
    from_node="i4", to_node="i4", existing="i4", secondary="?", locked="?",
)  # fmt: skip
#: Its drops are rows `first_drop` to `last_drop`, the last left out. The fourth lane of `load_a` is 1.
CUSTOMER = record(load_a=4, first_drop="i4", last_drop="i4", phases="i4", phase_rule="i4")
DROP = record(cost="f8", r_ohm="f8", customer="i4", node="i4")
#: Impedances are per metre. `rank` is the largest type on sale that it may feed, by the telescopic rule.
WIRE = record(
    r="f8", x="f8", rn="f8", xn="f8", ampacity_a="f8", neutral_ampacity_a="f8", cost_m="f8",
    phases="i4", rank="i4",
)  # fmt: skip
#: `loss_ohm` gives the load loss from the sum of the squared phase currents. `owned` is standing plus stock.
UNIT = record(
    rated_a="f8", no_load_w="f8", loss_ohm="f8", r_ohm="f8", x_ohm="f8", source_pu="f8",
    purchase_cost="f8", install_cost="f8", removal_cost="f8", owned="i4", for_sale="?",
)  # fmt: skip
#: Load levels four at a time. The first lane of the last row is the peak.
LEVELS = record(level=4, hours=4)
#: `loss_hours` is the time at peak that would lose as much as the year does, if current followed demand.
MODEL = record(
    volts_ln="f8", cos_phi="f8", sin_phi="f8", z_share="f8", v_min_pu="f8", v_max_pu="f8", max_loading="f8",
    kwh_value="f8", loss_hours="f8", phase_change_cost="f8", budget="f8", wires_on_sale="i8", telescopic="?",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Grid(Bundle):
    """The tables of a Problem, row for row. Conductor types are `wires`, and transformer types `units`."""

    nodes: Rows
    sections: Rows
    customers: Rows
    drops: Rows
    wires: Rows
    units: Rows
    levels: Rows
    model: Row


def pack(problem: Problem) -> Grid:
    """The problem as kernels read it."""
    count = len(problem.customers.kva)
    load_a = problem.customers.kva * 1000 / problem.electrical.volts_ln
    # On a binary lattice sums are exact, so a search that adds and takes away loads never drifts.
    load_a = np.column_stack([np.round(load_a * 2**32) / 2**32, np.ones(count)])
    bounds = np.searchsorted(problem.drops.customer, np.arange(count + 1))
    customers = _copy(
        CUSTOMER, problem.customers, load_a=load_a, first_drop=bounds[:-1], last_drop=bounds[1:]
    )
    return Grid(
        _copy(NODE, problem.nodes),
        _copy(SECTION, problem.sections),
        customers,
        _copy(DROP, problem.drops),
        _wires(problem),
        _units(problem),
        _levels(problem),
        _model(problem),
    )


def _copy(dtype: np.dtype[Any], table: Any, **derived: Any) -> Rows:
    columns = {name: getattr(table, name) for name in dtype.names or () if name not in derived} | derived
    return rows(dtype, len(next(iter(columns.values()))), **columns)


def _wires(problem: Problem) -> Rows:
    types = problem.conductors
    fits = types.ampacity_a[types.for_sale] <= types.ampacity_a[:, None]
    rank = (fits * np.arange(fits.shape[1])).max(axis=1, initial=0)
    rank = np.where(types.for_sale, np.arange(len(rank)), rank)
    per_m = {name: getattr(types, f"{name}_ohm_km") / 1000 for name in ("r", "x", "rn", "xn")}
    return _copy(WIRE, types, rank=rank, **per_m)


def _units(problem: Problem) -> Rows:
    types, existing = problem.transformers, problem.nodes.existing
    rated_a = types.kva * 1000 / (3 * problem.electrical.volts_ln)
    owned = types.stock + np.bincount(existing[existing >= 0], minlength=len(rated_a))
    return _copy(UNIT, types, rated_a=rated_a, loss_ohm=types.load_loss_w / (3 * rated_a**2), owned=owned)


def _levels(problem: Problem) -> Rows:
    hours = {1.0: 0.0}
    for level, time_h in zip(problem.economics.load_levels, problem.economics.level_hours, strict=True):
        hours[level] = hours.get(level, 0.0) + time_h
    lanes = np.array([*hours.items(), *[(0.0, 0.0)] * (-len(hours) % 4)]).reshape(-1, 4, 2)[::-1]
    return rows(LEVELS, len(lanes), level=lanes[..., 0], hours=lanes[..., 1])


def _model(problem: Problem) -> Row:
    electrical, economics = problem.electrical, problem.economics
    return rows(
        MODEL,
        (),
        volts_ln=electrical.volts_ln,
        cos_phi=electrical.power_factor,
        sin_phi=np.sqrt(1 - electrical.power_factor**2),
        z_share=electrical.z_share,
        v_min_pu=electrical.v_min_pu,
        v_max_pu=electrical.v_max_pu,
        max_loading=electrical.max_loading,
        telescopic=electrical.telescopic,
        kwh_value=economics.kwh_value,
        loss_hours=np.dot(np.square(economics.load_levels), economics.level_hours),
        phase_change_cost=economics.phase_change_cost,
        budget=economics.budget,
        wires_on_sale=problem.conductors.for_sale.sum(),
    )
