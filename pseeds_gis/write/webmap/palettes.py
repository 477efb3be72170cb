"""Colours that stay apart for readers with protanopia, deuteranopia or tritanopia.

Most are from Okabe and Ito's and Paul Tol's schemes, without those too pale for a thin line or too near grey.
"""

BLUE, ORANGE, GREEN, PLUM = "#0072b2", "#e69f00", "#009e73", "#a8427e"
SKY, VERMILION, INDIGO, WINE = "#56b4e9", "#d55e00", "#332288", "#a50026"
GREY, BLACK = "#a9b0b6", "#111111"

CATEGORIES = (BLUE, ORANGE, GREEN, PLUM, SKY, VERMILION, INDIGO)
#: From far within a limit to close to it.
RAMP = ("#364b9a", "#6ea6cd", "#e8c547", "#e8702a")
OVER_LIMIT = WINE
DEAD = GREY

PHASES = {"A": VERMILION, "B": BLUE, "C": GREEN, "AB": PLUM, "BC": SKY, "AC": ORANGE, "ABC": "#30363d"}
#: Multiplies the width of a line of one, two or three phases.
PHASE_WEIGHTS = {1: 0.55, 2: 0.75, 3: 1.0}
PHASE_COUNTS = {1: ("One phase", ORANGE), 2: ("Two phases or legs", SKY), 3: ("Three phases", INDIGO)}
SYSTEMS = {
    "3ph": ("Three-phase", INDIGO),
    "split": ("Split-phase", SKY),
    "1ph": ("Single-phase", ORANGE),
    "bank": ("Bank of single-phase units", GREEN),
}
ACTIONS = {
    "keep": ("Kept", GREY),
    "new": ("New", BLUE),
    "replace": ("Replaced", ORANGE),
    "relocate": ("Relocated", INDIGO),
    "from_stock": ("From stock", SKY),
    "rephase": ("Phases changed", WINE),
    "open": ("Opened", BLACK),
    "remove": ("Removed", VERMILION),
}
