"""comparison.html: the verdict, the tables, and what changed, in the viewer of a plan's own map."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files

from pseeds_gis.schema import styles
from pseeds_gis.schema.language import Language
from pseeds_gis.schema.tables import crs_of, reprojected
from pseeds_gis.schema.wording import Phrase, figure, joined, series, verbatim
from pseeds_gis.write.comparison.changes import COMPARED, KINDS
from pseeds_gis.write.comparison.data import ComparisonData
from pseeds_gis.write.comparison.figures import TITLES, Row
from pseeds_gis.write.layers import OUT_OF_SERVICE, setting
from pseeds_gis.write.webmap.colourings import by_name, pack_colouring
from pseeds_gis.write.webmap.content import describe_ground
from pseeds_gis.write.webmap.fields import describe_fields
from pseeds_gis.write.webmap.frame import Frame, make_frame
from pseeds_gis.write.webmap.layers import background, pack_layer
from pseeds_gis.write.webmap.packing import Json
from pseeds_gis.write.webmap.page import Page, page_text

_SUMS = ("investment", "operation", "total")


def page_html(comparison: ComparisonData) -> str:
    style, script = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    return page_text(
        Page(_content(comparison), comparison.language, script, style, _Tables(comparison).html())
    )


class _Tables:
    """They are written out, so that they can be read where scripts do not run, as in a mail's preview."""

    def __init__(self, comparison: ComparisonData) -> None:
        self.comparison = comparison

    def html(self) -> str:
        comparison = self.comparison
        first, *further = comparison.verdict
        parts = [self._tag("p", first, 'id="verdict"'), self._tag("p", joined(further, " "), 'id="reasons"')]
        parts += [self._tag("p", text, 'class="remark warnings"') for text in comparison.cautions]
        parts += [self._figures("cost"), *map(self._counts, list(comparison.plans)[1:])]
        parts += [self._figures(key) for key in comparison.tables if key != "cost"]
        return f'<div id="figures">{"".join(parts)}</div>'

    def _tag(self, name: str, text: str, attributes: str = "") -> str:
        return f"<{f'{name} {attributes}'.strip()}>{escape(self.comparison.language.say(text))}</{name}>"

    def _table(self, attributes: str, title: str, heads: Iterable[str], rows: Iterable[str]) -> str:
        head = f"<th>{self._tag('h2', title)}</th>{''.join(heads)}"
        return f"<table {attributes}><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"

    def _figures(self, key: str) -> str:
        plans = self.comparison.plans
        currencies = {setting(plan, "economics", "currency", "") for plan in plans.values()}
        title = joined([TITLES[key], currencies.pop() if key == "cost" and len(currencies) == 1 else ""])
        base, *others = (self._tag("th", name) for name in plans)
        rows = [self._row(row, key) for row in self.comparison.tables[key] if not row.repeats]
        nothing = f"<tr>{self._tag('th', Phrase('They have the same settings.'))}</tr>"
        heads = [base, *(f'{name}<td class="step"></td>' for name in others)]
        return self._table(f'id="{key}" class="figures"', title, heads, rows or [nothing])

    def _row(self, row: Row, table: str) -> str:
        cells = []
        for at, (value, step) in enumerate(row.cells()):
            is_broken = bool(row.broken) and row.broken[at]
            cells.append(self._tag("td", value, 'class="bad"' * is_broken))
            cells += [self._tag("td", step, 'class="step"')] * (at > 0)
        strong = ' class="strong"' * (table == "cost" and row.key in _SUMS)
        return f"<tr{strong}>{self._tag('th', row.label)}{''.join(cells)}</tr>"

    def _counts(self, name: str) -> str:
        rows = [
            f"<tr>{self._tag('th', COMPARED[layer].label)}"
            f"{''.join(self._tag('td', figure(count)) for count in counts.values())}</tr>"
            for layer, counts in self.comparison.counts(name).items()
        ]
        heads = (self._tag("th", styles.CHANGES[kind].label) for kind in KINDS)
        note = Phrase(
            "What differs in several ways, as a transformer that moves and grows, counts under each."
        )
        table = self._table(
            'class="figures wide counts"', Phrase("Changes in {name}", name=name), heads, rows
        )
        return table + self._tag("p", note, 'class="quiet"')


def _content(comparison: ComparisonData) -> Json:
    (base_name, base), *others = comparison.plans.items()
    language, frame, names = comparison.language, make_frame(base), [name for name, _ in others]
    against = Phrase("{others} against the base, {base}.", others=series(names), base=base_name)
    content = {
        **describe_ground(list(comparison.plans.values()), frame),
        "title": Phrase("Plans compared"),
        "status": {"ok": None, "text": against},
        "fields": describe_fields({}, ""),
        "colourBy": "1",
    }
    return dict(language.throughout(content)) | {
        "colourings": {str(at): _view(comparison, name, frame, language) for at, name in enumerate(names, 1)},
        "layers": {name: pack_layer(table, frame, language) for name, table in background(base).items()},
    }


def _view(comparison: ComparisonData, name: str, frame: Frame, language: Language) -> Json:
    """One plan's changes by kind, over its network in the colour of what is kept."""
    plan, crs = comparison.plans[name], crs_of(next(iter(comparison.plans.values())).customers)
    tables = {f"changed_{layer}": table[table["plan"] == name] for layer, table in comparison.changes.items()}
    kinds = {layer: table["change"] for layer, table in tables.items()}
    for layer, table, fields in (
        ("lines", plan.lv_lines, []),
        ("transformers", plan.transformers, ["trafo_id", "kva"]),
    ):
        tables[layer] = reprojected(table[~table["action"].isin(OUT_OF_SERVICE)][[*fields, "geometry"]], crs)
        kinds[layer] = tables[layer].assign(change="same")["change"]
    legend = {
        "same": styles.Style(Phrase("The same in both"), styles.KEPT.colour, weight=0.6)
    } | styles.CHANGES
    colouring = language.throughout(pack_colouring(verbatim(name), "", *by_name(legend, kinds)))
    return dict(colouring) | {
        "layers": {key: pack_layer(table, frame, language) for key, table in tables.items()}
    }
