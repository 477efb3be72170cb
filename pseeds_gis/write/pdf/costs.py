"""The report's prices, with those that are assumed marked, and its bill of materials."""

from collections.abc import Iterator, Mapping, Sequence

from pseeds_gis.schema.wording import Phrase, figure
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.lots import lot_name
from pseeds_gis.write.pdf.blocks import SMALL, Block, Cell, Column, Heading, Marked, Table, Text
from pseeds_gis.write.prices import Price
from pseeds_gis.write.rates import EACH
from pseeds_gis.write.workbook.items import SUM, Item, total_labels, totals_of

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


def quantities_section(bill: Sequence[Item], currency: str, *, priced: bool = False) -> Iterator[Block]:
    """Unless it is `priced`, its rates and costs are left for a bidder, but for the allowances."""
    prices = (Phrase("Supply rate"), Phrase("Labour rate"), Phrase("Cost ({currency})", currency=currency))
    columns = [
        Column(Phrase("Group")), Column(Phrase("Code")), Column(Phrase("Item")),
        Column(Phrase("Quantity"), numeric=True), Column(Phrase("Unit")),
        *(Column(heading, numeric=True, optional=False) for heading in prices),
    ]  # fmt: skip
    rows: list[list[Cell]] = [
        [
            item.group, item.code, item.name,
            figure(item.quantity, 2 if item.unit == SUM else int(item.unit == "m" or item.quantity % 1 > 0)),
            {"each": EACH, SUM: currency}.get(item.unit, item.unit),
            *(figure(v or None, 2) if priced or item.unit == SUM else "" for v in (*item.rates, item.cost)),
        ]
        for item in bill
    ]  # fmt: skip
    if priced:
        rows.append([Marked(Phrase("Investment")), *[""] * 6, Marked(figure(sum(i.cost for i in bill), 2))])
    yield Table(columns, rows)
    note = Phrase(
        "Cable is counted with all its wires. An item with only a supply rate is priced as installed. An "
        "allowance is an amount of money, and is not measured."
    )
    yield Text(note, SMALL)


def bill_section(
    plan: PlanData, bill: list[Item], lots: Mapping[str, list[Item]], prices: list[Price], settings: Settings
) -> Iterator[Block]:
    cost, currency, output = plan.summary["cost"], settings.economics.currency, settings.output
    money = Column(Phrase("Cost ({currency})", currency=currency), numeric=True)
    yield from quantities_section(bill, currency, priced=True)
    yield from assumed_note(prices)
    yield Heading(Phrase("Handling, contingency and tax"), 1)
    sums: list[list[Cell]] = [
        [lot_name(lot), *(figure(amount, 2) for amount in totals_of(items, output))]
        for lot, items in lots.items()
        if len(lots) > 1
    ]
    sums.append([Marked(Phrase("Total")), *(Marked(figure(amount, 2)) for amount in totals_of(bill, output))])
    yield Table(
        [Column(Phrase("Lot")), *(Column(label, numeric=True) for label in total_labels(output))], sums
    )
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
