"""Colours that stay apart for readers with protanopia, deuteranopia or tritanopia.

The hues are from Okabe and Ito's and Paul Tol's schemes, without those too pale for a thin line.
"""

BLUE, ORANGE, GREEN, PINK = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
SKY, VERMILION, INDIGO, WINE = "#56b4e9", "#d55e00", "#332288", "#a50026"
SLATE, GREY, BLACK = "#4a5560", "#a9b0b6", "#111111"

CATEGORIES = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, INDIGO)
#: From far within a limit to close to it.
RAMP = ("#364b9a", "#6ea6cd", "#e8c547", "#e8702a")
OVER_LIMIT = WINE
DEAD = GREY

PHASES = {"A": VERMILION, "B": BLUE, "C": GREEN, "AB": PINK, "BC": SKY, "AC": ORANGE, "ABC": "#30363d"}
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
