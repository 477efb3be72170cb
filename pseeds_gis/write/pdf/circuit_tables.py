"""The tables of the circuits: an overview, and each one's voltages, protection and connections."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import nan
from typing import Any

from pseeds_gis.network.service_cables import cable_in_words
from pseeds_gis.read.layers import OWN_SOURCES
from pseeds_gis.schema.field import Layer, Use
from pseeds_gis.schema.messages.motors import NEEDS_BREAKER
from pseeds_gis.schema.plan_layers import CUSTOMERS, FUSES, LV_LINES, NODES, TRANSFORMERS
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.settings.model import Settings
from pseeds_gis.write.pdf.blocks import (
    BROKEN,
    SMALL,
    Block,
    Cell,
    Column,
    Heading,
    Marked,
    PageOf,
    Table,
    Text,
)
from pseeds_gis.write.pdf.parts import Part, usual_cable
from pseeds_gis.write.pdf.rules import protecting_fuses
from pseeds_gis.write.rule_table import TOLERANCE
from pseeds_gis.write.staking import by
from pseeds_gis.write.survey import Survey
from pseeds_gis.write.terms import fuse_rating, rating, shown, system, term
from pseeds_gis.write.workbook.schedule import transformer_schedule

_POLE = Column(Phrase("Pole"))


def _numbers(*headings: str) -> list[Column]:
    return [Column(heading, numeric=True) for heading in headings]


def _columns(layer: Layer, *names: str) -> list[Column]:
    """Of the fields named. With none, of those that the layer declares for the report."""
    fields = [layer.field[name] for name in names] or layer.used(Use.REPORT)
    return [Column(field.heading, numeric=field.is_number) for field in fields]


def _further(layer: Layer, row: Any) -> list[str]:
    return [shown(row, field) for field in layer.used(Use.REPORT)]


def _held(value: float, limit: float | None, decimals: int, *, at_least: bool = False) -> Cell:
    """A figure, which stands out in colour and in print if it is past its limit."""
    text = figure(value, decimals)
    past = limit is not None and (limit - value if at_least else value - limit) > TOLERANCE
    return Marked(joined(["!", text], " "), BROKEN) if past else text


def _unit_fact(unit: Any, volts: float) -> str:
    if unit.source in OWN_SOURCES:
        return Phrase(
            "{rating}, {system}, {volts:.0f} V to neutral, held at {pu:.3f} pu. It feeds a fault with at "
            "most {amps:,.0f} A.",
            rating=rating(unit), system=system(unit), volts=volts, pu=unit.source_pu, amps=unit.feed_a,
        )  # fmt: skip
    return Phrase(
        "{rating} {system} transformer, {volts:.0f} V to neutral, tap {tap:.3f} pu.",
        rating=rating(unit), system=system(unit), volts=volts,
        tap=unit.tap_pu if unit.tap_pu > 0 else unit.source_pu,
    )  # fmt: skip


class CircuitTables:
    def __init__(self, survey: Survey, settings: Settings) -> None:
        self.plan, self.network = survey.plan, settings.network
        self.pole_of, self.fuse_of = survey.pole_of, protecting_fuses(survey.plan)
        self.at_risk = settings.network.risk_pct is not None

    def overview(self, sheets: Mapping[str, str], keys: Mapping[str, str]) -> Table:
        """`sheets` has each circuit's drawings, and `keys` the name of its first page."""
        columns = [
            Column(Phrase("Circuit")), _POLE, Column(Phrase("Transformer")), Column(Phrase("Work")),
            *_columns(TRANSFORMERS, "customers"), *_numbers(Phrase("LV line (m)")),
            *_columns(TRANSFORMERS, "load_pct", "risk_load" if self.at_risk else "wind_pct"),
            *_numbers(Phrase("Drop at risk (%)") if self.at_risk else Phrase("Worst drop (%)")),
            *_columns(TRANSFORMERS), Column(Phrase("Drawing")), *_numbers(Phrase("Page")),
        ]  # fmt: skip
        limit_pct = self.network.max_drop_pct
        rows = [
            [
                unit.trafo_id, self.pole_of.get(unit.node_id, ""), joined([rating(unit), system(unit)]),
                term(unit.action), figure(unit.customers), figure(unit.lv_m),
                _held(unit.load_pct, self.network.max_loading_pct, 1),
                _held(unit.risk_load if self.at_risk else unit.wind_pct, self.network.max_winding_pct, 1),
                _held(unit.max_risk_drop if self.at_risk else unit.max_drop_pct, limit_pct, 2),
                *_further(TRANSFORMERS, unit),
                sheets.get(unit.trafo_id, ""), PageOf(keys[unit.trafo_id]) if unit.trafo_id in keys else "",
            ]
            for unit in records(transformer_schedule(self.plan))
        ]  # fmt: skip
        return Table(columns, rows)

    def facts(self, part: Part) -> list[str]:
        """A few lines on the circuit, for its drawing and above its tables."""
        facts: list[str] = []
        for unit in records(part.units[part.units["action"] != "remove"]):
            volts = unit.volts_ln if unit.volts_ln > 0 else self.network.volts_ln
            facts.append(_unit_fact(unit, volts))
            if unit.mv_drop >= 0.005:
                facts.append(Phrase("The primary drops {drop:.2f}% on its way here.", drop=unit.mv_drop))
            kva = part.customers[["kva_a", "kva_b", "kva_c"]].sum().tolist()
            loads = joined(
                (joined([p, figure(v, 1)], "\xa0") for p, v in zip("ABC", kva, strict=True) if v), "; "
            )
            if loads and unit.peak_at:
                facts.append(
                    Phrase(
                        "Customers: {count:,}. Their own peaks in kVA: {loads}. "
                        "Together: {kw:,.1f} kW ({time}).",
                        count=len(part.customers),
                        loads=loads,
                        kw=unit.peak_kw,
                        time=unit.peak_at,
                    )
                )
            elif loads:
                facts.append(
                    Phrase(
                        "Customers: {count:,}. Demand in kVA: {loads}.",
                        count=len(part.customers),
                        loads=loads,
                    )
                )
        return facts

    def tables(self, part: Part) -> Iterator[Block]:
        yield Text(joined(self.facts(part), " "))
        yield Heading(Phrase("Protection"), 1)
        yield from self._protection(part)
        yield Heading(Phrase("Voltages and currents"), 1)
        yield self._voltages(part)
        note = Phrase(
            "Drops are the worst of the pole's customers. Currents are the highest of the line's wires."
        )
        yield Text(note, SMALL)
        yield from self._starts(part)
        yield from self.connections(part)

    def _starts(self, part: Part) -> Iterator[Block]:
        motors, names = part.customers[part.customers["motor_kw"] > 0], ("motor_kw", "start_x", "start_kva")
        if motors.empty:
            return
        columns = [
            Column(Phrase("Customer")), _POLE, Column(Phrase("Phases")),
            *_columns(CUSTOMERS, *names, "own_dip"), *_numbers(Phrase("Worst dip at another customer (%)")),
        ]  # fmt: skip
        rows = [
            [
                motor.cust_id, self.pole_of.get(motor.node_id, ""), motor.phases,
                *(shown(motor, CUSTOMERS.field[name]) for name in (*names, "own_dip")),
                _held(motor.dip_pct, self.network.max_dip_pct, 2),
            ]
            for motor in records(motors)
        ]  # fmt: skip
        yield Heading(Phrase("Motor starts"), 1)
        yield Table(columns, rows)

    def connections(self, part: Part) -> Iterator[Block]:
        if len(part.customers):
            yield Heading(Phrase("Service connections"), 1)
            yield from self._connections(part)

    def _voltages(self, part: Part) -> Table:
        columns = [
            _POLE, Column(Phrase("From")), *_columns(NODES, "dist_m"),
            *_columns(LV_LINES, "current_a", "risk_amps", "ampacity_a"),
            *_numbers("A (V)", "B (V)", "C (V)", Phrase("Drop (%)")), *_columns(CUSTOMERS, "risk_drop"),
            *_columns(NODES, "ik_min_a", "spare_kva"), *_columns(LV_LINES),
        ]  # fmt: skip
        feeders = {line.to_node: line for line in records(part.lines) if line.trafo_id}
        worst = part.customers.groupby("node_id")[["drop_pct", "risk_drop"]].max()
        drops = {row.Index: (row.drop_pct, row.risk_drop) for row in records(worst)}
        volts = part.units["volts_ln"][part.units["action"] != "remove"].fillna(self.network.volts_ln).max()
        limit_pct, rows = self.network.max_drop_pct, []
        for node in records(part.nodes[part.nodes["trafo_id"] == part.name]):
            line, (drop_pct, risk_drop) = feeders.get(node.node_id), drops.get(node.node_id, (nan, nan))
            amps, risk_amps, ampacity_a = (
                (line.current_a, line.risk_amps, line.ampacity_a) if line else [nan] * 3
            )
            levels = [volts * pu for pu in (node.v_a_pu, node.v_b_pu, node.v_c_pu)]
            rows.append([
                node.pole_id, self.pole_of.get(line.from_node, "") if line else "", figure(node.dist_m),
                _held(amps, ampacity_a, 1), _held(risk_amps, ampacity_a, 1) if self.at_risk else "",
                figure(ampacity_a),
                *(_held(v, volts * (1 - limit_pct / 100), 1, at_least=True) for v in levels),
                _held(drop_pct, limit_pct, 2), _held(risk_drop, limit_pct, 2) if self.at_risk else "",
                _held(node.ik_min_a, node.ik_need_a, 0, at_least=True), figure(node.spare_kva, 1),
                *_further(LV_LINES, line),
            ])  # fmt: skip
        return Table(columns, rows)

    def _protection(self, part: Part) -> Iterator[Block]:
        if self.network.fault_rule is None:
            yield Text(
                Phrase(
                    "Not checked: this plan places no fuses, and does not show that a fault would blow one."
                )
            )
            return
        nodes = part.nodes[part.nodes["trafo_id"] == part.name]
        weakest: dict[str, str] = {}
        for node in records(nodes.sort_values("ik_min_a")):
            if fuse := self.fuse_of.get(node.node_id):
                weakest.setdefault(fuse.fuse_id, node.pole_id)
        lines = {line.line_id: line for line in records(part.lines)}
        current = _columns(LV_LINES, "risk_amps" if self.at_risk else "current_a")
        columns = [
            Column(Phrase("Fuse")), _POLE, Column(Phrase("Towards")), Column(Phrase("Phases")),
            Column(Phrase("Work")), *current, *_numbers(Phrase("Rating")),
            *_columns(LV_LINES, "ampacity_a"), *_columns(FUSES, "need_a", "ik_min_a"),
            Column(Phrase("At pole")), *_numbers(Phrase("Margin")), *_columns(FUSES),
        ]  # fmt: skip
        rows = [self._fuse(f, lines.get(f.line_id), weakest.get(f.fuse_id, "")) for f in records(part.fuses)]
        yield Table(columns, rows)
        found = self.plan.findings
        yield from map(
            Text, found["message"][(found["code"] == NEEDS_BREAKER.code) & (found["feature"] == part.name)]
        )
        roots = set(part.units["node_id"][part.units["action"] != "remove"])
        if bare := [
            n.pole_id for n in records(nodes) if n.node_id not in self.fuse_of and n.node_id not in roots
        ]:
            yield Text(Phrase("Poles with no fuse before them: {count}.", count=len(bare)))
        elif not rows:
            yield Text(Phrase("No line leaves this transformer."))

    def _fuse(self, fuse: Any, line: Any, weakest: str) -> list[Cell]:
        amps = fuse.risk_amps if fuse.risk_amps >= 0 or not line else line.current_a
        return [
            fuse.fuse_id, self.pole_of.get(fuse.node_id, ""),
            self.pole_of.get(line.to_node, "") if line else "",
            fuse.phases, term(fuse.action), _held(amps, fuse.rating_a, 1), fuse_rating(fuse),
            _held(line.ampacity_a if line else nan, fuse.rating_a, 0, at_least=True), figure(fuse.need_a),
            _held(fuse.ik_min_a, fuse.need_a, 0, at_least=True), weakest,
            _held(fuse.ik_min_a / fuse.need_a if fuse.need_a > 0 else nan, 1.0, 2, at_least=True),
            *_further(FUSES, fuse),
        ]  # fmt: skip

    def _connections(self, part: Part) -> Iterator[Block]:
        """The customers of each pole by phase. A cable is named where it is not the circuit's usual one."""
        drops = {drop.cust_id: drop for drop in records(part.drops)}
        usual = usual_cable(part.drops)
        mixed = part.drops["action"].nunique() > 1
        groups = sorted(set(part.customers["phases"]), key=lambda phases: (len(phases), phases))
        customers, rows = by(part.customers, "node_id"), []
        for node in records(part.nodes):
            names = defaultdict(list)
            for customer in customers[node.node_id]:
                names[customer.phases].append(
                    _connection(customer, drops.get(customer.cust_id), usual, mixed)
                )
            if names:
                rows.append([node.pole_id, *(joined(names[phases]) for phases in groups)])
        yield Table(
            [_POLE, *(Column(Phrase("Customers on {phases}", phases=phases)) for phases in groups)], rows
        )
        if usual:
            yield Text(
                Phrase(
                    "New service cables are {cable}, except where another is named.",
                    cable=cable_in_words(usual),
                ),
                SMALL,
            )


def _connection(customer: Any, drop: Any, usual: str, mixed: bool) -> str:
    works = drop is not None and drop.action != "keep"
    moved = customer.old_phases not in ("", customer.phases)
    notes = joined([
        (term("new") if drop.action == "new" else Phrase("reconnect")) if works and mixed else "",
        cable_in_words(drop.cable) if works and drop.cable != usual else "",
        Phrase("move from {phases}", phases=customer.old_phases) if moved else "",
        Phrase("swap phases") if customer.cost > 0 and not moved else "",
    ])  # fmt: skip
    return Phrase("{name} ({notes})", name=customer.cust_id, notes=notes) if notes else str(customer.cust_id)
