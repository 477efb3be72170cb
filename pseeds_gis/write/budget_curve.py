"""Customers against money, as the report and the workbook show it."""

from dataclasses import dataclass

from pseeds_gis.schema.wording import Phrase
from pseeds_gis.store.data import PlanData

TITLE, CUSTOMERS = Phrase("Customers against money"), Phrase("Customers served")
WITH_PRIORITY, EACH_MORE = Phrase("Of them, with a priority"), Phrase("For each further customer")
NOTE = Phrase(
    "An estimate, from cutting back this plan's own lines, and from the quotes of those who wait. A plan "
    "that is searched for a budget usually connects more, most of all for a small one."
)


@dataclass(frozen=True)
class Point:
    investment: float
    customers: int
    priority: int


def curve_of(plan: PlanData) -> list[Point]:
    """Empty where the plan has no new customers, or is older than the curve."""
    return [Point(**point) for point in plan.summary.get("budget_curve") or ()]


def cost_of_each(before: Point, point: Point) -> float:
    """Between two points of a curve."""
    return (point.investment - before.investment) / (point.customers - before.customers)
