"""What each colour and symbol means. Every output draws from these, at sizes of its own.

The colours of one legend stay apart for readers with protanopia, deuteranopia or tritanopia, and no two
legends share a colour unless it means the same in both. The actions' are from Okabe and Ito's and Paul Tol's
schemes. Those of circuits, phases, systems and spans were picked from the room that these leave.
"""

from dataclasses import dataclass, replace
from typing import Literal

from pseeds_gis.schema.wording import Phrase, declare

Shape = Literal["circle", "square", "triangle", "diamond", "cross", "fuse", "stay"]
Dash = Literal["solid", "dash", "short dash", "dot", "dash dot", "dash dot dot"]

_BLUE, _ORANGE, _GREEN = "#0072b2", "#e69f00", "#009e73"
_SKY, _VERMILION, _INDIGO, _WINE = "#56b4e9", "#d55e00", "#332288", "#a50026"
#: These mean nothing: they are for text, outlines and what stays in the background.
INK, SLATE, GREY, PAPER, WHITE = "#1c242c", "#55606e", "#a9b0b6", "#f6f5f1", "#ffffff"


@dataclass(frozen=True)
class Style:
    """One entry of a legend."""

    label: str
    colour: str
    shape: Shape = "circle"  #: of a point
    hollow: bool = False
    dash: Dash = "solid"  #: of a line
    weight: float = 1.0  #: multiplies a line's width, so that colour is not the only sign
    outline: str = ""  #: of an area or a street

    def __post_init__(self) -> None:
        declare(self, "label")


KEPT, NEW, REPLACED = Style("Kept", "#7d868f"), Style("New", _BLUE), Style("Replaced", _ORANGE)
OPENED = Style("Opened", INK, dash="short dash")
REMOVED = Style("Removed", _VERMILION, hollow=True, dash="dot")
ACTIONS = {
    "keep": KEPT,
    "new": NEW,
    "replace": REPLACED,
    "relocate": Style("Relocated", _INDIGO),
    "from_stock": Style("From stock", _SKY),
    "rephase": Style("Phases changed", _GREEN),
    "open": OPENED,
    "remove": REMOVED,
}
#: What differs between two plans has the colour of the work that would bring it about.
CHANGES = {
    "added": replace(NEW, label=Phrase("Added")),
    "removed": REMOVED,
    "moved": replace(ACTIONS["relocate"], label=Phrase("Moved")),
    "changed": replace(REPLACED, label=Phrase("Changed")),
    "rephased": ACTIONS["rephase"],
}
OTHER, DEAD = Style("Other", SLATE), Style("Not energised", GREY)

TRANSFORMERS = {
    action: replace(ACTIONS[action], shape="triangle")
    for action in ("new", "replace", "relocate", "from_stock", "remove", "keep")
}
FUSES = {
    action: Style(f"{ACTIONS[action].label} fuse", ACTIONS[action].colour, "fuse", hollow=True)
    for action in ("new", "replace", "remove", "keep")
}
NEW_POLE = Style(Phrase("New pole"), NEW.colour, hollow=True)
OLD_POLE = Style(Phrase("Existing pole"), KEPT.colour)
UNDERGROUND = {
    "joint": Style(Phrase("Buried joint"), INK, "diamond"),
    "pillar": Style(Phrase("Pillar"), INK, "square", hollow=True),
    "substation": Style(Phrase("Ground-mounted substation"), INK, "square", hollow=True),
}
STAY = Style(Phrase("Stay, towards its anchor"), INK, "stay")
STRUT = Style(Phrase("Strut, towards its foot"), "#8a6d3b", "stay")
BURIED: Dash = "dash"
NEW_DROP = Style(Phrase("New service connection"), NEW.colour)
BURIED_DROP = Style(Phrase("New service cable, buried"), NEW.colour, dash=BURIED)
OLD_DROP = Style(Phrase("Existing service connection"), KEPT.colour)
NEW_MV = Style(Phrase("New MV line"), "#7b3294", dash="dash dot")
BURIED_MV = Style(Phrase("New MV cable, buried"), NEW_MV.colour, dash="dash dot dot")
OLD_MV = Style(Phrase("Existing MV line"), "#b08cc0", dash="dash dot")
CUSTOMER, UNSERVED = Style("Customer", SLATE, "square"), Style("Not served", _WINE, "cross")
#: Not served by choice, which is no fault.
SUPPLIES = {
    "waits": Style("Waits for more money", INK, "square", hollow=True),
    "off_grid": Style("Cheaper to serve off the grid", INK, "diamond"),
}
#: Of work, by whether the plan has chosen it.
PACKAGES = {
    "package": Style("Package of work", "#cfe3f0", outline=NEW.colour),
    "package_waits": Style("Package that waits for more money", "#eee3e5", outline=_WINE, dash="dash"),
}
SEVERITIES = {
    "error": Style("Error", _WINE, "diamond"),
    "warning": Style("Warning", "#f0e442", "diamond"),
    "info": Style("Note", SLATE, "diamond", hollow=True),
}

