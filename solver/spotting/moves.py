"""The random moves. Each returns False if it cannot be made, and leaves its taking back to the caller."""

from solver.native.bundle import copy_rows
from solver.native.jit import kernel
from solver.native.plane import foot, heading, length, scaled
from solver.native.rng import below, uniform
from solver.spotting.land import drop_extra, nearest_wall, onto_street
from solver.spotting.layout import LV, MV, Layout, carry, edit, gather, hang, put, string
from solver.spotting.prices import drop_price, excess_price

#: A pole steps between these shares of the longest span, and more often a short way.
_LEAST_STEP, _MOST_STEP = 0.004, 0.45
_MOST_DRAWN = 10


@kernel
def _step(layout: Layout, most: float) -> complex:
    share = uniform(layout.rng)
    size_m = layout.land.rules.lv_span_m * (_LEAST_STEP + most * share * share * share)
    return scaled(complex(2 * uniform(layout.rng) - 1, 2 * uniform(layout.rng) - 1), size_m)


@kernel
def _settle(layout: Layout, pole: int, place: complex) -> bool:
    """Put a pole at a place, or on the street there."""
    found = not layout.poles[pole].fixed
    if found and layout.poles[pole].on_street:
        found, place = onto_street(layout.land, place)
    if found:
        put(layout, pole, place)
    return found


@kernel
def _close_up(layout: Layout) -> None:
    """Draw poles after those that have moved, until the spans reach again."""
    k, drawn, rules = 0, 0, layout.land.rules
    while k < layout.edited[0] and drawn < _MOST_DRAWN:
        k += 1
        pole = layout.edited[k]
        for level in range(2):
            row, limit_m = layout.poles[pole], rules.lv_span_m if level == LV else rules.mv_span_m
            if not (row.stands and row.strung[level]):
                continue
            parent = layout.poles[row.parent[level]]
            way, over_m = (
                heading(parent.place - row.place),
                length(parent.place - row.place) - 0.999 * limit_m,
            )
            share = (
                0.0
                if row.moved or row.fixed
                else 1.0
                if parent.moved or parent.fixed
                else uniform(layout.rng)
            )
            if over_m <= 0.001 * limit_m:
                continue
            if share > 0 and _settle(layout, pole, row.place + scaled(way, share * over_m)):
                k, drawn = 0, drawn + 1
            back = parent.place - scaled(way, (1 - share) * over_m)
            if share < 1 and not parent.moved and _settle(layout, row.parent[level], back):
                k, drawn = 0, drawn + 1


@kernel
def shift(layout: Layout, pole: int) -> bool:
    """Move a pole: anywhere near, into line with its neighbours, or together with some of them."""
    row, rng, step = layout.poles[pole], layout.rng, _step(layout, _MOST_STEP)
    kind, place = uniform(rng), row.place + step
    if kind < 0.15 and row.degree > 1:
        first = below(rng, row.degree)
        second = (first + 1 + below(rng, row.degree - 1)) % row.degree
        place = foot(place, layout.poles[row.links[first]].place, layout.poles[row.links[second]].place)
    if not _settle(layout, pole, place):
        return False
    if 0.5 < kind <= 0.7:
        _close_up(layout)
    if kind > 0.9:
        return _rehang_all(layout, pole, -1, 3 * layout.run.heat + 0.2 * row.price)
    while 0.7 < kind <= 0.9 and row.degree:
        pole = row.links[below(rng, row.degree)]
        if layout.poles[pole].moved:
            pole = row.links[below(rng, row.degree)]
        row = layout.poles[pole]
        if row.moved or not _settle(layout, pole, row.place + step) or uniform(rng) < 0.4:
            break
    return True


@kernel
def _best_pole(layout: Layout, customer: int, barred: int, least: float) -> tuple[int, float]:
    """Of those in `near`, with its price. It is -1 if none costs less than the given one."""
    row, best = layout.customers[customer], -1
    circuit = layout.poles[row.pole].circuit
    for k in range(1, layout.near[0] + 1):
        pole = layout.near[k]
        other = layout.poles[pole]
        if (
            pole == barred
            or other.circuit != circuit
            or row.phases & ~other.phases
            or not other.max_drops
            or other.closed
        ):
            continue
        crowding = layout.run.excess_drop * (other.drops - (pole == row.pole) >= other.max_drops)
        if crowding + drop_price(layout, row, length(other.place - row.middle) - row.radius_m) >= least:
            continue
        wall = nearest_wall(layout.outlines, row, other.place)
        price = crowding + drop_price(layout, row, length(wall - other.place))
        if price < least:
            price += drop_extra(layout.land, other.place, wall, row)
            if price < least:
                best, least = pole, price
    return best, least


