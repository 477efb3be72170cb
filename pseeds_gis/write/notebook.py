"""A plan as a notebook shows it."""

from html import escape

from pseeds_gis.schema.wording import Phrase, figure
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.comparison.figures import make_tables
from pseeds_gis.write.layers import setting
from pseeds_gis.write.webmap.page import map_html

_HEADLINE = (
    "total", "investment", "feasible", "served", "unserved", "max_drop_pct", "transformers", "lv_km",
    "new_poles",
)  # fmt: skip
_CANDIDATES = {
    name: Phrase(name, sense="candidates") for name in ("nodes", "spans", "drops", "sites", "reachable")
}


def headline(plan: PlanData) -> dict[str, str]:
    """The main figures, by their labels, in the plan's language."""
    say = plan.language.say
    if plan.summary.get("command") == "check":
        counts = plan.summary.get("candidates") or {}
        return {
            say(Phrase("Candidates: {name}", name=_CANDIDATES.get(name, name))): say(figure(count))
            for name, count in counts.items()
        }
    tables = make_tables([plan])
    money = dict.fromkeys(("total", "investment"), f" {setting(plan, 'economics', 'currency', '')}")
    rows = {row.key: row for rows in tables.values() for row in rows}
    return {
        say(rows[key].label): say(rows[key].cells()[0][0]) + money.get(key, "")
        for key in _HEADLINE
        if key in rows
    }


def plan_html(plan: PlanData) -> str:
    figures = headline(plan)
    heads, cells = (
        "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
        for tag, texts in (("th", figures), ("td", figures.values()))
    )
    return f"<table><tr>{heads}</tr><tr>{cells}</tr></table>{framed(map_html(plan))}"


def framed(page: str) -> str:
    """A whole page within a notebook's own, which its styles and scripts must not touch."""
    return f'<iframe srcdoc="{escape(page)}" style="width: 100%; height: 620px; border: 0"></iframe>'