STREET = Style("Street", "#f1efe9", outline="#d9d6cd")
BUILDING = Style(Phrase("Building"), "#e0dcd3", outline="#b5b0a3")
OBSTACLE = Style(Phrase("Obstacle"), "#cfdfe6", outline="#8fb4c7")
RULED_OUT, JOB = Style("Ruled out", REMOVED.colour), Style("Job", GREY)
SITE = Style("Transformer site", NEW.colour, "triangle", hollow=True)
CANDIDATE_POLE, CANDIDATE_DROP = Style("Candidate pole", SLATE, hollow=True), Style("Candidate drop", GREY)
SPAN_KINDS = {
    "street": Style("Along a street", "#004466"),
    "spur": Style("Spur", "#ffaa99"),
    "link": Style("Link", "#77cc55"),
    "section": Style("Given section", "#cc99ff"),
    "jumper": Style("Jumper", "#5500cc"),
    "tap": Style("Tap to the MV", "#664422"),
    "existing": Style("Existing line", KEPT.colour),
}

#: Neighbouring circuits take different ones.
CIRCUITS = ("#5577ff", "#ff8877", "#77aa00", "#775500", "#ee99ee", "#004422", "#dd0077")
#: Of conductors and service cables, smallest first. They are drawn among the actions, so none is an action's.
SIZES = ("#44aa99", "#999933", "#ee3377", "#5d3a00", "#8073d8", "#004d40", "#aa4499")
#: From far within a limit to close to it.
WITHIN_LIMIT = ("#364b9a", "#6ea6cd", "#e8c547", "#e8702a")
OVER_LIMIT = Style("Over its limit", _WINE, weight=1.7)
OVER_RISE = Style("Rise over the {limit_pct:g}% limit", INK, weight=OVER_LIMIT.weight)
PHASES = {
    name: Style(name, colour)
    for name, colour in zip(
        ("A", "B", "C", "AB", "BC", "AC", "ABC"),
        ("#aa5566", "#bbaa33", "#008899", "#ff66dd", "#66dd88", "#444411", "#223355"),
        strict=True,
    )
}
PHASE_COUNTS = {
    1: Style("One phase", "#ddaa77", weight=0.55),
    2: Style("Two phases or legs", "#22ccdd", weight=0.75),
    3: Style("Three phases", "#442233"),
}
SYSTEMS = {
    "3ph": Style("Three-phase", PHASE_COUNTS[3].colour, "triangle"),
    "split": Style("Split-phase", PHASE_COUNTS[2].colour, "triangle"),
    "1ph": Style("Single-phase", PHASE_COUNTS[1].colour, "triangle"),
    "bank": Style("Bank of single-phase units", "#bb2299", "triangle"),
}
