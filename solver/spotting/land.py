"""What the ground allows a pole, a span and a drop, and what it adds to their price."""

from dataclasses import dataclass
from math import inf, sqrt

from solver.native.bundle import Bundle, Row, Rows, record
from solver.native.jit import kernel
from solver.native.plane import cross, foot, heading, length, meet, scaled, squared
from solver.spotting.cells import Index, cell, columns, pieces_in, rows_in
from solver.spotting.lifting import Lifting

#: A side of a building, or of an obstacle, which has no `building`.
WALL = record(start="c16", end="c16", building="i8")
#: A piece of a centre line, with the distance of its poles from it.
STREET = record(start="c16", end="c16", verge_m="f8", factor="f8")
#: A line or a point that poles keep clear of.
KERB = record(start="c16", end="c16", clear_m="f8")
RULES = record(
    border="c16", across="c16",  # poles keep to one side of a line through this point, if it has a normal
    pole_wall_m="f8", span_wall_m="f8", bare_wall_m="f8", covered_wall_m="f8",  # the last two of a primary
    verge_depth_m="f8",  # how far behind the verge a pole of a street may stand
    offset_m="f8", off_street_factor="f8", spacing_m="f8", span_gap_m="f8",
    lv_span_m="f8", mv_span_m="f8", drop_m="f8",
    stay="f8", lv_span="f8", mv_span="f8", covering_m="f8",  # prices, as are the next
    road_crossing="f8", drop_crossing="f8", roof_crossing="f8",
)  # fmt: skip
#: A street is found from this far away.
STREET_REACH_M = 14.0
#: Kept on top of each distance, so that the exact rules agree.
SPARE_M = 0.03
#: A span is looked at in this many places, and in more if its distance from the street varies by this much.
_FEW, _MANY, _VARIES_M = 5, 25, 0.3
#: Between poles that stand aside from the centre line, a span may stray this much further than they do.
_ASIDE_M = 1.0
#: Where the nearest point of a street leaps this far, the span cuts a corner.
_CORNER_M = 1.0
#: Centre lines that a wire crosses within this distance are one street.
_ONE_STREET_M = 20.0


@dataclass(frozen=True, eq=False)
class Land(Bundle):
    walls: Index  #: found from as far as any clearance
    roofs: Index  #: the same, found only on them
    streets: Index
    kerbs: Index
    roads: Index  #: the kerbs that are crossed, found only on them
    lifting: Lifting
    rules: Row


@kernel
def nearest_street(streets: Index, point: complex) -> tuple[int, complex]:
    """The piece and its nearest point; -1 if none is within reach."""
    found, nearest, least = -1, point, STREET_REACH_M**2
    for k in pieces_in(streets, cell(point.real), cell(point.imag)):
        centre = foot(point, streets.pieces[k].start, streets.pieces[k].end)
        if squared(centre - point) < least:
            found, nearest, least = k, centre, squared(centre - point)
    return found, nearest


@kernel
def onto_street(land: Land, point: complex) -> tuple[bool, complex]:
    """The nearest place for a pole of a street, if there is one."""
    piece, centre = nearest_street(land.streets, point)
    if piece < 0 or land.streets.pieces[piece].verge_m == 0:
        return piece >= 0, centre
    verge_m = land.streets.pieces[piece].verge_m
    aside_m = min(max(length(point - centre), verge_m), verge_m + land.rules.verge_depth_m)
    return True, centre + scaled(heading(point - centre), aside_m)


@kernel
def street_factor(streets: Index, start: complex, end: complex, offset_m: float) -> float:
    """The cost factor of the streets that a span follows; infinite if it leaves them."""
    factor, varies = _along(streets, start, end, offset_m, _FEW)
    return _along(streets, start, end, offset_m, _MANY)[0] if varies and factor < inf else factor


