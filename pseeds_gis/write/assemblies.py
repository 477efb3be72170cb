"""The assemblies on a plan's poles, expanded by the two tables that the plan keeps."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from pseeds_gis.read.content.assemblies import AND
from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.rates import Product, catalogue_rows


def codes_in(cells: Iterable[str]) -> Counter[str]:
    """How often these cells of `assembly` name each one."""
    return Counter(code for cell in cells for code in cell.split(AND) if code)


def in_words(codes: Counter[str]) -> str:
    return joined(
        Phrase("{count} x {code}", count=count, code=code) if count > 1 else code
        for code, count in codes.items()
    )


def assemblies_used(plan: PlanData) -> list[tuple[str, int, list[tuple[Product, float]]]]:
    """In the catalogue's order: each one's code, how many there are, and the materials of one."""
    counts, parts = codes_in(plan.nodes["assembly"]), defaultdict(list)
    materials = {row["code"]: row for row in catalogue_rows(plan, "materials")}
    for row in catalogue_rows(plan, "assemblies"):
        if counts[row["assembly"]]:
            parts[row["assembly"]].append((materials[row["code"]], row["quantity"]))
    return [(code, counts[code], own) for code, own in parts.items()]


def materials_used(plan: PlanData) -> list[tuple[Product, float]]:
    """In the catalogue's order, each with its whole quantity."""
    needed = defaultdict[str, float](float)
    for _, count, parts in assemblies_used(plan):
        for material, quantity in parts:
            needed[material["code"]] += count * quantity
    return [(row, needed[row["code"]]) for row in catalogue_rows(plan, "materials") if row["code"] in needed]
