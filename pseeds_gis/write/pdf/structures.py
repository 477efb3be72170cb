"""The report's part on spans and poles: rules, profiles, close views and the stringing table."""

from collections.abc import Iterator
from dataclasses import replace
from math import nan

import pandas as pd

from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.hung import hung_spans, stringing
from pseeds_gis.write.pdf.blocks import SMALL, Block, Cell, Column, Heading, Marked, Table, Text
from pseeds_gis.write.pdf.figure import Figures
from pseeds_gis.write.pdf.profiles import profiles
from pseeds_gis.write.pdf.unit_poles import unit_poles
from pseeds_gis.write.rule_table import CLEARANCE, STRENGTH, STRUCTURES, WorstCase

_TENSION = WorstCase(
    Phrase("Tension as a share of the working pull"), STRUCTURES, "%", codes=("span_too_taut",)
)
_INDOORS = WorstCase(Phrase("New poles inside a building"), STRUCTURES, "", 0, codes=("pole_in_building",))
_UNKNOWN = WorstCase(Phrase("Existing poles of unknown type that gain load"), Phrase("existing poles"), "", 0)
_STRUNG_AT_C = [0.0, 10.0, 15.0, 20.0, 30.0, 40.0]


def structure_rules(plan: PlanData, settings: Settings) -> Iterator[WorstCase]:
    """From a survey's plan. With the rules off, one row says so wherever there is a new overhead line."""
    if not settings.construction.structures:
        if any(((t["action"] == "new") & ~t["buried"]).any() for t in (plan.lv_lines, plan.mv_lines)):
            yield WorstCase(Phrase("Sag, clearance and the strength of poles"), STRUCTURES)
        return
    spans, nodes, codes = hung_spans(plan), plan.nodes, plan.findings["code"]
    if len(spans):
        clearance = replace(CLEARANCE, limit=0.0, binding=bool(codes.isin(CLEARANCE.codes).any()))
        yield clearance.over(spans["clear_m"] - spans["need_m"], spans["line_id"])
        sections = stringing(plan, spans, _STRUNG_AT_C)
        yield replace(_TENSION, limit=100.0).over(
            sections["tension_n"] / sections["max_kn"] / 10, sections["line_id"]
        )
    if nodes["util_pct"].notna().any():
        yield replace(STRENGTH, limit=100.0).over(nodes["util_pct"], nodes["pole_id"])
        yield replace(_INDOORS, limit=0.0, worst=int((codes == "pole_in_building").sum()))
    if unknown := int((codes == "pole_unchecked").sum()):
        yield replace(_UNKNOWN, limit=nan, worst=unknown)


def has_structures(plan: PlanData) -> bool:
    return bool((plan.lv_lines["section"] != "").any() or (plan.mv_lines["section"] != "").any())


def structure_section(plan: PlanData, settings: Settings) -> Iterator[Block | Figures]:
    spans, rules = hung_spans(plan), settings.construction
    if drawn := list(profiles(plan, spans)):
        yield Heading(Phrase("Profiles"), 1)
        about = Phrase(
            "MV is purple and LV blue, at {hot:g} °C. The dashed line is the clearance that the lowest must "
            "keep, and the figure is the least that it has, in metres. "
            "A dashed pole is of unknown height.",
            hot=rules.hot_c,
        )
        yield Text(joined([about, _ground_note(plan)], " "), SMALL)
        yield Figures(drawn)
    if drawn := list(unit_poles(plan, spans, rules.anchor_m)):
        yield Heading(Phrase("Transformers' poles"), 1, room=drawn[0].height)
        note = Phrase(
            "Heights and bearings are the design's. The transformer and its platform are schematic."
        )
        yield Text(note, SMALL)
        yield Figures(drawn)
    yield from stringing_section(plan, spans)


def stringing_section(plan: PlanData, spans: pd.DataFrame) -> Iterator[Block]:
    yield Heading(Phrase("Stringing table"), 1)
    about = Phrase(
        "By the wire's temperature: the horizontal tension of each wire in N, and the sag in m of the "
        "section's longest span. Creep is not allowed for."
    )
    yield Text(about, SMALL)
    yield _stringing_table(stringing(plan, spans, _STRUNG_AT_C))


def _ground_note(plan: PlanData) -> str:
    codes = set(plan.findings["code"])
    if "ground_flat" in codes:
        return Phrase("The ground is taken to be flat.")
    return Phrase("The elevation is too coarse to prove a clearance.") if "ground_coarse" in codes else ""


def _stringing_table(sections: pd.DataFrame) -> Table:
    columns = [
        *(Column(name) for name in (Phrase("Section"), Phrase("Between"), Phrase("Conductor"))),
        *(Column(name, numeric=True) for name in (Phrase("Spans"), Phrase("Ruling span (m)"))),
        Column(Phrase("Longest span")),
        *(Column(figure(temp_c, 0, "°C"), numeric=True) for temp_c in _STRUNG_AT_C),
    ]
    ordered = sections.assign(number=sections["section"].str[2:].astype(int), lv=~sections["mv"])
    rows: list[list[Cell]] = [
        [
            Marked(row.section),
            row.ends,
            joined([figure(row.wires) if row.wires > 1 else "", row.conductor], " x "),
            figure(row.spans),
            figure(row.ruling_m, 1),
            joined([f"{row.start} - {row.end}", figure(row.run_m, 1, "m")]),
            *(
                joined([figure(tension_n), figure(sag_m, 2)], " / ")
                for tension_n, sag_m in zip(row.tensions_n, row.sags_m, strict=True)
            ),
        ]
        for row in records(ordered.sort_values(["lv", "number"]))
    ]
    return Table(columns, rows, size=6.6)