@kernel
def _along(streets: Index, start: complex, end: complex, offset_m: float, count: int) -> tuple[float, bool]:
    step, before = scaled(end - start, 1 / (count - 1)), start
    leap, most, least, at_ends, first, more = 0.0, 0.0, inf, 0.0, 0.0, 0.0
    for k in range(count):
        point = start + scaled(step, float(k))
        piece, centre = nearest_street(streets, point)
        if piece < 0:
            return inf, False
        gap = squared(centre - point)
        leap, before = max(leap, squared(centre - before)) if k else 0.0, centre
        most, least = max(most, gap), min(least, gap)
        if k in (0, count - 1):
            at_ends = max(at_ends, gap)
        elif k == 1:
            first = streets.pieces[piece].factor
        else:
            more += streets.pieces[piece].factor - first
    # A square corner is further from the span than either of its arms is.
    limit_m = offset_m / sqrt(2) if sqrt(leap) - length(step) > _CORNER_M else offset_m
    follows = sqrt(most) <= max(limit_m, sqrt(at_ends) + _ASIDE_M)
    return first + more / (count - 2) if follows else inf, sqrt(most) - sqrt(least) > _VARIES_M


@kernel
def may_stand(land: Land, point: complex) -> bool:
    """Whether a pole is clear of walls and kerbs. One inside a building is found out by its spans."""
    if ((point - land.rules.border) * land.rules.across.conjugate()).real < 0:
        return False
    column, row = cell(point.real), cell(point.imag)
    for k in pieces_in(land.kerbs, column, row):
        kerb = land.kerbs.pieces[k]
        if squared(foot(point, kerb.start, kerb.end) - point) < kerb.clear_m**2:
            return False
    for k in pieces_in(land.walls, column, row):
        wall = land.walls.pieces[k]
        if squared(foot(point, wall.start, wall.end) - point) < (land.rules.pole_wall_m + SPARE_M) ** 2:
            return False
    return True


@kernel
def wall_gap_m(walls: Index, start: complex, end: complex, reach_m: float) -> float:
    """How near a span comes to a building, up to the reach. It is 0 if it meets one, or an obstacle."""
    way, least = heading(end - start), reach_m**2
    for column in columns(start, end):
        for row in rows_in(column, start, end):
            for k in pieces_in(walls, column, row):
                wall = walls.pieces[k]
                one, two = cross(way, wall.start - start), cross(way, wall.end - start)
                if min(one, two) > reach_m or max(one, two) < -reach_m:
                    continue
                if meet(start, end, wall.start, wall.end):
                    return 0.0
                if wall.building >= 0:
                    least = min(least, squared(foot(wall.start, start, end) - wall.start))
                    least = min(least, squared(foot(start, wall.start, wall.end) - start))
                    least = min(least, squared(foot(end, wall.start, wall.end) - end))
    return sqrt(least)


@kernel
def crossings(kerbs: Index, start: complex, end: complex) -> int:
    """Of streets, up to two."""
    first_m, last_m, way = inf, -inf, heading(end - start)
    for column in columns(start, end):
        for row in rows_in(column, start, end):
            for k in pieces_in(kerbs, column, row):
                kerb = kerbs.pieces[k]
                if meet(start, end, kerb.start, kerb.end):
                    at_m = cross(kerb.start - start, kerb.end - kerb.start) / cross(
                        way, kerb.end - kerb.start
                    )
                    first_m, last_m = min(first_m, at_m), max(last_m, at_m)
    return int(first_m < inf) + int(last_m - first_m >= _ONE_STREET_M)


@kernel
def drop_extra(land: Land, pole: complex, wall: complex, customer: Row) -> float:
    """What a drop pays for streets and roofs; infinite where it may not pass."""
    end, price = wall + scaled(heading(pole - wall), SPARE_M / 3), 0.0
    for column in columns(pole, end):
        for row in rows_in(column, pole, end):
            for k in pieces_in(land.roofs, column, row):
                side = land.roofs.pieces[k]
                if side.building != customer.building and meet(pole, end, side.start, side.end):
                    if side.building < 0 or not customer.over_roof:
                        return inf
                    price = land.rules.roof_crossing
    if len(land.roads.pieces):
        price += land.rules.drop_crossing * crossings(land.roads, pole, wall)
    return price


@kernel
def nearest_wall(outlines: Rows, customer: Row, pole: complex) -> complex:
    """Where the customer's drop from a pole would end."""
    nearest, least = pole, inf
    for k in range(customer.first_wall, customer.last_wall):
        point = foot(pole, outlines[k].start, outlines[k].end)
        if squared(point - pole) < least:
            nearest, least = point, squared(point - pole)
    return nearest
