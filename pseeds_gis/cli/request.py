"""The answer to a request, as plain lines."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pseeds_gis.schema.wording import Phrase, figure, indented, joined

if TYPE_CHECKING:
    from pseeds_gis.store.data import PlanData


def request_lines(plan: "PlanData") -> Iterator[str]:
    request, currency = plan.summary["request"], plan.summary["settings"]["economics"]["currency"]
    if not request["served"]:
        return
    yield Phrase(
        "{cust_id} connects at {pole}, to circuit {trafo_id}, on {phases}, for {cost:,.2f} {currency}:",
        currency=currency,
        **{key: request[key] for key in ("cust_id", "pole", "trafo_id", "phases", "cost")},
    )
    yield from _jobs(plan, request["works"])
    if request["credit"]:
        yield _line(-request["credit"], Phrase("Less work that the network needed anyway"))
    if (anyway := request["anyway"])["works"]:
        yield Phrase("Needed anyway, for {cost:,.2f} {currency}:", cost=anyway["cost"], currency=currency)
        yield from _jobs(plan, anyway["works"])
        if request["credit"]:
            yield _line(request["credit"], Phrase("Work that the above replaces"))


def _jobs(plan: "PlanData", ids: list[int]) -> Iterator[str]:
    jobs = plan.works[plan.works["work_id"].isin(ids)]
    return map(_line, jobs["cost"], jobs["detail"])


def _line(cost: float, detail: str) -> str:
    return indented(joined([detail, figure(cost, 2)], ": "))
