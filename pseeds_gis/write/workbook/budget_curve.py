"""The sheet of customers against money, with its chart."""

from itertools import pairwise

from openpyxl.chart import Reference, ScatterChart, Series

from pseeds_gis.schema import styles
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.budget_curve import (
    CUSTOMERS,
    EACH_MORE,
    NOTE,
    TITLE,
    WITH_PRIORITY,
    cost_of_each,
    curve_of,
)
from pseeds_gis.write.workbook.sheets import Book, Column, add_sheet, in_currency


def add_curve(book: Book, plan: PlanData, currency: str) -> None:
    if not (curve := curve_of(plan)):
        return
    money, each = (
        in_currency(Phrase("Investment"), currency),
        [None, *(cost_of_each(*p) for p in pairwise(curve))],
    )
    columns = [money, Column(CUSTOMERS, "0"), Column(WITH_PRIORITY, "0"), in_currency(EACH_MORE, currency)]
    rows = [[p.investment, p.customers, p.priority, cost] for p, cost in zip(curve, each, strict=True)]
    notes = [NOTE, *[None] * (len(rows) - 1)]
    rows_with_note = [[*row, note] for row, note in zip(rows, notes, strict=True)]
    add_sheet(book, TITLE, [*columns, Column(Phrase("Note"))], rows_with_note, filtered=False)
    sheet, chart, say = book.workbook.worksheets[-1], ScatterChart(), book.language.say
    x, y = (Reference(sheet, column, 2, column, len(rows) + 1) for column in (1, 2))
    line = Series(y, x, title=say(CUSTOMERS))
    line.smooth, line.marker.symbol = False, "none"
    line.graphicalProperties.line.solidFill = styles.NEW.colour.lstrip("#")
    chart.series.append(line)
    chart.legend, chart.x_axis.number_format = None, "#,##0"
    for axis, title in ((chart.x_axis, money.heading), (chart.y_axis, CUSTOMERS)):
        axis.title, axis.delete = say(title), False
    sheet.add_chart(chart, "E4")
