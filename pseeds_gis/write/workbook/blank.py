"""A bidder's copy of the bill: each rate is typed once, and formulas carry it to every lot and total."""

from collections.abc import Mapping, Sequence
from typing import Any

from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.model import Settings
from pseeds_gis.write.lots import lot_name
from pseeds_gis.write.workbook.items import DIRECT, GRAND_TOTAL, SUM, Item
from pseeds_gis.write.workbook.sheets import CENTS, Book, Column, Entry, Formula, add_sheet, in_currency

_BILL, _BY_LOT = Phrase("Bill of quantities"), Phrase("Bill by lot")
_ADDITIONS = (Phrase("Handling, % of supply"), Phrase("Contingency, %"), Phrase("Tax, %"))


def add_blank_bill(
    book: Book, items: Sequence[Item], lots: Mapping[str, Sequence[Item]], settings: Settings
) -> None:
    """`items` are those of all the `lots` together. A sum is the employer's, so its rate is given."""
    currency, output = settings.economics.currency, settings.output
    columns = [
        *map(Column, (Phrase("Group"), Phrase("Code"), Phrase("Item"), Phrase("Unit"))),
        Column(Phrase("Quantity"), CENTS),
    ]
    columns += [
        in_currency(name, currency)
        for name in (Phrase("Supply rate"), Phrase("Labour rate"), Phrase("Amount"))
    ]
    rows: list[list[Any]] = [
        [*item.key, item.quantity, *(item.rates if item.unit == SUM else [Entry()] * 2), _amount(row, "EFG")]
        for row, item in enumerate(items, 2)
    ]
    last = len(items) + 1
    direct, handling, contingency, tax = range(last + 1, last + 5)
    percents = (output.handling_pct, output.contingency_pct, output.tax_pct)
    bases = (
        f"SUMPRODUCT(E2:E{last},F2:F{last})" if items else "0",
        f"SUM(H{direct}:H{handling})",
        f"SUM(H{direct}:H{contingency})",
    )
    below: list[list[Any]] = [
        [None, None, DIRECT, *[None] * 4, Formula(f"SUM(H1:H{last})")],
        *(
            [None, None, label, "%", Entry(percent), None, None, Formula(f"{base}*E{row}/100")]
            for row, (label, percent, base) in enumerate(
                zip(_ADDITIONS, percents, bases, strict=True), handling
            )
        ),
        [None, None, GRAND_TOTAL, *[None] * 4, Formula(f"SUM(H{direct}:H{tax})")],
    ]
    add_sheet(book, _BILL, columns, rows, *below, filtered=False)
    if len(lots) > 1:
        _add_lots(book, columns, {item.key: row for row, item in enumerate(items, 2)}, lots, handling)


def _amount(row: int, columns: str) -> Formula:
    quantity, supply, labour = (f"{letter}{row}" for letter in columns)
    return Formula(f"{quantity}*({supply}+{labour})")


def _add_lots(
    book: Book,
    columns: Sequence[Column],
    row_of: Mapping[tuple[str, ...], int],
    lots: Mapping[str, Sequence[Item]],
    first_addition: int,
) -> None:
    rows: list[list[Any]] = []
    totals: list[list[Any]] = []
    bill, by_lot = book.reference(_BILL), book.reference(_BY_LOT)
    handling, contingency, tax = (f"{bill}!E{first_addition + k}/100" for k in range(3))
    for at, (lot, items) in enumerate(lots.items(), 2):
        quantities, supply, amounts = (
            f"{by_lot}!{letter}{len(rows) + 2}:{letter}{len(rows) + len(items) + 1}" for letter in "FGI"
        )
        for item in items:
            rates = (Formula(f"{bill}!{letter}{row_of[item.key]}") for letter in "FG")
            rows.append([lot_name(lot), *item.key, item.quantity, *rates, _amount(len(rows) + 2, "FGH")])
        sums = (
            f"SUM({amounts})",
            f"SUMPRODUCT({quantities},{supply})*{handling}",
            f"SUM(B{at}:C{at})*{contingency}",
            f"SUM(B{at}:D{at})*{tax}",
            f"SUM(B{at}:E{at})",
        )
        totals.append([lot_name(lot), *map(Formula, sums)])
    add_sheet(book, _BY_LOT, [Column(Phrase("Lot")), *columns], rows, filtered=False)
    headings = (DIRECT, Phrase("Handling"), Phrase("Contingency"), Phrase("Tax"), GRAND_TOTAL)
    whole = [Phrase("All"), *(Formula(f"SUM({letter}2:{letter}{len(lots) + 1})") for letter in "BCDEF")]
    add_sheet(
        book,
        Phrase("Lots"),
        [Column(Phrase("Lot")), *(Column(h, CENTS) for h in headings)],
        totals,
        whole,
        filtered=False,
    )
