"""How a plan is drawn in QGIS, KML and CAD: per layer, an ordered list of classes of features.

Colours are Okabe and Ito's, which colour-blind readers can tell apart.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pseeds_gis.store.data import PlanData
from pseeds_gis.write.webmap.palettes import PHASE_WEIGHTS

SKY, GREEN, ORANGE, BLUE, PINK, RED, YELLOW = (
    "#56b4e9", "#009e73", "#e69f00", "#0072b2", "#cc79a7", "#d55e00", "#f0e442",
)  # fmt: skip
INK, SLATE, GREY, WHITE = "#1d2430", "#55606e", "#9aa3ad", "#ffffff"
PLUM = "#7b3294"
CIRCUIT_COLOURS = (SKY, ORANGE, GREEN, PINK, YELLOW, BLUE, RED)
_CONDUCTOR_COLOURS = (SKY, GREEN, ORANGE, BLUE, PINK, "#8c510a")


@dataclass(frozen=True)
class Look:
    """One class of features. A feature takes the first look that it matches, and the last matches all."""

    label: str
    colour: str
    size_mm: float  #: width of a line or of a marker
    #: Field to the values that it may have.
    where: Mapping[str, tuple[str | bool, ...]] = field(default_factory=dict)
    dash: Literal["solid", "dash", "dot", "dash dot"] = "solid"
    shape: Literal["circle", "square", "triangle", "diamond", "cross2"] = "circle"
    hollow: bool = False
    test: str = ""  #: a further condition, as a QGIS expression, in a look that only QGIS draws


def _action(*actions: str) -> dict[str, tuple[str | bool, ...]]:
    return {"action": actions}


_LOOKS = {
    "nodes": [
        Look("Buried joint", INK, 1.8, {"kind": ("joint",)}, shape="diamond"),
        Look("Pillar", INK, 1.7, {"kind": ("pillar",)}, shape="square", hollow=True),
        Look("Ground-mounted substation", INK, 5.6, {"kind": ("substation",)}, shape="square", hollow=True),
        Look("New pole", INK, 1.9, _action("new"), hollow=True),
        Look("Existing pole", SLATE, 1.9),
    ],
    "transformers": [
        Look("New", RED, 5, _action("new"), shape="triangle"),
        Look("Replaced", ORANGE, 5, _action("replace"), shape="triangle"),
        Look("Relocated or from stock", GREEN, 5, _action("relocate", "from_stock"), shape="triangle"),
        Look("Removed", GREY, 5, _action("remove"), shape="triangle", hollow=True),
        Look("Kept", INK, 5, shape="triangle"),
    ],
    "customers": [
        Look("Not served", RED, 2.4, {"served": (False,)}, shape="cross2"),
        Look("Phase A", ORANGE, 1.5, {"phases": ("A",)}, shape="square"),
        Look("Phase B", BLUE, 1.5, {"phases": ("B",)}, shape="square"),
        Look("Phase C", GREEN, 1.5, {"phases": ("C",)}, shape="square"),
        Look("Two or three phases", PLUM, 2, shape="diamond"),
    ],
    "service_drops": [
        Look("Buried service cable", SLATE, 0.15, {"buried": (True,)}, dash="dash"),
        Look("New drop", SLATE, 0.15, _action("new", "replace")),
        Look("Existing drop", GREY, 0.15),
    ],
    "mv_lines": [
        Look("Existing MV", PINK, 0.5, _action("keep"), dash="dash dot"),
        Look("New MV, buried", PLUM, 0.6, {"buried": (True,)}, dash="dot"),
        Look("New MV, one phase", PLUM, 0.25, {"phases": ("A", "B", "C")}, dash="dash dot"),
        Look("New MV, two phases", PLUM, 0.4, {"phases": ("AB", "BC", "AC")}, dash="dash dot"),
        Look("New MV", PLUM, 0.6, dash="dash dot"),
    ],
    "fuses": [
        Look("New fuse", RED, 2.2, _action("new", "replace"), shape="square", hollow=True),
        Look("Removed fuse", GREY, 2.2, _action("remove"), shape="square", hollow=True),
        Look("Existing fuse", INK, 2.2, shape="square", hollow=True),
    ],
    "service_areas": [Look("Service area", SKY, 0.2)],
    "findings": [
        Look("Error", RED, 3.4, {"severity": ("error",)}, shape="diamond"),
        Look("Warning", YELLOW, 2.6, {"severity": ("warning",)}, shape="diamond"),
        Look("Note", SKY, 1.8, shape="diamond", hollow=True),
    ],
    "works": [Look("Job", GREY, 0.7)],
    "streets": [Look("Street", "#d9d6cf", 1.8)],
    "buildings": [Look("Building", "#c9c5bc", 0.1)],
    "obstacles": [Look("Obstacle", BLUE, 0.5)],
    "ruled_out": [Look("Ruled out", RED, 0.3)],
    "candidate_nodes": [
        Look("Transformer site", RED, 2.4, {"site": (True,)}, shape="triangle", hollow=True),
        Look("Existing pole", SLATE, 1.5, {"existing": (True,)}),
        Look("Candidate pole", INK, 1.4, hollow=True),
    ],
    "candidate_spans": [
        Look("Existing line", SLATE, 0.5, {"kind": ("existing",)}),
        Look("Candidate span", BLUE, 0.3),
    ],
    "candidate_drops": [Look("Candidate drop", GREY, 0.1)],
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
        width_mm = (0.55 + 0.75 * rank / max(len(sizes) - 1, 1)) * PHASE_WEIGHTS[
            int(row.get("phase_count") or 3)
        ]
        colour = _CONDUCTOR_COLOURS[rank % len(_CONDUCTOR_COLOURS)]
        looks[name] = Look(f"New {name}", colour, round(width_mm, 2), {"conductor": (name,)})
    return looks


def looks_of(plan: PlanData, layer: str) -> list[Look]:
    """The classes of one layer. New LV lines have one per conductor, wider as it gets larger."""
    if layer == "customers" and plan.summary.get("command") == "check":
        return [Look("Customer", GREEN, 1.5, shape="square")]  # Nothing is planned yet, so nobody is served.
    if layer != "lv_lines":
        return _LOOKS[layer]
    strung = list(conductor_looks(plan).values())
    if plan.lv_lines["buried"].any():
        buried = {"buried": (True,)}
        strung[:0] = [
            replace(s, label=f"{s.label}, buried", where={**s.where, **buried}, dash="dash") for s in strung
        ]
    return [
        Look("Opened", INK, 0.4, _action("open"), dash="dash"),
        Look("Removed", RED, 0.45, _action("remove"), dash="dot"),
        Look("Kept", SLATE, 0.45, _action("keep")),
        *strung,
        Look("Other", INK, 0.6),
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