@kernel
def _rehang_all(layout: Layout, pole: int, barred: int, spare: float) -> bool:
    """Give each customer of a pole its best one. Returns False once that adds more than `spare`."""
    customer = layout.poles[pole].first_customer
    if customer >= 0:
        gather(layout, layout.poles[pole].place, 1.7 * layout.land.rules.drop_m)
    while customer >= 0:
        row = layout.customers[customer]
        following = row.next
        best, price = _best_pole(layout, customer, barred, row.cost + spare)
        if best < 0:
            return False
        if best != pole:
            hang(layout, customer, best)
        customer, spare = following, spare + row.cost - price
    return True


@kernel
def _any_customer(layout: Layout, pole: int) -> int:
    customer = layout.poles[pole].first_customer
    for _ in range(below(layout.rng, layout.poles[pole].drops)):
        customer = layout.customers[customer].next
    return int(customer)


@kernel
def rehang(layout: Layout, pole: int) -> bool:
    """Give a customer another pole. Where that is full, one of its own moves on."""
    for _ in range(3):
        customer = _any_customer(layout, pole)
        if customer < 0 or layout.customers[customer].fixed or layout.customers[customer].hung:
            break
        gather(layout, layout.customers[customer].middle, 1.3 * layout.land.rules.drop_m)
        crowding = layout.run.excess_drop
        layout.run.excess_drop *= uniform(layout.rng) ** 4 if layout.edited[0] == 0 else 1.0
        pole = _best_pole(
            layout, customer, pole, layout.customers[customer].cost + crowding + 4 * layout.run.heat
        )[0]
        layout.run.excess_drop = crowding
        if pole < 0:
            break
        hang(layout, customer, pole)
        if layout.poles[pole].drops <= layout.poles[pole].max_drops or uniform(layout.rng) < 0.2:
            break
    return bool(layout.edited[0])


@kernel
def _child(layout: Layout, pole: int, level: int) -> int:
    """Any one, or -1."""
    row = layout.poles[pole]
    first = below(layout.rng, row.degree)
    for k in range(row.degree):
        other = row.links[(first + k) % row.degree]
        if layout.poles[other].parent[level] == pole:
            return int(other)
    return -1


@kernel
def _feed(layout: Layout, pole: int, level: int, parent: int) -> bool:
    """Feed a pole and all beyond it from another of the same tree."""
    row = layout.poles[pole]
    if (
        row.held[level]
        or layout.poles[parent].closed
        or (level == LV and row.phases & ~layout.poles[parent].phases)
    ):
        return False
    if level == LV:
        carry(layout, row.parent[LV], parent, row.flow, row.strain)
    return string(layout, pole, level, parent)


@kernel
def remove(layout: Layout, pole: int) -> bool:
    """Take a pole out. One of those that it fed may take over the others, and neighbours may close up."""
    row, rng = layout.poles[pole], layout.rng
    if row.fixed or row.has_unit or not row.degree:
        return False
    one, two = row.links[below(rng, row.degree)], row.links[below(rng, row.degree)]
    for level in range(2):
        parent, child = row.parent[level], _child(layout, pole, level)
        if parent < 0 and child >= 0:
            return False
        heir = one if layout.poles[one].parent[level] == pole else parent
        if heir != parent and not _feed(layout, heir, level, parent):
            return False
        child = _child(layout, pole, level)
        while child >= 0:
            if (layout.poles[child].on_street > layout.poles[heir].on_street) and row.on_street:
                return False
            if not _feed(layout, child, level, heir):
                return False
            child = _child(layout, pole, level)
    drawing = uniform(rng) < 0.5
    if drawing:
        edit(layout, pole).fixed = True
        _close_up(layout)
    for other in (one, two):
        place = layout.poles[other].place
        if not (drawing or layout.poles[other].moved) and uniform(rng) < 0.8:
            _settle(
                layout, other, place + scaled(row.place - place, uniform(rng) * (0.6 if one == two else 0.35))
            )
    spare = row.cost + 2 * layout.run.heat - _overlong_price(layout)
    if spare < 0 or not _rehang_all(layout, pole, pole, spare):
        return False
    for level in range(2):
        string(layout, pole, level, -1)
    edit(layout, pole).stands = False
    return True


@kernel
def _overlong_price(layout: Layout) -> float:
    """Of the LV spans that the move has put up."""
    price = 0.0
    for k in range(1, layout.edited[0] + 1):
        row = layout.poles[layout.edited[k]]
        if row.strung[LV]:
            span_m = length(layout.poles[row.parent[LV]].place - row.place)
            price += excess_price(layout, span_m, layout.land.rules.lv_span_m)
    return price


@kernel
def insert(layout: Layout, pole: int) -> bool:
    """Put up a pole like this one: in a span that feeds it, or beside it for some of its customers."""
    row, rng = layout.poles[pole], layout.rng
    if not layout.vacant[0] or not row.is_new or row.closed:
        return False
    new, level = layout.vacant[layout.vacant[0]], below(rng, 2)
    level = level if row.parent[level] >= 0 else 1 - level
    parent, added = row.parent[level], edit(layout, new)
    copy_rows(layout.poles, new, layout.poles, pole, 1)
    added.degree, added.drops, added.first_customer, added.fixed, added.has_unit = 0, 0, -1, False, False
    added.parent[LV] = added.parent[MV] = -1
    added.held[LV] = added.held[MV] = False
    if parent >= 0 and (uniform(rng) < 0.7 or not row.drops):
        above = layout.poles[parent]
        place = row.place + scaled(above.place - row.place, 0.25 + 0.5 * uniform(rng))
        added.on_street &= above.on_street
        if row.parent[LV] != parent:
            added.circuit, added.phases, added.flow, added.strain = -1, 0, 0.0, 0.0
        for own in range(2):
            if row.parent[own] == parent:
                if row.held[own] or not (string(layout, pole, own, new) and string(layout, new, own, parent)):
                    return False
            elif above.parent[own] == pole and own == MV:
                if above.held[MV] or not (string(layout, parent, MV, new) and string(layout, new, MV, pole)):
                    return False
                added.mv_price_m, added.mv_share = above.mv_price_m, above.mv_share
        if uniform(rng) < 0.5:
            _settle(layout, pole, row.place + scaled(row.place - place, 0.5 * uniform(rng)))
    elif row.drops and string(layout, new, LV, pole):
        wall = layout.customers[_any_customer(layout, pole)].wall
        place, added.flow, added.strain = row.place + scaled(wall - row.place, 0.3 + uniform(rng)), 0.0, 0.0
    else:
        return False
    if not _settle(layout, new, place + _step(layout, _MOST_STEP)):
        return False
    for k in range(added.degree if added.circuit >= 0 else 0):
        _take_customers(layout, new, added.links[k])
    return True


@kernel
def _take_customers(layout: Layout, pole: int, other: int) -> None:
    """Those of the other pole that are better off here."""
    row, giver = layout.poles[pole], layout.poles[other]
    customer = giver.first_customer if giver.circuit == row.circuit else -1
    while customer >= 0 and row.drops < row.max_drops:
        own = layout.customers[customer]
        following = own.next
        if not own.fixed and not own.phases & ~row.phases:
            wall = nearest_wall(layout.outlines, own, row.place)
            spare = own.cost + layout.run.excess_drop * (giver.drops > giver.max_drops)
            spare -= drop_price(layout, own, length(wall - row.place))
            if spare > 0 and drop_extra(layout.land, row.place, wall, own) < spare:
                hang(layout, customer, pole)
        customer = following


@kernel
def refeed(layout: Layout, pole: int) -> bool:
    """Feed a pole from another nearby, on one level or on both."""
    row, rng, rules = layout.poles[pole], layout.rng, layout.land.rules
    level = below(rng, 2)
    level = level if row.parent[level] >= 0 else 1 - level
    before = row.parent[level]
    if before < 0:
        return False
    gather(layout, row.place, 1.2 * (rules.lv_span_m if level == LV else rules.mv_span_m))
    parent, both = layout.near[1 + below(rng, layout.near[0])], row.parent[LV] == row.parent[MV]
    other = layout.poles[parent]
    if parent == before or (row.on_street and layout.poles[before].on_street and not other.on_street):
        return False
    for own in range(2):
        if own != level and not (both and uniform(rng) < 0.8):
            continue
        top = _top(layout, parent, own, pole)
        if top != _top(layout, before, own, -1) or not _feed(layout, pole, own, parent):
            return False
        if own == MV and _child(layout, before, MV) < 0 and not layout.poles[before].has_unit:
            return False
    left = layout.poles[before]
    if left.degree == 1 and not left.drops:
        return remove(layout, before)
    if uniform(rng) < 0.5:
        _settle(layout, parent, other.place + scaled(row.place - other.place, 0.4 * uniform(rng)))
    return True


@kernel
def _top(layout: Layout, pole: int, level: int, barred: int) -> int:
    """Where its tree starts or comes in; -1 if the way there passes the barred pole."""
    while pole != barred and layout.poles[pole].parent[level] >= 0 and not layout.poles[pole].foreign:
        pole = layout.poles[pole].parent[level]
    return -1 if pole == barred else pole
