"""The report's prices, with those that are assumed marked, and its bill of materials."""

from collections.abc import Iterator

from pseeds_gis.schema.wording import Phrase, figure
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.pdf.blocks import SMALL, Block, Cell, Column, Heading, Marked, Table, Text
from pseeds_gis.write.prices import EACH, Price
from pseeds_gis.write.workbook.bill import Item

_MARK, _AGAIN = "†", Phrase("As above")
_MARK_MEANS = Phrase(
    "† An assumed price, which no supplier quoted. Replace it before the costs are relied on."
)


def prices_section(prices: list[Price], currency: str) -> Iterator[Block]:
    if not prices:
        return
    yield Heading(Phrase("Equipment and prices"), 1)
    columns = [
        Column(Phrase("Item")), Column(Phrase("Data")), Column(Phrase("Unit")),
        Column(Phrase("Price ({currency})", currency=currency), numeric=True),
        Column(" "), Column(Phrase("Source")),
    ]  # fmt: skip
    above = ["", *(price.source for price in prices)]
    rows = [
        [
            p.item,
            p.data,
            p.unit,
            figure(p.price, 2),
            _MARK * p.assumed,
            _AGAIN if p.source == before else p.source,
        ]
        for p, before in zip(prices, above, strict=False)
    ]
    yield Table(columns, rows)
    if any(price.assumed for price in prices):
        yield Text(_MARK_MEANS, SMALL)


def bill_section(
    plan: PlanData, bill: list[Item], prices: list[Price], settings: Settings
) -> Iterator[Block]:
    cost, currency = plan.summary["cost"], settings.economics.currency
    money = Column(Phrase("Cost ({currency})", currency=currency), numeric=True)
    columns = [
        Column(Phrase("Group")), Column(Phrase("Item")), Column(Phrase("Quantity"), numeric=True),
        Column(Phrase("Unit")), Column(Phrase("Mean unit cost"), numeric=True), money,
    ]  # fmt: skip
    rows: list[list[Cell]] = [
        [
            item.group, item.name, figure(item.quantity, int(item.unit == "m")),
            EACH if item.unit == "each" else item.unit,
            figure(item.cost / (item.quantity or 1), 2), figure(item.cost, 2),
        ]
        for item in bill
    ]  # fmt: skip
    yield Table(
        columns,
        [*rows, [Marked(Phrase("Investment")), "", "", "", "", Marked(figure(cost["investment"], 2))]],
    )
    note = Phrase(
        "Cable is counted with all its wires. A mean unit cost includes street factors, crossings and sites."
    )
    yield Text(note, SMALL)
    yield from assumed_note(prices)
    yield Heading(Phrase("Whole cost"), 1)
    losses = Phrase("Present value of the losses over {years} years", years=settings.economics.years)
    yield Table(
        [Column(Phrase("Item")), money],
        [
            [Phrase("Investment"), figure(cost["investment"], 2)],
            [losses, figure(cost["operation"], 2)],
            [Marked(Phrase("Total")), Marked(figure(cost["total"], 2))],
            [Phrase("As equal yearly payments"), figure(cost["annual"], 2)],
        ],
    )


def assumed_note(prices: list[Price]) -> Iterator[Block]:
    if assumed := sum(price.assumed for price in prices):
        note = Phrase(
            "{assumed} of the {count} prices behind these costs are assumed. They are marked † in the basis "
            "of design.",
            assumed=assumed,
            count=len(prices),
        )
        yield Text(note)
