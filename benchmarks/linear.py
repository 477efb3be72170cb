"""A linearised model of a small greenfield problem, for HiGHS.

It chooses the sites and sizes of transformers, the routes, conductors, poles, drops and primary, at the
problem's own prices. Phases are balanced, currents are nominal, and each loss is the highest of a few
tangents to its parabola. Conductors need not be telescopic, and service cables lose no voltage. It shares no
code with the solver.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

from solver import Design, Evaluation, Problem
from solver.problem import Floats, Ints

_TANGENTS, _MOST_UNITS = 7, 4


@dataclass(frozen=True)
class Answer:
    bound: float
    best: float  #: inf if none was found
    proven: bool


class LinearModel:
    """Each section is two arcs, first in its own direction and then against it. Flows are in kVA."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._cost: list[float] = []
        self._upper: list[float] = []
        self._whole: list[bool] = []
        self._entries: list[tuple[int, int, float]] = []
        self._ranges: list[tuple[float, float]] = []
        sections, economics = problem.sections, problem.economics
        self.tail = np.r_[sections.from_node, sections.to_node]
        self.head = np.r_[sections.to_node, sections.from_node]
        self.kva = problem.customers.kva.sum(axis=1)
        hours = np.dot(economics.level_hours, np.square(economics.load_levels))
        self.watt_value = economics.kwh_value * hours / 1000  #: of a watt lost at peak
        self.volts = problem.electrical.volts_ln
        self.pole = self._variables(problem.nodes.pole_cost)
        self.live = self._variables(np.zeros(len(self.pole)))
        self.drop = self._variables(problem.drops.cost)
        self._lines()
        self._units()
        self._trees()
        self._paths()
        self._voltages()
        self._primary()

    def solve(self, seconds: float) -> Answer:
        result = self._run(np.zeros(len(self._cost)), np.array(self._upper), seconds)
        return Answer(result.mip_dual_bound, np.inf if result.x is None else result.fun, result.status == 0)

    def price(self, design: Design, result: Evaluation) -> float:
        """What the model charges for the sites, sizes, routes, conductors and drops of a design."""
        line, unit, drop = (np.zeros(columns.shape) for columns in (self.line, self.unit, self.drop))
        for node in np.flatnonzero(result.parent >= 0):
            section = result.feeder[node]
            line[
                section + len(design.conductor) * (self.head[section] != node), design.conductor[section]
            ] = 1
        roots = np.flatnonzero(design.transformer >= 0)
        unit[roots, design.transformer[roots]] = drop[design.drop] = 1
        lower, upper = np.zeros(len(self._cost)), np.array(self._upper)
        for columns, values in ((self.line, line), (self.unit, unit), (self.drop, drop)):
            lower[columns] = upper[columns] = values
        fixed = self._run(lower, upper, np.inf)
        if fixed.x is None:
            raise ValueError(
                "The linear model does not allow this design, so its bound does not hold for it."
            )
        return float(fixed.fun)

    def _lines(self) -> None:
        sections, wires = self.problem.sections, self.problem.conductors
        length_m, factor, extra, allowed = (
            np.tile(column, 2)[:, None]
            for column in (sections.length_m, sections.cost_factor, sections.extra_cost, sections.secondary)
        )
        self.line = self._variables(length_m * factor * wires.cost_m + extra, allowed & wires.for_sale)
        watts = length_m * wires.r_ohm_km * 1000 / (3 * self.volts**2)
        self.flow = self._carry(self.line, 3 * self.volts * wires.ampacity_a / 1000, watts)
        self.line_pu = length_m / 1000 * self._drop_pu(wires.r_ohm_km, wires.x_ohm_km)

    def _units(self) -> None:
        nodes, units = self.problem.nodes, self.problem.transformers
        core = self.problem.economics.kwh_value * 8.76 * units.no_load_w
        price = nodes.site_cost[:, None] + units.purchase_cost + units.install_cost + core
        self.unit = self._variables(price, nodes.site[:, None] & units.for_sale)
        limit = units.kva * self.problem.electrical.max_loading
        self.supply = self._carry(self.unit, limit, units.load_loss_w / units.kva**2)
        self._rule([(self.unit, 1)], 1, _MOST_UNITS)

    def _carry(self, built: Ints, limit_kva: Floats, watts_a_kva2: Floats) -> Ints:
        """The flow through each piece of equipment, with its losses priced."""
        limit_kva = np.minimum(limit_kva, self.kva.sum())
        flow = self._variables(np.zeros(built.shape), np.inf, whole=False)
        square = self._variables(np.broadcast_to(self.watt_value * watts_a_kva2, built.shape), np.inf, False)
        for at in np.ndindex(built.shape):
            most = limit_kva[at[1]]
            self._rule([(flow[at], 1), (built[at], -most)], -np.inf, 0)
            for kva in most * np.linspace(0, 1, _TANGENTS + 1)[1:] ** 1.5:
                self._rule([(square[at], 1), (flow[at], -2 * kva), (built[at], kva**2)], 0, np.inf)
        return flow

    def _trees(self) -> None:
        drops, nodes = self.problem.drops, self.problem.nodes
        for node, live in enumerate(self.live):
            into, out, here = self.head == node, self.tail == node, drops.node == node
            self._rule([(self.line[into], 1), (self.unit[node], 1), (live, -1)], 0, 0)
            self._rule([(live, 1), (self.pole[node], -1)], -np.inf, 0)
            self._rule([(self.drop[here], 1), (live, -nodes.max_drops[node])], -np.inf, 0)
            taken = (self.drop[here], -self.kva[drops.customer[here]])
            self._rule([(self.flow[into], 1), (self.supply[node], 1), (self.flow[out], -1), taken], 0, 0)
        for section, both in enumerate(np.hstack(np.split(self.line, 2))):
            for node in (self.tail[section], self.head[section]):
                self._rule([(both, 1), (self.live[node], -1)], -np.inf, 0)
        for customer in range(len(self.kva)):
            self._rule([(self.drop[drops.customer == customer], 1)], 1, 1)

    def _paths(self) -> None:
        """A path of its own to each customer. That adds no rule, but tightens the bound."""
        drops, arcs, nodes = self.problem.drops, len(self.tail), len(self.pole)
        path, start = (self._variables(np.zeros((len(self.kva), n)), 1, False) for n in (arcs, nodes))
        for shares, built, flow in ((path, self.line, self.flow), (start, self.unit, self.supply)):
            for row, any_type in enumerate(self._variables(np.zeros(len(built)))):
                self._rule([(built[row], 1), (any_type, -1)], 0, 0)
                self._rule([(shares[:, row], self.kva), (flow[row], -1)], 0, 0)
                for share in shares[:, row]:
                    self._rule([(share, 1), (any_type, -1)], -np.inf, 0)
        for customer, node in np.ndindex(start.shape):
            own, ends = path[customer], self.drop[(drops.customer == customer) & (drops.node == node)]
            terms = [(own[self.head == node], 1), (own[self.tail == node], -1), (ends, -1)]
            self._rule([*terms, (start[customer, node], 1)], 0, 0)

    def _voltages(self) -> None:
        units = self.problem.transformers
        most = units.source_pu.max() - self.problem.electrical.v_min_pu
        fall = self._variables(np.zeros(len(self.pole)), most, whole=False)
        for node, below in enumerate(fall):
            self._rule([(below, 1), (self.supply[node], -self._drop_pu(units.r_ohm, units.x_ohm))], 0, np.inf)
        for arc, (tail, head) in enumerate(zip(self.tail, self.head, strict=True)):
            terms = [(fall[head], 1), (fall[tail], -1), (self.flow[arc], -self.line_pu[arc])]
            self._rule([*terms, (self.line[arc], -most)], -most, np.inf)

    def _drop_pu(self, r_ohm: Floats, x_ohm: Floats) -> Floats:
        """For each balanced kVA."""
        cos = self.problem.electrical.power_factor
        return (r_ohm * cos + x_ohm * np.sqrt(1 - cos**2)) * 1000 / (3 * self.volts**2)

    def _primary(self) -> None:
        """It leads from one transformer to each of the others."""
        price = np.tile(self.problem.sections.primary_cost, 2)
        self.primary = self._variables(np.where(np.isfinite(price), price, 0), np.isfinite(price))
        first = self._variables(np.zeros(len(self.pole)))
        sent = self._variables(np.zeros(len(price)), np.inf, whole=False)
        self._rule([(first, 1)], 1, 1)
        for arc, built in enumerate(self.primary):
            self._rule([(sent[arc], 1), (built, 1 - _MOST_UNITS)], -np.inf, 0)
        for node, unit in enumerate(self.unit):
            into, out = self.head == node, self.tail == node
            self._rule([(first[node], 1), (unit, -1)], -np.inf, 0)
            self._rule([(self.primary[into], 1), (first[node], 1), (unit, -1)], 0, np.inf)
            self._rule([(self.primary[into], 1), (self.pole[node], -1)], -np.inf, 0)
            self._rule([(sent[into], 1), (sent[out], -1), (unit, -1), (first[node], _MOST_UNITS)], 0, np.inf)

    def _variables(self, cost: Floats, upper: object = 1, whole: bool = True) -> Ints:
        first = len(self._cost)
        self._cost += cost.ravel().tolist()
        self._upper += np.broadcast_to(upper, cost.shape).astype(float).ravel().tolist()
        self._whole += [whole] * cost.size
        return np.arange(first, len(self._cost)).reshape(cost.shape)

    def _rule(self, terms: Iterable[tuple[object, object]], least: float, most: float) -> None:
        for columns, factors in terms:
            pairs = np.broadcast(columns, factors)
            self._entries += [(len(self._ranges), column, factor) for column, factor in pairs]
        self._ranges.append((least, most))

    def _run(self, lower: Floats, upper: Floats, seconds: float):
        rows, columns, factors = zip(*self._entries, strict=True)
        matrix = coo_matrix((factors, (rows, columns)), shape=(len(self._ranges), len(self._cost)))
        return milp(
            self._cost,
            integrality=self._whole,
            bounds=Bounds(lower, upper),
            constraints=LinearConstraint(matrix, *np.transpose(self._ranges)),
            options={"time_limit": seconds, "mip_rel_gap": 1e-4},
        )
