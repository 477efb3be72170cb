"""The report's packages of work: all of them by rank, and the jobs of those that the plan has."""

from collections.abc import Iterator

from pseeds_gis.schema.plan_layers import PACKAGES, WORKS
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, figure
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.pdf.blocks import SMALL, Block, Cell, Column, Heading, Marked, Table, Text
from pseeds_gis.write.terms import shown

_OVERVIEW = ("rank", "package", "mends", "touches", "detail", "relieved", "cost", "per_cust")
_JOB = ("work_id", "trafo_id", "detail", "cost")


def packages_section(plan: PlanData, currency: str) -> Iterator[Block]:
    about = Phrase(
        "Each package can be built alone. A customer is relieved once no broken limit lies between it and "
        "its transformer. Costs are in {currency}.",
        currency=currency,
    )
    yield Text(about, SMALL)
    fields = [PACKAGES.field[name] for name in _OVERVIEW]
    columns = [Column(field.heading, numeric=field.is_number) for field in fields]
    rows: list[list[Cell]] = [
        [*(shown(package, field) for field in fields), Phrase("yes") if package.chosen else Phrase("no")]
        for package in records(plan.packages)
    ]
    yield Table([*columns, Column(PACKAGES.field["chosen"].heading)], rows)
    fields = [WORKS.field[name] for name in _JOB]
    for name in plan.packages["package"][plan.packages["chosen"]]:
        jobs = plan.works[plan.works["package"] == name]
        rows = [[shown(job, field) for field in fields] for job in records(jobs)]
        rows.append(["", "", Marked(Phrase("Total")), Marked(figure(jobs["cost"].sum()))])
        yield Heading(Phrase("Package {name}", name=name), 1)
        yield Table([Column(field.heading, numeric=field.is_number) for field in fields], rows)
