"""The report's first page: the verdict, the main figures, the contents and the signature block."""

from collections.abc import Iterator, Mapping

from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.version import __version__
from pseeds_gis.write.layers import demand_kva
from pseeds_gis.write.pdf.blocks import (
    BODY,
    BROKEN,
    HOLDS,
    SMALL,
    UNCHECKED,
    Block,
    Cell,
    Column,
    Heading,
    PageOf,
    Table,
    Text,
)
from pseeds_gis.write.pdf.costs import assumed_note
from pseeds_gis.write.pdf.fonts import TextStyle
from pseeds_gis.write.pdf.rules import Judged
from pseeds_gis.write.pdf.schedules import revisions_table
from pseeds_gis.write.prices import Price

_DESIGN, _ASSESSMENT = Phrase("Low-voltage network design"), Phrase("Low-voltage network assessment")


def title_of(plan: PlanData, settings: Settings) -> str:
    return settings.output.title or settings.map.title or _kind(plan)


def _kind(plan: PlanData) -> str:
    return _ASSESSMENT if plan.summary.get("command") == "evaluate" and plan.works.empty else _DESIGN


def cover(
    plan: PlanData, settings: Settings, judged: Judged, prices: list[Price], sections: Mapping[str, str]
) -> Iterator[Block]:
    """`sections` has the title of each section by the name of its page."""
    title, kind = title_of(plan, settings), _kind(plan)
    yield Text(title, TextStyle(22, bold=True))
    made = Phrase("pseeds-gis {version}, preset {preset}", version=__version__, preset=settings.preset)
    yield Text(
        joined(["" if title is kind else kind, made], " · "),
        TextStyle(10, colour=SMALL.colour),
    )
    yield from _verdict(plan, judged)
    yield Table(
        [Column(Phrase("In brief")), Column(" ", numeric=True)],
        _figures(plan, settings.economics.currency),
        BODY.size,
    )
    yield from assumed_note(prices)
    pages: list[list[Cell]] = [[name, PageOf(key)] for key, name in sections.items()]
    yield Table([Column(Phrase("Contents")), Column(Phrase("Page"), numeric=True)], pages, BODY.size)
    yield revisions_table(settings.output.revisions)
    yield Heading(Phrase("Signatures"), 1)
    headings = (Phrase("Role"), Phrase("Name and surname"), Phrase("Registration"), Phrase("Date"))
    columns = [Column(heading, optional=False) for heading in (*headings, Phrase("Signature and stamp"))]
    roles = (Phrase("Designed"), Phrase("Checked"), Phrase("Approved"))
    yield Table(columns, [[role, "", "", "", ""] for role in roles], blank_lines=True)


def _verdict(plan: PlanData, judged: Judged) -> Iterator[Block]:
    def named(verdict: str) -> str:
        return joined(dict.fromkeys(rule.topic for rule, said in judged if said == verdict))

    if named("broken") or not plan.summary["feasible"]:
        yield Heading(Phrase("Limits are broken"), 1, colour=BROKEN)
        yield Text(Phrase("Broken: {rules}.", rules=named("broken")), TextStyle(9, colour=BROKEN))
    elif named("exceptions"):
        yield Heading(Phrase("Every electrical limit that was checked holds"), 1, colour=HOLDS)
    else:
        yield Heading(Phrase("Every limit that was checked holds"), 1, colour=HOLDS)
    if rules := named("exceptions"):
        yield Text(Phrase("With exceptions: {rules}.", rules=rules), TextStyle(9, colour=UNCHECKED))
    if assumed := int((plan.fuses["assumed"] & (plan.fuses["action"] == "keep")).sum()):
        note = Phrase("Existing fuses whose rating is assumed: {count}. Confirm them on site.", count=assumed)
        yield Text(note, TextStyle(9, colour=UNCHECKED))
    if rules := named("unchecked"):
        yield Text(Phrase("Not checked: {rules}.", rules=rules), TextStyle(9, colour=UNCHECKED))


def _figures(plan: PlanData, currency: str) -> list[list[str]]:
    summary = plan.summary
    totals, after, counts = summary.get("totals") or {}, summary.get("after") or {}, summary["customers"]
    severities = plan.findings["severity"].tolist()
    served = plan.customers[plan.customers["served"]]
    rows = [
        (
            Phrase("Customers' own peaks, added up")
            if "days" in plan.summary
            else Phrase("Demand served, after diversity"),
            demand_kva(served).sum(),
            1,
            "kVA",
        ),
        (Phrase("Transformers"), totals.get("transformers"), 0, ""),
        (Phrase("Transformer capacity"), totals.get("kva"), 1, "kVA"),
        (Phrase("LV lines in service"), totals.get("lv_km"), 2, "km"),
        (Phrase("New LV lines"), totals.get("new_lv_km"), 2, "km"),
        (Phrase("New MV lines"), totals.get("new_mv_km"), 2, "km"),
        (Phrase("New poles"), totals.get("new_poles"), 0, ""),
        (Phrase("Pillars"), (plan.nodes["kind"] == "pillar").sum(), 0, ""),
        (Phrase("Stays"), plan.nodes["stays"].sum(), 0, ""),
        (Phrase("Fuses"), (plan.fuses["action"] != "remove").sum(), 0, ""),
        (Phrase("Energy delivered in a year"), after.get("energy_kwh"), 0, "kWh"),
        (Phrase("Losses in a year"), after.get("loss_kwh"), 0, "kWh"),
        (Phrase("Losses, of the energy supplied"), after.get("loss_pct"), 1, "%"),
        (Phrase("Investment"), summary["cost"]["investment"], 0, currency),
        (Phrase("Investment and losses, present value"), summary["cost"]["total"], 0, currency),
    ]
    found = Phrase(
        "errors: {errors}; warnings: {warnings}",
        errors=severities.count("error"),
        warnings=severities.count("warning"),
    )
    return [
        [
            Phrase("Customers served"),
            Phrase("{served:,} of {total:,}", served=counts["served"], total=counts["total"]),
        ],
        *([label, figure(value, decimals, unit)] for label, value, decimals, unit in rows if value),
        [Phrase("Open findings"), found],
    ]
