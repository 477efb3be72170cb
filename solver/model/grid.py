"""A problem packed into records for the kernels. Loads are amperes at the problem's nominal voltage."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from solver.model.cases import YEARS, pack_cases
from solver.model.systems import PHASES, centre_tap, phase_columns
from solver.native.bundle import Bundle, Row, Rows, record, rows
from solver.native.jit import kernel
from solver.problem import ALL_PHASES, GENERATOR, SPLIT_PHASE, THREE_PHASE, Floats, Fuses, Ints, Problem

#: The weight on the primary of a source or a three-phase unit: more than any lateral carries.
HEAVY = 1e9
#: A unit's `supplies` and a customer's `needs` are masks: the phases, then this, then one bit a voltage.
_SPLIT_BIT = 1 << PHASES
#: A fuse that needs more of a generator's fault current than this would protect only its first few poles.
_GENERATOR_REACH = 0.9

#: In a district, the pull and the weight are those of the primary outside it.
NODE = record(
    x_m="f8", y_m="f8", pole_cost="f8", site_cost="f8", stay_cost="f8", pillar_cost="f8",
    tap_pu="f8", primary_drop_pu="f8", primary_r_ohm="f8", primary_x_ohm="f8",
    pull_x="f8", pull_y="f8", mv_weight="f8", max_drops="i4", existing="i4",
    required="?", site="?", forced="?", locked="?", mv_source="?", stayed="?",
)  # fmt: skip
#: The pull is the unit vector from its first node to its second, or nothing if it is buried.
SECTION = record(
    length_m="f8", cost_factor="f8", extra_cost="f8", primary_cost="f8", removal_cost="f8", idle_cost="f8",
    trench_cost="f8", pull_x="f8", pull_y="f8",
    from_node="i4", to_node="i4", existing="i4", existing_fuse="i4", secondary="?", locked="?",
)  # fmt: skip
#: Its drops are rows `first_drop` to `last_drop`, the last left out.
CUSTOMER = record(
    load_a=4, first_drop="i4", last_drop="i4", phases="i4", phase_rule="i4", needs="i8", generates="?",
    sigma_a=4, pv_a=4,
    start_a="f8",  # of its motor at rest, summed over its phases
    cos_phi="f8", sin_phi="f8", together="f8",  # 1 if its phases vary together, and else 0
    # Over time: its first point, and a case that a search must run for it, or -1. See cases.py.
    curve="i8", watch="i8", grown=YEARS, top_a="f8", duty_a="f8",
    energy_hours="f8", loss_hours="f8", spread_hours="f8",
)  # fmt: skip
DROP = record(cost="f8", r_ohm="f8", ampacity_a="f8", customer="i4", node="i4")
#: Impedances are per metre. A type that is not for sale has the largest `size` that it may feed.
WIRE = record(
    r="f8", x="f8", rn="f8", xn="f8", ampacity_a="f8", neutral_ampacity_a="f8", cost_m="f8",
    phases="i4", size="i4", for_sale="?", ordered="?",
    kind="i4",  # shared by the types that are one cable on different phases
    offer="i4", offers_fed="i4",  # its place among the offers from 1, or 0; and how many of them it may feed
)  # fmt: skip
UNIT = record(
    kva="f8", volts_ln="f8", source_pu="f8",
    current_scale="f8",  # true amperes for one of the problem's
    capacity_a="f8", winding_a="f8",  # rated current: of all its windings together, and their mean
    winding_z=4,  # impedance of each winding over that of the mean one
    r_ohm="f8", x_ohm="f8", rn_ohm="f8", xn_ohm="f8", opposition="f8",
    no_load_w="f8", loss_ohm="f8", neutral_loss="f8",  # load loss from the squared currents
    purchase_cost="f8", install_cost="f8", removal_cost="f8", mv_weight="f8",
    kind="i8", start_x_ohm="f8",
    fault_a="f8", fault_x_ohm="f8",  # the most that it feeds, and the reactance that holds a generator to it
    most_need_a="f8",  # of a fuse that it can blow
    supplies="i8", foreign="i8",  # the bit of its voltage, if that is not the problem's
    phases="i4", system="i4", owned="i4", for_sale="?",  # `owned` is standing plus stock
)  # fmt: skip
#: `next_a` is the largest rating that may follow it down the line.
FUSE = record(rating_a="f8", need_a="f8", next_a="f8", cost="f8", for_sale="?")
#: Load levels four at a time. The first lane of the last row is the peak.
LEVELS = record(level=4, hours=4)
MODEL = record(
    volts_ln="f8", cos_phi="f8", sin_phi="f8", z_share="f8", v_min_pu="f8", v_max_pu="f8", max_loading="f8",
    risk_z="f8", max_winding="f8", light_load="f8", pv_output="f8", lateral_kva="f8", primary_shares=3,
    fault_voltage="f8", fault_resistance="f8", kwh_value="f8", phase_change_cost="f8", budget="f8",
    pole_spacing_m="f8", cable_change_cost="f8", max_cable_kinds="f8",
    max_dip_pu="f8", start_cos="f8", start_sin="f8",
    sizes="i8",  # of conductors on sale
    loss_hours="f8",  # at peak, that would lose as much as the year does, if current followed demand
    opposition="f8",  # of most units
    current_ratio="f8",  # true over nominal current, at a typical voltage
    coincidence="f8",  # the peak of all the customers together, over the sum of their `load_a`
    dark_cases="i8", checked_cases="i8", dark_groups="i8",  # where the cases with the sun begin and end
    one_peak="?", thorough="?",  # no case needs to be picked; a search runs them all
    telescopic="?", price_service_losses="?",
    # Which parts of the model have anything to do.
    random="?", rated_services="?", priced_spans="?", priced_laterals="?", fewer_phases="?",
    in_runs="?", motors="?", timed="?", own_pf="?",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Grid(Bundle):
    """The tables of a Problem, row for row. Conductor types are `wires`, and transformer types `units`."""

    nodes: Rows
    sections: Rows
    customers: Rows
    drops: Rows
    wires: Rows
    wire_table: Ints  #: see `wire_of`
    offers: Ints  #: the wires that a search may string, smallest first
    units: Rows
    fuses: Rows
    levels: Rows
    model: Row
    points: Rows  #: these three are empty unless the model is `timed`
    cases: Rows
    watched: Ints


@kernel
def wire_of(grid: Grid, size: int, phases: int) -> int:
    """The cheapest conductor of a size that has those phases, or most of them. See also `offering`."""
    return int(grid.wire_table[size * (ALL_PHASES + 1) + phases])


@kernel
def no_load_pu(node: Row, unit: Row) -> float:
    """The voltage of a unit at a node, while the primary carries nothing."""
    return float(node.tap_pu if node.tap_pu > 0 else unit.source_pu)


def pack(problem: Problem) -> Grid:
    """The problem as kernels read it."""
    wires, units, drops = _wires(problem), _units(problem), problem.drops
    customers, model = _customers(problem, units), _model(problem)
    grid = Grid(
        _nodes(problem),
        _sections(problem),
        customers,
        _copy(DROP, drops, ampacity_a=_given(drops.ampacity_a, np.inf)),
        wires,
        _wire_table(wires[wires["for_sale"]]),
        np.flatnonzero(wires["for_sale"]),
        units,
        _fuses(problem),
        _levels(problem),
        model,
        *pack_cases(problem, customers, model),
    )
    _note_parts_in_use(grid)
    return offering(grid, wires["kind"]) if grid.model["in_runs"] else grid


def offering(grid: Grid, kinds: Ints) -> Grid:
    """With only these kinds of cable on offer. The next larger stands in for a size that is not."""
    wires, sizes = grid.wires.copy(), int(grid.model["sizes"])
    offers = np.flatnonzero(wires["for_sale"] & np.isin(wires["kind"], kinds))
    offered = wires[offers]
    wires["offer"] = 0
    wires["offer"][offers] = np.arange(len(offers)) + 1
    fed_size = np.where(grid.model["telescopic"], wires["size"], sizes)
    wires["offers_fed"] = np.searchsorted(offered["size"], fed_size, "right")
    size, phases = np.divmod(np.arange(len(grid.wire_table))[:, None], ALL_PHASES + 1)
    misfit = np.where(offered["size"] >= size, offered["size"] - size, 2 * sizes - offered["size"])
    lacking = np.bitwise_count(phases & ~offered["phases"])
    order = np.lexsort((np.broadcast_to(offered["cost_m"], misfit.shape), misfit, lacking))
    return replace(grid, wires=wires, wire_table=offers[order[:, :1].ravel()], offers=offers)


def _given(column: Any, default: Any) -> Any:
    return default if column is None else column


def _copy(dtype: np.dtype[Any], table: Any, **derived: Any) -> Rows:
    given = {name: values for name, values in vars(table).items() if name in (dtype.names or ())}
    columns = {name: values for name, values in given.items() if values is not None} | derived
    return rows(dtype, len(next(iter(vars(table).values()))), **columns)


def _exact(values: Floats) -> Floats:
    """On a binary lattice sums are exact, so a search that adds and takes away never drifts."""
    return np.round(values * 2**32) / 2**32


def _nodes(problem: Problem) -> Rows:
    nodes = problem.nodes
    cost = _given(nodes.stay_cost, np.nan)
    return _copy(
        NODE, nodes, stay_cost=np.nan_to_num(cost), stayed=~np.isnan(cost), mv_weight=HEAVY * nodes.mv_source
    )


def _sections(problem: Problem) -> Rows:
    sections, xy = problem.sections, problem.nodes.x_m + 1j * problem.nodes.y_m
    table = _copy(SECTION, sections, existing_fuse=_given(sections.existing_fuse, -1))
    step = xy[table["to_node"]] - xy[table["from_node"]]
    pull = step / np.where((table["trench_cost"] > 0) | (abs(step) < 1e-6), np.inf, abs(step))
    table["pull_x"], table["pull_y"] = _exact(pull.real), _exact(pull.imag)
    return table


def _customers(problem: Problem, units: Rows) -> Rows:
    customers, volts = problem.customers, problem.electrical.volts_ln
    bounds = np.searchsorted(problem.drops.customer, np.arange(len(customers.kva) + 1))
    table = _copy(CUSTOMER, customers, first_drop=bounds[:-1], last_drop=bounds[1:])
    table["load_a"][:, :PHASES] = _exact(customers.kva * 1000 / volts)
    count, total = np.bitwise_count(table["phases"]), customers.kva.sum(axis=1, keepdims=True)
    evenly = phase_columns(table["phases"]) / np.maximum(count, 1)[:, None]
    table["together"] = ~_given(customers.flats, np.False_)
    if customers.sigma_kva is not None:
        shares = np.divide(customers.kva, total, out=evenly.copy(), where=total > 0)
        shares = np.where(table["together"][:, None], shares, np.sqrt(abs(shares)))
        table["sigma_a"][:, :PHASES] = shares * customers.sigma_kva[:, None] * 1000 / volts
    if customers.pv_kw is not None:
        table["pv_a"][:, :PHASES] = evenly * customers.pv_kw[:, None] * 1000 / volts
        table["generates"] = customers.pv_kw > 0
    table["start_a"] = _given(customers.start_kva, 0.0) * 1000 / volts
    table["cos_phi"] = _given(customers.pf, problem.electrical.power_factor)
    table["sin_phi"] = np.sqrt(1 - table["cos_phi"] ** 2)
    if customers.fed_by is not None:
        supply = np.r_[units["supplies"] & ~ALL_PHASES, 0][customers.fed_by]
        table["needs"] = np.where(count > 1, supply, supply & ~_SPLIT_BIT)
    return table


def _wires(problem: Problem) -> Rows:
    types = problem.conductors
    size = _given(types.size, np.arange(len(types.for_sale)))
    fits = types.ampacity_a[types.for_sale] <= types.ampacity_a[:, None]
    size = np.where(types.for_sale, size, (fits * size[types.for_sale]).max(axis=1, initial=0))
    per_m = {name: getattr(types, f"{name}_ohm_km") / 1000 for name in ("r", "x", "rn", "xn")}
    kind = np.where(types.for_sale, size * (PHASES + 1) + np.bitwise_count(types.phases), -1)
    return _copy(WIRE, types, size=size, kind=kind, **per_m)


def _wire_table(on_sale: Rows) -> Ints:
    def best(size: int, phases: int) -> Any:
        lacking = np.bitwise_count(phases & ~on_sale["phases"])
        return np.lexsort((on_sale["cost_m"], lacking, on_sale["size"] != size))[0]

    sizes = np.unique(on_sale["size"])
    return np.array([best(size, phases) for size in sizes for phases in range(ALL_PHASES + 1)], np.int64)


def _units(problem: Problem) -> Rows:
    types, existing, volts = problem.transformers, problem.nodes.existing, problem.electrical.volts_ln
    system = _given(types.system, np.full(len(types.kva), THREE_PHASE))
    phases = _given(types.phases, np.array([ALL_PHASES, 3, 1])[system])
    table = _copy(UNIT, types, phases=phases, volts_ln=_given(types.volts_ln, volts), winding_z=1.0)
    windings, split = np.bitwise_count(phases).astype(int), system == SPLIT_PHASE
    table["current_scale"] = volts / table["volts_ln"]
    table["winding_a"] = types.kva * 1000 / (windings * table["volts_ln"])
    table["capacity_a"] = windings * table["winding_a"]
    table["loss_ohm"] = types.load_loss_w / (windings * table["winding_a"] ** 2)
    if types.winding_kva is not None:
        mean_kva = (types.kva / windings)[:, None]
        table["winding_z"][:, :PHASES] = mean_kva / np.where(
            types.winding_kva > 0, types.winding_kva, mean_kva
        )
    table["rn_ohm"], table["xn_ohm"], table["neutral_loss"], table["opposition"] = centre_tap(
        split, types.r_ohm, types.x_ohm
    )
    table["owned"] = types.stock + np.bincount(existing[existing >= 0], minlength=len(table))
    table["mv_weight"] = np.where(
        system == THREE_PHASE, HEAVY, np.minimum(types.kva, problem.electrical.lateral_kva)
    )
    voltage_bit = 2 * _SPLIT_BIT << np.unique(table["volts_ln"], return_inverse=True)[1] % 56
    table["supplies"] = phases | _SPLIT_BIT * split | voltage_bit
    table["foreign"] = voltage_bit * (table["volts_ln"] != volts)
    table["fault_a"], spins = _given(types.fault_a, np.inf), table["kind"] == GENERATOR
    table["fault_x_ohm"] = (
        spins * (problem.fuses or Fuses).voltage_factor * table["volts_ln"] / table["fault_a"]
    )
    table["most_need_a"] = table["fault_a"] * np.where(spins, _GENERATOR_REACH, 1.0)
    return table


def _fuses(problem: Problem) -> Rows:
    fuses = problem.fuses
    return _copy(FUSE, fuses, next_a=np.round(fuses.rating_a / fuses.grading, 9)) if fuses else rows(FUSE, 0)


def _levels(problem: Problem) -> Rows:
    hours = {1.0: 0.0}
    for level, time_h in zip(problem.economics.load_levels, problem.economics.level_hours, strict=True):
        hours[level] = hours.get(level, 0.0) + time_h
    lanes = np.array([*hours.items(), *[(0.0, 0.0)] * (-len(hours) % 4)]).reshape(-1, 4, 2)[::-1]
    return rows(LEVELS, len(lanes), level=lanes[..., 0], hours=lanes[..., 1])


def _model(problem: Problem) -> Row:
    electrical, economics, fuses = problem.electrical, problem.economics, problem.fuses or Fuses
    given = asdict(electrical) | asdict(economics)
    return rows(
        MODEL,
        (),
        **{name: value for name, value in given.items() if name in (MODEL.names or ())},
        pole_spacing_m=problem.pole_spacing_m,
        cos_phi=electrical.power_factor,
        sin_phi=np.sqrt(1 - electrical.power_factor**2),
        start_cos=electrical.start_power_factor,
        start_sin=np.sqrt(1 - electrical.start_power_factor**2),
        kwh_value=economics.kwh_value,
        coincidence=1.0,
        loss_hours=np.dot(np.square(economics.load_levels), economics.level_hours),
        fault_voltage=fuses.voltage_factor,
        fault_resistance=fuses.resistance_factor,
    )


def _note_parts_in_use(grid: Grid) -> None:
    model, units, on_sale = grid.model, grid.units, grid.wires[grid.wires["for_sale"]]
    model["sizes"] = len(np.unique(on_sale["size"]))
    model["opposition"] = units["opposition"].max(
        initial=0.5, where=2 * (units["system"] == SPLIT_PHASE).sum() > len(units)
    )
    # Below nominal voltage an impedance draws less, and a constant power more.
    v_pu = (2 * np.median(units["source_pu"] if len(units) else 1.0) + model["v_min_pu"]) / 3
    model["current_ratio"] = model["z_share"] * v_pu + (1 - model["z_share"]) / v_pu
    model["own_pf"] = (grid.customers["cos_phi"] != model["cos_phi"]).any()
    model["random"] = grid.customers["sigma_a"].any()
    model["motors"] = grid.customers["start_a"].any()
    model["rated_services"] = np.isfinite(grid.drops["ampacity_a"]).any()
    model["priced_spans"] = grid.nodes["stay_cost"].any() or grid.sections["trench_cost"].any()
    model["priced_laterals"] = np.ptp(model["primary_shares"]) > 0 and (units["mv_weight"] < HEAVY).any()
    model["fewer_phases"] = (np.r_[on_sale["phases"], units["phases"]] != ALL_PHASES).any()
    model["in_runs"] = model["cable_change_cost"] > 0 or np.isfinite(model["max_cable_kinds"])
