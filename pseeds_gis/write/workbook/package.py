"""The sheets that the priced workbook and a bidder's copy share: poles, assemblies and drums."""

from collections.abc import Mapping

from pseeds_gis.schema.wording import Phrase
from pseeds_gis.store.data import PlanData
from pseeds_gis.write import pole_schedule
from pseeds_gis.write.assemblies import assemblies_used
from pseeds_gis.write.lots import lot_name
from pseeds_gis.write.rates import Rates
from pseeds_gis.write.workbook.drums import drums_of
from pseeds_gis.write.workbook.sheets import Book, Column, add_sheet


def add_schedules(
    book: Book, plan: PlanData, lots: Mapping[str, PlanData], rates: Rates, pole_of: Mapping[str, str]
) -> None:
    """`plan` is a survey's plan or one of its lots. No sheet has a price."""
    fields = pole_schedule.FIELDS
    columns = [Column(f.heading, f"{0:.{f.decimals}f}" if f.is_number else "") for f in fields]
    poles = [[getattr(pole, f.name) for f in fields] for pole in pole_schedule.pole_schedule(plan)]
    add_sheet(book, Phrase("Pole schedule"), columns, poles)
    parts = [
        [code, count, material["code"], material["name"], material["unit"], quantity, count * quantity]
        for code, count, own in assemblies_used(plan)
        for material, quantity in own
    ]
    if parts:
        headings = (
            Phrase("Assembly"),
            Phrase("Number"),
            Phrase("Code"),
            Phrase("Item"),
            Phrase("Unit"),
            Phrase("In each"),
            Phrase("In all"),
        )
        add_sheet(book, Phrase("Assemblies"), [*map(Column, headings)], parts)
    drums = [
        [lot_name(lot), number, drum.code, drum.cable, drum.length_m, drum.runs]
        for lot, own in lots.items()
        for number, drum in enumerate(drums_of(own, rates, pole_of), 1)
    ]
    columns = [
        *map(Column, (Phrase("Lot"), Phrase("Drum"), Phrase("Code"), Phrase("Cable"))),
        Column(Phrase("Length (m)"), "#,##0"),
        Column(Phrase("Runs")),
    ]
    add_sheet(book, Phrase("Drums"), columns, drums)
