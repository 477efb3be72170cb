"""The rows of a bill, and what is added to their sum."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.output import OutputSettings
from pseeds_gis.write.rates import EACH

#: The unit of what cannot be measured. Its quantity is an amount of money, and its rate is 1.
SUM = Phrase("sum", sense="unit")
_ROUNDING = 1e-5
DIRECT, GRAND_TOTAL = Phrase("Direct cost"), Phrase("Total with tax")


@dataclass(frozen=True)
class Item:
    group: str
    name: str
    quantity: float
    unit: str
    cost: float
    labour: float = 0.0  #: the part of `cost` that is not supply
    code: str = ""  #: the user's stock code
    memo: bool = False  #: it cancels another row, and is no work for anyone

    @property
    def key(self) -> tuple[str, ...]:
        """The same in every lot."""
        return self.group, self.code, self.name, self.unit

    @property
    def rates(self) -> tuple[float, float]:
        """For supply, and for labour."""
        return (self.cost - self.labour) / (self.quantity or 1), self.labour / (self.quantity or 1)


class Totals(NamedTuple):
    direct: float
    handling: float
    contingency: float
    tax: float
    total: float


def totals_of(items: Sequence[Item], output: OutputSettings) -> Totals:
    """Handling is on supply, contingency on all that comes before it, and tax on the whole."""
    direct = sum(item.cost for item in items)
    handling = (direct - sum(item.labour for item in items)) * output.handling_pct / 100
    contingency = (direct + handling) * output.contingency_pct / 100
    tax = (direct + handling + contingency) * output.tax_pct / 100
    return Totals(direct, handling, contingency, tax, direct + handling + contingency + tax)


def total_labels(output: OutputSettings) -> list[str]:
    """In the order of `Totals`."""
    return [
        DIRECT,
        Phrase("Handling, {pct:g}% of supply", pct=output.handling_pct),
        Phrase("Contingency, {pct:g}%", pct=output.contingency_pct),
        Phrase("Tax, {pct:g}%", pct=output.tax_pct),
        GRAND_TOTAL,
    ]


def counted(
    group: str,
    name: str,
    costs: pd.Series,
    metres: pd.Series | None = None,
    *,
    code: str = "",
    work: bool = False,
) -> Iterator[Item]:
    """One item for these rows, by length or by count, unless there are none. `work` is labour alone."""
    if len(costs):
        quantity, unit = (len(costs), EACH) if metres is None else (metres.sum(), "m")
        yield Item(group, name, float(quantity), unit, cost := float(costs.sum()), cost * work, code)


def rated(
    group: str, name: str, quantity: float, unit: str, supply: float, labour: float = 0.0, code: str = ""
) -> Iterator[Item]:
    """One item at these rates, unless there is none of it."""
    if abs(quantity := float(quantity)) > _ROUNDING:
        yield Item(group, name, quantity, unit, quantity * (supply + labour), quantity * labour, code)


def with_rest(items: Iterable[Item], group: str, name: str, cost: float) -> list[Item]:
    """The items, and a sum for what they leave of `cost`, so that no rate has to hide it."""
    listed = list(items)
    return [*listed, *rated(group, name, cost - sum(item.cost for item in listed), SUM, 0.0, 1.0)]
