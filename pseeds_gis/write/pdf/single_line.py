"""The single-line diagram of a circuit. It is laid out in rows, so that one of any size breaks over pages."""

from collections import Counter, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import shapely
from reportlab.platypus import Flowable

from pseeds_gis.read.layers import GENERATOR, OWN_SOURCES
from pseeds_gis.schema.styles import INK, SLATE
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.assemblies import codes_in, in_words
from pseeds_gis.write.pdf import symbols
from pseeds_gis.write.pdf.fonts import TextStyle, Typesetter
from pseeds_gis.write.pdf.parts import Part
from pseeds_gis.write.pdf.symbols import Marker, Pen
from pseeds_gis.write.rates import catalogue_rows
from pseeds_gis.write.staking import by
from pseeds_gis.write.terms import fuse_rating, rating, system, term

_COLUMNS, _STEP, _BUS_X, _ROW, _HEAD = 5, 92.0, 22.0, 40.0, 92.0
_TEXT, _BOLD, _FAINT = TextStyle(6.2), TextStyle(6.5, bold=True), TextStyle(6.2, colour=SLATE)
_WIRE, _BUS, _OLD = Pen("", INK, 0.8), Pen("", INK, 3.0), Pen("", SLATE, 0.8, (3, 1.5))
_POLE, _FUSE = Marker("", "circle", 1.8, INK, INK), Marker("", "fuse", 6.0)
NOTE = Phrase(
    "Poles are shown where the line branches, changes, is fused or earthed, or ends. Under each run are its "
    "length and its customers, and at each end the worst drop there. Dashed lines stand today."
)


@dataclass
class Run:
    """Spans in a row that are all alike."""

    cable: str
    facts: str
    fuse: str
    breaker: str
    pole: str  #: at its far end
    end: str  #: what is said there
    is_new: bool
    earth: bool
    beyond: list["Run"] = field(default_factory=list)


@dataclass
class Row:
    """Runs from left to right, which leave the upright at `column`."""

    column: int
    runs: list[Run]
    passing: set[int]  #: the uprights that go on to the next row
    has_bus: bool
    source: str = ""  #: the pole from which it goes on, if that is in an earlier row


@dataclass(frozen=True)
class Diagram:
    supply: list[str]  #: beside the primary, its protection, the transformer and the bus
    protected: bool
    rows: list[Row]
    source: str  #: as in `transformers`


def diagram_of(plan: PlanData, part: Part, pole_of: Mapping[str, str]) -> Diagram | None:
    """`part` is a whole circuit."""
    unit = next((u for u in records(part.units) if u.trafo_id == part.name and u.action != "remove"), None)
    if unit is None:
        return None
    volts = unit.volts_ln if unit.volts_ln > 0 else plan.summary["network"]["volts_ln"]
    stations = {row["assembly"] for row in catalogue_rows(plan, "assemblies") if row["duty"].startswith("TX")}
    codes = codes_in(part.nodes["assembly"][part.nodes["node_id"] == unit.node_id])
    station = in_words(Counter({code: count for code, count in codes.items() if code in stations}))
    supply = [
        Phrase("MV, on phases {phases}", phases=unit.mv_phases) if unit.mv_phases else Phrase("MV"),
        station and Phrase("Fuses, arresters and earths of the station {code}", code=station),
        joined([unit.trafo_id, rating(unit), system(unit), term(unit.action)], " · "),
        Phrase(
            "LV bus at {pole}, {volts:.0f} V to neutral. Customers connected there: {count}",
            pole=pole_of.get(unit.node_id, ""),
            volts=volts,
            count=int((part.customers["node_id"] == unit.node_id).sum()),
        ),
    ]
    if unit.source in OWN_SOURCES:
        supply[:2] = "", Phrase("No primary. It feeds a fault with at most {amps:,.0f} A", amps=unit.feed_a)
    return Diagram(supply, bool(station), _rows(_feeders(part, unit.node_id, pole_of)), unit.source)


