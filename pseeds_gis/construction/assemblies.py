"""The duties of a pole, which follow from its lines, and the assemblies that the catalogue has for them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from math import asin, degrees

from pseeds_gis.construction.poles import TANGENT_DEGREES, pull_of
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.schema.messages import tender as say
from pseeds_gis.schema.wording import listing

#: A line that turns by more is ended on both sides of its pole. An assumption.
STRAIN_DEGREES = 30.0
NEUTRAL_EARTH, MV_EARTH = "LV-EARTH", "MV-EARTH"


@dataclass(frozen=True)
class Kit:
    """The assemblies for one duty, and their price with labour."""

    codes: tuple[str, ...]
    cost: float


def line_duties(level: str, ways: Sequence[complex], through: str = "") -> list[str]:
    """Of the new overhead spans that lead these ways. The straightest two pass, and the rest tee off.

    Their turn decides how they pass, unless `through` does.
    """
    if len(ways) < 2:
        return [f"{level}-END"] * len(ways)
    pull = min(abs(pull_of(pair)) for pair in combinations(ways, 2))
    turn_deg = 2 * degrees(asin(min(pull / 2, 1)))
    turned = "LINE" if turn_deg <= TANGENT_DEGREES else "ANGLE" if turn_deg <= STRAIN_DEGREES else "STRAIN"
    return [f"{level}-{through or turned}", *[f"{level}-TEE"] * (len(ways) - 2)]


def primary_level(phase_count: int) -> str:
    return f"MV{phase_count}" if phase_count in (1, 2) else "MV"


def station_duties(system: str, *, buried: bool) -> list[str]:
    """Of a transformer where there was none. Its neutral and its MV side are earthed apart."""
    return ["TX-GROUND" if buried else f"TX-{system.upper()}", NEUTRAL_EARTH, MV_EARTH]


def kit_for(duty: str, catalogue: Catalogue) -> Kit | None:
    """A primary of fewer phases takes the three-phase assembly, if it has none of its own."""
    kits = _kits(catalogue)
    return kits.get(duty) or kits.get(re.sub(r"^MV\d", "MV", duty))


def duties_cost(duties: Sequence[str], catalogue: Catalogue) -> float:
    return sum((kit.cost for duty in duties if (kit := kit_for(duty, catalogue))), 0.0)


@lru_cache(maxsize=4)
def _kits(catalogue: Catalogue) -> dict[str, Kit]:
    rows, materials = catalogue.assemblies, catalogue.materials.set_index("code")
    if lacking := sorted(set(rows["code"]) - set(materials.index)):
        raise say.MATERIALS_LACKING(codes=listing(lacking)).refusal()
    cost = rows["quantity"] * rows["code"].map(materials["cost"] + materials["labour"])
    return {
        str(duty): Kit(tuple(dict.fromkeys(own["assembly"])), float(cost[own.index].sum()))
        for duty, own in rows.groupby("duty")
    }
