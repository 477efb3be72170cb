"""What a bidder for one lot is sent: its drawings, its schedules and its quantities, with no price."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.hung import hung_spans
from pseeds_gis.write.pdf.basis import supply_note
from pseeds_gis.write.pdf.blocks import BODY, BROKEN, SMALL, Cell, Column, Heading, PageOf, Table, Text
from pseeds_gis.write.pdf.contents import SECTIONS, Content, Contents, NewPage, numbered_sheets, sheet_numbers
from pseeds_gis.write.pdf.costs import quantities_section
from pseeds_gis.write.pdf.fonts import TextStyle
from pseeds_gis.write.pdf.key_plan import key_scenes
from pseeds_gis.write.pdf.parts import Part, split_plan
from pseeds_gis.write.pdf.schedules import drums_section, poles_section, revisions_table
from pseeds_gis.write.pdf.structures import has_structures, stringing_section
from pseeds_gis.write.rates import Rates
from pseeds_gis.write.staking import Stake
from pseeds_gis.write.workbook.drums import drums_of
from pseeds_gis.write.workbook.items import Item

_SCOPE = Phrase(
    "The work is what the bill lists. On the drawings, small grey poles and grey lines are those of other "
    "circuits or lots. A single-line diagram shows its whole circuit, whatever the lots."
)


@dataclass(frozen=True)
class Lot:
    name: str
    plan: PlanData  #: its own rows of the survey's plan
    bill: Sequence[Item]

    @property
    def title(self) -> str:
        return Phrase("Lot {name}", name=self.name) if self.name else ""


def lot_contents(
    whole: Contents, lot: Lot, circuits: Sequence[Part], stakes: Sequence[Stake], rates: Rates
) -> Iterator[Content]:
    """`circuits` and `stakes` are those of the whole plan, whose drawing numbers every lot keeps."""
    place = {part.name: k for k, part in enumerate(circuits)}
    parts = [part for part in split_plan(whole.plan, lot.plan) if part.name in place]
    drawn = [(part, whole.sheets(part, place[part.name] + 1, circuits[place[part.name]])) for part in parts]
    drawn = [(part, sheets) for part, sheets in drawn if sheets]
    key = key_scenes(lot.plan, sheet_numbers(drawn), whole.frame, whole.setter)
    names: dict[str, str] = {"key": SECTIONS["key"]} if key else {}
    names |= {sheets[0].key: sheets[0].title for _, sheets in drawn}
    names |= {
        "poles": SECTIONS["poles"],
        "staking": SECTIONS["staking"],
        "bill": Phrase("Bill of quantities"),
    }
    yield Text(whole.title, TextStyle(22, bold=True))
    yield Text(joined([Phrase("For tender"), lot.title], " · "), TextStyle(14, bold=True))
    if not whole.plan.summary["feasible"]:
        yield Heading(Phrase("Limits are broken"), 1, colour=BROKEN)
    yield Text(joined([_SCOPE, *supply_note(whole.plan)], " "))
    yield revisions_table(whole.settings.output.revisions)
    pages: list[list[Cell]] = [[name, PageOf(page)] for page, name in names.items()]
    yield Table([Column(Phrase("Contents")), Column(Phrase("Page"), numeric=True)], pages, BODY.size)
    yield from numbered_sheets(key, "D0", SECTIONS["key"], [], "key")
    for part, sheets in drawn:
        yield from sheets
        if part.name:
            yield from (NewPage(), Heading(sheets[0].title), *whole.single_line(circuits[place[part.name]]))
            yield from whole.tables.connections(part)
    yield from (*whole.section("poles", wide=True), *poles_section(lot.plan))
    yield from whole.section("staking", wide=True)
    poles = {*lot.plan.nodes["pole_id"]}
    yield from whole.staking([s for s in stakes if {s.pole_id, s.pole_id.rpartition("/")[0]} & poles])
    if has_structures(lot.plan):  # a section is strung as a whole, also where it leaves the lot
        spans, own = hung_spans(whole.plan), [*lot.plan.lv_lines["section"], *lot.plan.mv_lines["section"]]
        yield from stringing_section(whole.plan, spans[spans["section"].isin(own)].reset_index(drop=True))
    yield from (NewPage(), Heading(names["bill"], key="bill"))
    yield from quantities_section(lot.bill, whole.settings.economics.currency)
    yield Text(Phrase("Enter your rates in the workbook that comes with this file."), SMALL)
    yield from drums_section(drums_of(lot.plan, rates, whole.survey.pole_of))
