"""A plan's packages of work, as lines for the terminal."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pseeds_gis.schema.wording import Phrase

if TYPE_CHECKING:
    from pseeds_gis.store.data import PlanData

_MOST_SHOWN = 15


def package_lines(plan: "PlanData") -> Iterator[str]:
    """The first of them by rank, and what stays broken."""
    packages = plan.packages
    if len(packages):
        yield from ("", Phrase("Packages, with the most customers for the money first:"))
    for row in packages.head(_MOST_SHOWN).to_dict("records"):
        yield Phrase(
            "  {name:<5} {cost:>12,.2f}  {state}: relieves {count:,} customer of {circuits}",
            "  {name:<5} {cost:>12,.2f}  {state}: relieves {count:,} customers of {circuits}",
            name=row["package"],
            cost=row["cost"],
            state=Phrase("chosen") if row["chosen"] else Phrase("not chosen"),
            count=row["relieved"],
            circuits=row["mends"],
        )
    if len(packages) > _MOST_SHOWN:
        yield Phrase("  and {count:,} more, in the packages layer", count=len(packages) - _MOST_SHOWN)
    if broken := plan.summary.get("mend", {}).get("still_broken"):
        yield Phrase("Circuits that stay broken: {names}", names=", ".join(broken))
