"""Compiling what spots poles, which needs only the types of its tables."""

import numpy as np

from solver.native.bundle import rows
from solver.spotting.anneal import Heating, Lines, spot
from solver.spotting.cells import make_index
from solver.spotting.land import KERB, RULES, STREET, WALL, Land
from solver.spotting.layout import CABLE, CUSTOMER, POLE
from solver.spotting.lifting import no_lifting
from solver.spotting.streets import centres_near, street_factors


def compile_spotting() -> None:
    walls, streets, kerbs = (make_index(rows(kind, 0), 0.0) for kind in (WALL, STREET, KERB))
    land = Land(walls, walls, streets, kerbs, kerbs, no_lifting(), rows(RULES, (), lv_span_m=1.0))
    spot(Lines(land, rows(POLE, 1), rows(CUSTOMER, 0), rows(WALL, 0), rows(CABLE, 0)), Heating(0, 0))
    none = np.zeros(0, complex)
    centres_near(streets, none)
    street_factors(streets, none, none, 0.0)