def _feeders(part: Part, root: str, pole_of: Mapping[str, str]) -> list[Run]:
    order = {node: k for k, node in enumerate(part.nodes["node_id"])}
    live = part.lines[part.lines["trafo_id"] == part.name]
    leaving = by(live.sort_values("to_node", key=lambda nodes: nodes.map(order)), "from_node")
    fuses = {fuse.line_id: fuse for fuse in records(part.fuses) if fuse.action != "remove"}
    fed, earthed = Counter(part.customers["node_id"]), set(part.nodes["node_id"][part.nodes["earth"]])
    drops_pct = part.customers.groupby("node_id")["drop_pct"].max()

    def kind(line: Any) -> tuple[str, str, bool]:
        return line.conductor or line.old_cond, line.phases, line.action != "keep"

    feeders: list[Run] = []
    waiting = deque((line, feeders) for line in leaving[root])
    while waiting:
        first, siblings = waiting.popleft()
        spans = [first]
        while len(ahead := leaving[node := spans[-1].to_node]) == 1 and node not in earthed:
            if ahead[0].line_id in fuses or ahead[0].trip_a > 0 or kind(ahead[0]) != kind(first):
                break
            spans.append(ahead[0])
        length = figure(sum(span.length_m for span in spans), 0, "m")
        customers = Phrase("{count} cust.", count=sum(fed[span.to_node] for span in spans))
        fuse, (cable, phases, is_new) = fuses.get(first.line_id), kind(first)
        run = Run(
            joined([cable, f"{phases}N"], " · "),
            joined([length, customers], " · "),
            joined([fuse.fuse_id, fuse_rating(fuse)], " ") if fuse else "",
            Phrase("Needs a breaker: {amps:,.0f} A", amps=first.trip_a) if first.trip_a > 0 else "",
            pole_of.get(node, node),
            "" if ahead else figure(drops_pct.get(node), 1, "%"),
            is_new,
            node in earthed,
        )
        siblings.append(run)
        # The main line was numbered last, and goes straight on.
        waiting += [(line, run.beyond) for line in (*ahead[-1:], *ahead[:-1])]
    return feeders


def _rows(feeders: list[Run]) -> list[Row]:
    """A line that is too long for the page goes on further down, from the pole that it had reached."""
    rows: list[Row] = []
    trees = deque([("", feeders)])
    while trees:
        source, heads = trees.popleft()
        waiting = [(0, run) for run in reversed(heads)]
        while waiting:
            column, run = waiting.pop()
            runs = [run]
            while run.beyond and column + len(runs) < _COLUMNS:
                waiting += [(column + len(runs), side) for side in reversed(run.beyond[1:])]
                runs.append(run := run.beyond[0])
            if run.beyond:
                trees.append((run.pole, run.beyond))
            label = source if runs[0] is heads[0] else ""
            rows.append(Row(column, runs, {at for at, _ in waiting}, not source, label))
    return rows


def flowables(setter: Typesetter, diagram: Diagram) -> Iterator[Any]:
    yield _Head(setter, diagram)
    above = {0}
    for row in diagram.rows:
        yield _Row(setter, row, set() if row.source else above)
        above = row.passing


def _stroke(canvas: Any, pen: Pen, *points: tuple[float, float]) -> None:
    symbols.draw_shapes(canvas, pen, [shapely.LineString(points)])


def _earth(canvas: Any, x: float, y: float) -> None:
    """Hanging from this point."""
    _stroke(canvas, _WIRE, (x, y), (x, y - 6))
    for level, half in enumerate((4.0, 2.6, 1.2)):
        _stroke(canvas, _WIRE, (x - half, y - 6 - 1.8 * level), (x + half, y - 6 - 1.8 * level))


