"""Which style each feature takes in QGIS, KML and CAD, and how large it is drawn there."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pseeds_gis.schema import styles
from pseeds_gis.schema.styles import Style
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.store.data import PlanData

PHASES_BY_COUNT = {count: tuple(name for name in styles.PHASES if len(name) == count) for count in (1, 2, 3)}
_BURIED = {"buried": (True,)}


@dataclass(frozen=True)
class Look:
    """One class of features. A feature takes the first look that it matches, and the last matches all."""

    style: Style
    size_mm: float  #: width of a line or of a marker
    #: Field to the values that it may have.
    where: Mapping[str, tuple[str | bool, ...]] = field(default_factory=dict)
    test: str = ""  #: a further condition, as a QGIS expression, in a look that only QGIS draws

    @property
    def line_colour(self) -> str:
        """A pale ground colour would be lost in a line, which takes its outline's."""
        return self.style.outline or self.style.colour


def by_value(name: str, kinds: Mapping[str, Style], size_mm: float) -> list[Look]:
    """A look for each value of a field. The last takes all other values too."""
    *first, last = kinds
    return [*(Look(kinds[value], size_mm, {name: (value,)}) for value in first), Look(kinds[last], size_mm)]


def _customer(label: str, phases: str) -> Style:
    return replace(styles.CUSTOMER, label=label, colour=styles.PHASES[phases].colour)


_LOOKS = {
    "nodes": [
        *(
            Look(style, 5.6 if kind == "substation" else 1.8, {"kind": (kind,)})
            for kind, style in styles.UNDERGROUND.items()
        ),
        Look(styles.NEW_POLE, 1.9, {"action": ("new", "replace")}),
        Look(styles.OLD_POLE, 1.9),
    ],
    "transformers": by_value("action", styles.TRANSFORMERS, 5),
    "customers": [
        Look(styles.SUPPLIES["off_grid"], 2.4, {"supply": ("off_grid",)}),
        Look(styles.UNSERVED, 2.4, {"served": (False,)}),
        *(
            Look(_customer(Phrase("Phase {phase}", phase=phase), phase), 1.5, {"phases": (phase,)})
            for phase in "ABC"
        ),
        Look(_customer(Phrase("Two or three phases"), "ABC"), 2),
    ],
    "service_drops": [
        Look(styles.OLD_DROP, 0.15, {"action": ("keep",)}),
        Look(styles.BURIED_DROP, 0.15, _BURIED),
        Look(styles.NEW_DROP, 0.15),
    ],
    "mv_lines": [
        Look(styles.OLD_MV, 0.5, {"action": ("keep",)}),
        Look(styles.BURIED_MV, 0.6, _BURIED),
        Look(replace(styles.NEW_MV, label=Phrase("New MV, one phase")), 0.25, {"phases": PHASES_BY_COUNT[1]}),
        Look(replace(styles.NEW_MV, label=Phrase("New MV, two phases")), 0.4, {"phases": PHASES_BY_COUNT[2]}),
        Look(styles.NEW_MV, 0.6),
    ],
    "fuses": by_value("action", styles.FUSES, 2.2),
    "other_poles": [Look(styles.OLD_POLE, 1.5)],
    "service_areas": [Look(Style("Service area", styles.CIRCUITS[0]), 0.2)],
    "findings": by_value("severity", styles.SEVERITIES, 2.8),
    "works": [Look(styles.JOB, 0.7)],
    "packages": [
        Look(styles.PACKAGES["package"], 0.4, {"chosen": (True,)}),
        Look(styles.PACKAGES["package_waits"], 0.4),
    ],
    "streets": [Look(styles.STREET, 1.8)],
    "buildings": [Look(styles.BUILDING, 0.1)],
    "obstacles": [Look(styles.OBSTACLE, 0.5)],
    "ruled_out": [Look(styles.RULED_OUT, 0.3)],
    "candidate_nodes": [
        Look(styles.SITE, 2.4, {"site": (True,)}),
        Look(styles.OLD_POLE, 1.5, {"existing": (True,)}),
        Look(styles.CANDIDATE_POLE, 1.4),
    ],
    "candidate_spans": by_value("kind", styles.SPAN_KINDS, 0.35),
    "candidate_drops": [Look(styles.CANDIDATE_DROP, 0.1)],
}


def conductors_for_sale(plan: PlanData) -> list[str]:
    """The catalogue's conductors, smallest first."""
    return [str(row["name"]) for row in plan.summary.get("catalogue", {}).get("conductors", ())]


def conductor_looks(plan: PlanData) -> dict[str, Look]:
    """By name. Each size has a colour, and is wider the larger it is and the more phases it has."""
    rows = plan.summary.get("catalogue", {}).get("conductors", ())
    size_of = {str(row["name"]): row.get("r_ohm_km", row["name"]) for row in rows}
    sizes = list(dict.fromkeys(size_of.values()))
    looks = {}
    for row, (name, size) in zip(rows, size_of.items(), strict=False):
        rank = sizes.index(size)
        weight = styles.PHASE_COUNTS[int(row.get("phase_count") or 3)].weight
        width_mm = (0.55 + 0.75 * rank / max(len(sizes) - 1, 1)) * weight
        style = Style(Phrase("New {name}", name=name), styles.SIZES[rank % len(styles.SIZES)])
        looks[name] = Look(style, round(width_mm, 2), {"conductor": (name,)})
    return looks


def buried(style: Style, conductor: str) -> Style:
    return replace(style, label=Phrase("New {name}, buried", name=conductor), dash=styles.BURIED)


def looks_of(plan: PlanData, layer: str) -> list[Look]:
    """The classes of one layer. New LV lines have one per conductor, wider as it gets larger."""
    if layer == "customers" and plan.summary.get("command") == "check":
        return [Look(styles.CUSTOMER, 1.5)]  # Nothing is planned yet, so nobody is served.
    if layer != "lv_lines":
        return _LOOKS[layer]
    strung = conductor_looks(plan)
    cables = [Look(buried(s.style, name), s.size_mm, {**s.where, **_BURIED}) for name, s in strung.items()]
    return [
        *(Look(styles.ACTIONS[action], 0.45, {"action": (action,)}) for action in ("open", "remove", "keep")),
        *(cables if plan.lv_lines["buried"].any() else ()),
        *strung.values(),
        Look(styles.OTHER, 0.6),
    ]


def classify(table: pd.DataFrame, looks: list[Look]) -> NDArray[np.int64]:
    """The position in `looks` of each row's class."""
    classes = np.zeros(len(table), dtype=np.int64)
    for i, look in reversed(list(enumerate(looks))):
        matches = np.ones(len(table), dtype=bool)
        for name, values in look.where.items():
            matches &= table[name].isin(values).to_numpy()
        classes[matches] = i
    return classes


def rgb(colour: str) -> tuple[int, int, int]:
    """The components of "#rrggbb"."""
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue
