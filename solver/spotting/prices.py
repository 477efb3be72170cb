"""The price of a move: first by lengths alone, and then, if it still may pay, on the ground."""

from math import inf

from solver.model.spans import stays_of
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.plane import foot, heading, length, meet, squared
from solver.spotting.land import (
    SPARE_M,
    crossings,
    drop_extra,
    may_stand,
    nearest_wall,
    street_factor,
    wall_gap_m,
)
from solver.spotting.layout import LV, MV, Layout, commit, gather, undo
from solver.spotting.lifting import lifting_price

#: Added to a pull, so that a pole does not end up on the very limit of a stay.
_PULL_MARGIN = 0.004
#: An excess of this length costs twice as much a metre as a slight one, so that it spreads along a line.
_STIFF_M = 6.0
#: A drop has no line of neighbours to share its excess with, and may be hard to shorten again.
_STIFFER_DROPS = 10.0


@kernel
def excess_price(layout: Layout, length_m: float, limit_m: float) -> float:
    over_m = max(length_m - limit_m, 0.0)
    return float(layout.run.excess_m * over_m * (1 + over_m / _STIFF_M))


@kernel
def lv_price_m(layout: Layout, row: Row) -> float:
    """Of the best conductor for the flow, with its losses."""
    best, ohm_price = inf, row.flow * (row.loss_price * row.flow + max(row.strain, 0.0))
    for k in range(len(layout.cables)):
        cable = layout.cables[k]
        if cable.phases == row.phases:
            overload = max(row.flow * row.amperes - cable.ampacity_a, 0.0)
            best = min(best, cable.price_m * (1 + overload) + cable.ohm_m * ohm_price)
    return best if best < inf else 0.0


@kernel
def price_pole(layout: Layout, pole: int) -> None:
    """With the spans that feed it, of which the new ones are taken to cost nothing extra."""
    row, rules, run = layout.poles[pole], layout.land.rules, layout.run
    if not row.stands:
        row.cost = 0.0
        return
    if row.bent and row.is_new:
        pull = 0j
        for k in range(row.degree):
            pull += heading(layout.poles[row.links[k]].place - row.place)
        size = length(pull)
        row.stays = rules.stay * (stays_of(size + _PULL_MARGIN * (row.degree > 1)) + run.straightness * size)
    row.cost = row.price + row.stays + run.excess_drop * max(row.drops - row.max_drops, 0)
    for level in range(2):
        if row.parent[level] < 0:
            continue
        if row.strung[level]:
            row.span_m[level], row.extra[level] = (
                length(layout.poles[row.parent[level]].place - row.place),
                0.0,
            )
        span_m = row.span_m[level]
        if level == LV:
            row.cost += rules.lv_span + span_m * lv_price_m(layout, row) + row.extra[LV]
        else:
            row.cost += row.mv_share * (rules.mv_span + span_m * row.mv_price_m + row.extra[MV])
        if not row.held[level]:
            row.cost += excess_price(layout, span_m, rules.lv_span_m if level == LV else rules.mv_span_m)


@kernel
def drop_price(layout: Layout, customer: Row, length_m: float) -> float:
    return float(
        customer.price_m * length_m
        + _STIFFER_DROPS * excess_price(layout, length_m, layout.land.rules.drop_m)
    )


@kernel
def price_customer(layout: Layout, row: Row) -> None:
    if row.hung:
        place = layout.poles[row.pole].place
        row.wall = nearest_wall(layout.outlines, row, place)
        row.length_m, row.extra = length(row.wall - place), 0.0
    row.cost = 0.0 if row.fixed else drop_price(layout, row, row.length_m) + row.extra


@kernel
def is_beyond_limits(layout: Layout, row: Row) -> bool:
    """Whether a pole has too many drops, or a drop or a span that is too long."""
    rules, customer = layout.land.rules, row.first_customer
    beyond = row.drops > row.max_drops
    for level in range(2):
        limit_m = rules.lv_span_m if level == LV else rules.mv_span_m
        beyond |= row.parent[level] >= 0 and not row.held[level] and row.span_m[level] > limit_m
    while customer >= 0:
        beyond |= not layout.customers[customer].fixed and layout.customers[customer].length_m > rules.drop_m
        customer = layout.customers[customer].next
    return bool(row.stands and beyond)


@kernel
def span_extra(layout: Layout, pole: int, level: int) -> float:
    """What the ground adds to the price of a span; infinite where it forbids it."""
    land, rules, row = layout.land, layout.land.rules, layout.poles[pole]
    parent, factor = layout.poles[row.parent[level]], rules.off_street_factor
    if row.on_street and parent.on_street:
        factor = street_factor(land.streets, row.place, parent.place, rules.offset_m - SPARE_M)
    least_m = rules.span_wall_m + SPARE_M
    reach_m = max(least_m, (rules.bare_wall_m + SPARE_M) * (level == MV)) + SPARE_M
    gap_m = wall_gap_m(land.walls, row.place, parent.place, reach_m) if factor < inf else 0.0
    if gap_m < least_m:
        return inf
    more_m = (factor - 1) * (lv_price_m(layout, row) if level == LV else row.mv_price_m)
    if level == MV and gap_m < rules.bare_wall_m + SPARE_M:
        more_m += rules.covering_m
    roads = crossings(land.roads, row.place, parent.place) if len(land.roads.pieces) else 0
    short_m = (rules.covered_wall_m + SPARE_M - gap_m) * (level == MV)
    too_near = layout.run.excess_wall * (1 + short_m) if short_m > 0 else 0.0
    lifting = lifting_price(land.lifting, row.place, parent.place, row.span_m[level], 2 * level + (roads > 0))
    return float(more_m * row.span_m[level] + rules.road_crossing * roads + too_near + lifting)


@kernel
def keep_if_below(layout: Layout, threshold: float) -> bool:
    """End a move, and take it back unless it adds less than the threshold and can be built."""
    change = 0.0
    for k in range(1, layout.edited[0] + 1):
        pole = layout.edited[k]
        price_pole(layout, pole)
        change += layout.poles[pole].cost - layout.old_poles[pole].cost
    for k in range(1, layout.edited_customers[0] + 1):
        customer = layout.edited_customers[k]
        price_customer(layout, layout.customers[customer])
        change += layout.customers[customer].cost - layout.old_customers[customer].cost
    if change < threshold and _fits_ground(layout, threshold - change) and not _clashes(layout):
        commit(layout)
        return True
    undo(layout)
    return False


@kernel
def _fits_ground(layout: Layout, spare: float) -> bool:
    """Add what the ground costs, for as long as that is less than `spare`."""
    for k in range(1, layout.edited[0] + 1):
        row = layout.poles[layout.edited[k]]
        if row.stands and row.moved and not may_stand(layout.land, row.place):
            return False
    for k in range(1, layout.edited[0] + 1):
        row = layout.poles[layout.edited[k]]
        for level in range(2):
            if row.stands and row.strung[level]:
                row.extra[level] = span_extra(layout, layout.edited[k], level)
                extra = row.extra[level] * (row.mv_share if level == MV else 1.0)
                row.cost, spare = row.cost + extra, spare - extra
                if not spare > 0:
                    return False
    for k in range(1, layout.edited_customers[0] + 1):
        row = layout.customers[layout.edited_customers[k]]
        if row.hung:
            row.extra = drop_extra(layout.land, layout.poles[row.pole].place, row.wall, row)
            row.cost, spare = row.cost + row.extra, spare - row.extra
            if not spare > 0:
                return False
    return True


@kernel
def _clashes(layout: Layout) -> bool:
    """Whether a pole that has moved crowds another, or a span that is new crosses one or brushes a pole."""
    west, south, east, north = inf, inf, -inf, -inf
    for k in range(1, layout.edited[0] + 1):
        row = layout.poles[layout.edited[k]]
        for level in range(2):
            if row.stands and row.strung[level]:
                for place in (row.place, layout.poles[row.parent[level]].place):
                    west, east = min(west, place.real), max(east, place.real)
                    south, north = min(south, place.imag), max(north, place.imag)
    if west == inf:
        return False
    rules = layout.land.rules
    # Of any span that comes near, one end is within half of its length.
    reach_m = max(east - west, north - south) / 2 + 0.6 * max(rules.lv_span_m, rules.mv_span_m)
    gather(layout, complex(west + east, south + north) * 0.5, reach_m)
    for k in range(1, layout.edited[0] + 1):
        pole = layout.edited[k]
        row = layout.poles[pole]
        if row.stands and row.moved and _is_crowded(layout, pole):
            return True
        for level in range(2):
            is_twin = level == MV and row.strung[LV] and row.parent[LV] == row.parent[MV]
            if (
                row.stands
                and row.strung[level]
                and not is_twin
                and _is_crossed(layout, pole, row.parent[level])
            ):
                return True
    return False


@kernel
def _is_crowded(layout: Layout, pole: int) -> bool:
    place, poles, gap_m = layout.poles[pole].place, layout.poles, layout.land.rules.span_gap_m + SPARE_M
    for k in range(1, layout.near[0] + 1):
        other = poles[layout.near[k]]
        if layout.near[k] == pole:
            continue
        if squared(other.place - place) < (layout.land.rules.spacing_m + SPARE_M) ** 2:
            return True
        for j in range(other.degree):
            end = poles[other.links[j]].place
            if other.links[j] != pole and squared(foot(place, other.place, end) - place) < gap_m**2:
                return True
    return False


@kernel
def _is_crossed(layout: Layout, first: int, second: int) -> bool:
    start, end, poles = layout.poles[first].place, layout.poles[second].place, layout.poles
    gap_m = layout.land.rules.span_gap_m + SPARE_M
    if squared(end - start) < (layout.land.rules.spacing_m + SPARE_M) ** 2:
        return True
    for k in range(1, layout.near[0] + 1):
        other = poles[layout.near[k]]
        if other.place in (start, end):
            continue
        if squared(foot(other.place, start, end) - other.place) < gap_m**2:
            return True
        for j in range(other.degree):
            far = poles[other.links[j]].place
            if far != start and far != end and meet(start, end, other.place, far):
                return True
    return False
