"""The tables that a contractor works from: revisions, poles, assemblies and drums."""

from collections.abc import Iterable, Iterator, Sequence

from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.settings.output import Revision
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.assemblies import assemblies_used
from pseeds_gis.write.pdf.blocks import SMALL, Block, Cell, Column, Heading, Marked, Table, Text
from pseeds_gis.write.pole_schedule import FIELDS, pole_schedule
from pseeds_gis.write.terms import shown
from pseeds_gis.write.workbook.drums import Drum

REVISION_HEADINGS = (Phrase("Rev."), Phrase("Date"), Phrase("Description"), Phrase("By"))


def revisions_table(revisions: Sequence[Revision]) -> Table:
    return Table([*map(Column, REVISION_HEADINGS)], [revision.cells for revision in revisions])


def poles_section(plan: PlanData) -> Iterator[Block]:
    """Of a survey's plan, or of one of its lots."""
    columns = [Column(field.heading, numeric=field.is_number) for field in FIELDS]
    rows: list[list[Cell]] = [
        [Marked(pole.pole_no), *(shown(pole, field, grouped=False) for field in FIELDS[1:])]
        for pole in pole_schedule(plan)
    ]
    yield Table(columns, rows, size=6.6)
    contents: list[list[Cell]] = [
        [
            Marked(code),
            figure(count),
            joined((_part(material["name"], material["unit"], each) for material, each in parts), "; "),
        ]
        for code, count, parts in assemblies_used(plan)
    ]
    if contents:
        yield Heading(Phrase("Assemblies"), 1)
        columns = [
            Column(Phrase("Code")),
            Column(Phrase("Count"), numeric=True),
            Column(Phrase("Each holds")),
        ]
        yield Table(columns, contents)


def _part(name: str, unit: str, quantity: float) -> str:
    return Phrase("{count:g} {unit} {name}", count=quantity, unit="x" if unit == "each" else unit, name=name)


def drums_section(drums: Iterable[Drum]) -> Iterator[Block]:
    columns = [
        Column(Phrase("No."), numeric=True), Column(Phrase("Code")), Column(Phrase("Cable")),
        Column(Phrase("Length (m)"), numeric=True), Column(Phrase("Runs")),
    ]  # fmt: skip
    if rows := [[str(k), d.code, d.cable, figure(d.length_m), d.runs] for k, d in enumerate(drums, 1)]:
        yield Heading(Phrase("Drums"), 1)
        yield Table(columns, rows)
        yield Text(Phrase("Lengths include sag and waste."), SMALL)