class _Head(Flowable):  # type: ignore[misc]
    """From the primary down to the bus."""

    def __init__(self, setter: Typesetter, diagram: Diagram) -> None:
        super().__init__()
        self.setter, self.diagram, self.height = setter, diagram, _HEAD
        self.keepWithNext = bool(diagram.rows)

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        self.width = width
        return width, self.height

    def draw(self) -> None:
        canvas, x = self.canv, _BUS_X
        _stroke(canvas, _WIRE, (x, 24), (x, 14))
        if self.diagram.source in OWN_SOURCES:
            self._own_source()
        else:
            self._transformer()
        _stroke(canvas, _WIRE, (x - 8, 32), (x - 16, 32))
        _earth(canvas, x - 16, 32)
        _stroke(canvas, _BUS, (x, 14), (x, 0))
        for text, y, style in zip(
            self.diagram.supply, (84, 68, 35, 8), (_TEXT, _TEXT, _BOLD, _TEXT), strict=True
        ):
            self.setter.draw(
                canvas, x + 26, y, self.setter.shortened(text, style, self.width - x - 26), style
            )

    def _own_source(self) -> None:
        """A generator is a circle with a G, and an inverter a square from direct to alternating current."""
        canvas, x = self.canv, _BUS_X
        if self.diagram.source == GENERATOR:
            canvas.circle(x, 32, 8)
            self.setter.draw(canvas, x, 29.7, "G", _BOLD, 0.5)
        else:
            canvas.rect(x - 8, 24, 16, 16)
            _stroke(canvas, _WIRE, (x - 8, 24), (x + 8, 40))
            self.setter.draw(canvas, x - 3.5, 33.5, "=", _BOLD, 0.5)
            self.setter.draw(canvas, x + 3.5, 25.5, "~", _BOLD, 0.5)

    def _transformer(self) -> None:
        canvas, x = self.canv, _BUS_X
        _stroke(canvas, _WIRE, (x - 12, 86), (x + 12, 86))
        _stroke(canvas, _WIRE, (x, 86), (x, 50))
        if self.diagram.protected:
            symbols.draw_marker(canvas, _FUSE, complex(x, 70), 1.5708)
            _stroke(canvas, _WIRE, (x, 79), (x + 15, 79), (x + 15, 74))
            canvas.rect(x + 12.5, 64, 5, 10)
            _stroke(canvas, _WIRE, (x + 13.5, 71), (x + 15, 67), (x + 16.5, 71))
            _earth(canvas, x + 15, 64)
        for y in (42, 32):
            canvas.circle(x, y, 8)


class _Row(Flowable):  # type: ignore[misc]
    def __init__(self, setter: Typesetter, row: Row, above: set[int]) -> None:
        super().__init__()
        self.setter, self.row, self.above, self.height = setter, row, above, _ROW + 12 * bool(row.source)

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        return width, self.height

    def draw(self) -> None:
        canvas, row, y = self.canv, self.row, _ROW / 2 - 2
        for column in sorted(self.above | row.passing):
            x, pen = _BUS_X + column * _STEP, _BUS if row.has_bus and not column else _WIRE
            top, bottom = self.height if column in self.above else y, 0 if column in row.passing else y
            _stroke(canvas, pen, (x, top), (x, bottom))
        if row.source:
            self._write(0, _ROW + 1, Phrase("On from {pole}", pole=row.source), _BOLD, 4 * _STEP)
            symbols.draw_marker(canvas, _POLE, complex(_BUS_X, y))
        for column, run in enumerate(row.runs, row.column):
            x = _BUS_X + column * _STEP
            _stroke(canvas, _WIRE if run.is_new else _OLD, (x, y), (x + _STEP, y))
            symbols.draw_marker(canvas, _POLE, complex(x + _STEP, y))
            if run.fuse:
                symbols.draw_marker(canvas, _FUSE, complex(x + 12, y))
            if run.earth:
                _earth(canvas, x + _STEP - 7, y)
            half = _STEP / 2 - 2
            self._write(x + 4, y + 12.5, run.fuse, _BOLD, half)
            self._write(x + _STEP - 2, y + 12.5, run.pole, _BOLD, half if run.fuse else _STEP - 6, 1)
            self._write(x + 4, y + 4.5, run.cable, _TEXT, _STEP - 4)
            self._write(x + 4, y - 10, run.facts, _FAINT, _STEP - 16)
            self._write(x + 4, y - 17, run.breaker, _BOLD, _STEP - 4)
        last = row.runs[-1]
        self._write(x + _STEP + 4, y - 2, "…" if last.beyond else last.end, _TEXT, 30)

    def _write(self, x: float, y: float, text: str, style: TextStyle, room: float, align: float = 0) -> None:
        self.setter.draw(self.canv, x, y, self.setter.shortened(text, style, room + style.size), style, align)
