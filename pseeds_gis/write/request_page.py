"""The page that answers an applicant. It names no other customer, and prints on one sheet."""

from collections.abc import Iterable, Iterator
from html import escape

import pandas as pd

from pseeds_gis.schema import styles
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.store.data import Json, PlanData
from pseeds_gis.write.credit import credit_of
from pseeds_gis.write.request_sketch import sketch
from pseeds_gis.write.text import printable

PAGE = "request.html"
_CSS = f"""
body {{ font: 14px/1.4 system-ui, sans-serif; color: {styles.INK}; max-width: 680px; margin: 2em auto;
  padding: 0 1em; overflow-wrap: anywhere }}
h1 {{ font-size: 1.5em; margin: 0 }} h2 {{ font-size: 1.1em; margin: 1.2em 0 .3em }}
table {{ border-collapse: collapse; width: 100% }}
th, td {{ text-align: left; font-weight: normal; padding: .2em .4em; border-bottom: 1px solid {styles.GREY} }}
.sums td {{ text-align: right; white-space: nowrap }} .sums tr:last-child * {{ font-weight: bold }}
.sketch {{ width: 100%; margin-top: 1em; border: 1px solid {styles.GREY}; font-size: 11px }}
ul {{ display: flex; flex-wrap: wrap; gap: 0 1em; list-style: none; margin: 0; padding: 0; font-size: .85em }}
li svg {{ vertical-align: middle; margin-right: .3em }} small {{ color: {styles.SLATE} }}
@page {{ margin: 14mm }} @media print {{ body {{ margin: 0 auto; font-size: 11.5px }} }}
"""
#: By layer and work, or by layer alone.
_KINDS = {
    ("service_drops", ""): Phrase("Service connections"),
    ("nodes", ""): Phrase("Poles, joints and their fittings"),
    ("lv_lines", "install"): Phrase("New low-voltage line"),
    ("lv_lines", "reconductor"): Phrase("Larger cable on existing lines"),
    ("lv_lines", ""): Phrase("Opening, closing or taking down lines"),
    ("mv_lines", "install"): Phrase("New medium-voltage line"),
    ("mv_lines", ""): Phrase("Connection to the medium-voltage network"),
    ("transformers", ""): Phrase("Work on transformers"),
    ("fuses", ""): Phrase("Fuses"),
    ("customers", ""): Phrase("Changing the phases of other connections"),
}


def request_html(plan: PlanData) -> str:
    request, settings = plan.summary["request"], plan.summary["settings"]

    def text(words: str) -> str:
        return escape(printable(plan.language.say(words)))

    def table(rows: Iterable[Iterable[str]], kind: str = "") -> str:
        cells = ([*map(text, row)] for row in rows)
        body = (f"<tr><th>{head}</th>{''.join(f'<td>{c}</td>' for c in rest)}</tr>" for head, *rest in cells)
        return f'<table class="{kind}">{"".join(body)}</table>'

    title = text(Phrase("Request for a connection: {name}", name=request["cust_id"]))
    currency, anyway = settings["economics"]["currency"], request["anyway"]
    sender = joined([settings["output"]["client"], settings["output"]["title"] or settings["map"]["title"]])
    parts = [f"<small>{text(sender)}</small><h1>{title}</h1><p>{text(_verdict(request, currency))}</p>"]
    parts += [table(_facts(request, plan.summary["network"])), sketch(plan)]
    if request["feasible"]:
        own, first = (plan.works[plan.works["work_id"].isin(ids["works"])] for ids in (request, anyway))
        rows = [*_grouped(own)]
        if request["credit"]:
            rows.append(
                (Phrase("Less work that the network needed anyway"), "", figure(-request["credit"], 2))
            )
        rows.append((Phrase("Total, {currency}", currency=currency), "", figure(request["cost"], 2)))
        parts += [f"<h2>{text(Phrase('What your connection needs'))}</h2>", table(rows, "sums")]
        if len(first) or request["credit"]:
            rows = [*_grouped(first)]
            if request["credit"]:
                rows.append((Phrase("Work that the above replaces"), "", figure(request["credit"], 2)))
            rows.append((Phrase("Total, {currency}", currency=currency), "", figure(anyway["cost"], 2)))
            heading = Phrase("What the network needs anyway, which is not in your cost")
            parts += [f"<h2>{text(heading)}</h2>", table(rows, "sums")]
    terms = Phrase(
        "This is an estimate from the network's records, at direct cost and without tax. It is subject to a "
        "visit to the site and to rights of way."
    )
    parts.append(f"<p><small>{text(joined([terms, credit_of(plan)], ' '))}</small></p>")
    return (
        f'<!doctype html><html lang="{plan.language.code}"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_CSS}</style>\n" + "\n".join(parts) + "</html>\n"
    )


def _verdict(request: Json, currency: str) -> str:
    if not request["feasible"]:
        return Phrase(
            "No connection within the network's limits was found. The request needs a further study."
        )
    cost = {"cost": request["cost"], "currency": currency}
    if request["anyway"]["works"]:
        return Phrase(
            "Your premises can be connected for {cost:,.2f} {currency}, once the network has been mended.",
            **cost,
        )
    return Phrase("Your premises can be connected for {cost:,.2f} {currency}.", **cost)


def _facts(request: Json, network: Json) -> Iterator[tuple[str, str]]:
    if request["lon"] is not None:
        yield (
            Phrase("Place"),
            Phrase("latitude {lat:.6f}, longitude {lon:.6f}", lat=request["lat"], lon=request["lon"]),
        )
    yield Phrase("Demand asked for"), Phrase("{kva:g} kVA", kva=request["kva"])
    if request["feasible"]:
        phases = request["phases"]
        yield (
            Phrase("Supply"),
            Phrase(
                "On phase {phases}, at {volts:.0f} V to neutral",
                "On phases {phases}, at {volts:.0f} V to neutral",
                count=len(phases),
                phases=joined(phases),
                volts=request["volts_ln"],
            ),
        )
        yield (
            Phrase("Point of connection"),
            Phrase("{pole}, fed by transformer {unit}", pole=request["pole"], unit=request["trafo_id"]),
        )
        yield Phrase("Service cable"), joined([figure(request["service_m"], 1, "m"), request["cable"]])
        yield (
            Phrase("Lowest voltage expected"),
            Phrase(
                "{lowest:.0f} V, where the limit is {limit:.0f} V",
                lowest=request["volts_ln"] * (1 - request["drop_pct"] / 100),
                limit=request["volts_ln"] * (1 - network["max_drop_pct"] / 100),
            ),
        )


def _grouped(works: pd.DataFrame) -> Iterator[tuple[str, str, str]]:
    kinds = [
        key if key in _KINDS else (key[0], "") for key in zip(works["layer"], works["work"], strict=True)
    ]
    for key, label in _KINDS.items():
        if len(jobs := works[[kind == key for kind in kinds]]):
            in_metres = (jobs["unit"] == "m").all() and key[0] != "service_drops"
            count = figure(jobs["quantity"].sum(), 0, "m") if in_metres else figure(jobs["feature"].nunique())
            yield label, count, figure(jobs["cost"].sum(), 2)
