"""Settings of demand that is not steady: its spread, generation and chargers."""

from itertools import pairwise

from pydantic import Field, NonNegativeFloat, PositiveFloat, field_validator

from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.base import Section


class DiversitySettings(Section):
    factor: float = Field(1.08, ge=0)
    """A customer of mean peak m kVA, with no other rule, has a standard deviation of factor * m^exponent."""
    exponent: float = Field(0.67, gt=0, le=1)
    """See `factor`. The defaults are a fit to the classes of NRS 034."""
    by_class: dict[str, NonNegativeFloat] = Field(default_factory=dict)
    """Customer class = its standard deviation in kVA, for customers that have none in their layer."""
    by_count: dict[str, PositiveFloat] = Field(default_factory=dict)
    """Number of customers = design kVA, for each or for all of them: a utility's table, used for `factor`."""

    @field_validator("by_count")
    @classmethod
    def _check_table(cls, table: dict[str, float]) -> dict[str, float]:
        if table:
            kva_each_by_count(table)
        return table


def kva_each_by_count(table: dict[str, float]) -> dict[int, float]:
    """The table by rising count. A group's demand rises with its size, and that of each member falls."""
    if not all(count.isdecimal() and int(count) > 0 for count in table):
        raise ValueError(
            Phrase("its keys should be numbers of customers, as in {{1 = 4.0, 10 = 2.2, 100 = 1.6}}")
        )
    given = dict(sorted((int(count), kva) for count, kva in table.items()))
    if len(given) < 2:
        raise ValueError(Phrase("it needs the demand of two or more different numbers of customers"))
    values = list(given.values())
    each = {count: kva / count for count, kva in given.items()} if values[-1] > values[0] else given
    # Printed tables are rounded, so a step may rise a little.
    if any(later > 1.05 * earlier for earlier, later in pairwise(each.values())):
        raise ValueError(Phrase("the demand of each customer should fall as their number rises"))
    return each


class GenerationSettings(Section):
    share_pct: float = Field(0.0, ge=0, le=100)
    """Share of the customers that are drawn to have PV. A customer's own `pv_kw` comes first."""
    kw: float = Field(3.0, gt=0)
    """The PV of each customer that is drawn."""
    seed: int = Field(0, ge=0)
    """Of the draw. A larger share keeps the customers of a smaller one."""
    output: float = Field(0.85, gt=0, le=1)
    """Share of `pv_kw` that is generated in the case that is checked."""
    light_load: float = Field(0.1, ge=0, le=1)
    """Share of the peak demand that is drawn in that case."""


class ChargerSettings(Section):
    share_pct: float = Field(0.0, ge=0, le=100)
    """Share of the customers that are drawn to have a charger. A customer's own `ev_kw` comes first."""
    kw: float = Field(3.7, gt=0)
    """The charger of each customer that is drawn."""
    seed: int = Field(0, ge=0)
    """Of the draw. A larger share keeps the customers of a smaller one."""
    on_at_peak: float = Field(0.3, gt=0, le=1)
    """Probability that a charger is on at the peak. The default is an assumption."""
