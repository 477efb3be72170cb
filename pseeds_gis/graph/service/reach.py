"""Bringing poles within reach of every customer, and explaining those that stay out of reach."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pseeds_gis.graph.layout import Kind, Layout
from pseeds_gis.graph.open_ground.links import add_links, join_parts
from pseeds_gis.graph.service.drops import Reach
from pseeds_gis.graph.service.remote import remote_poles, walled_in
from pseeds_gis.graph.service.roofs import clear_roofs
from pseeds_gis.graph.service.spurs import add_service_poles
from pseeds_gis.network.arrays import Bools, Floats, Ints, components, mask_of, ranks
from pseeds_gis.schema.message import Message
from pseeds_gis.schema.messages import graph as say
from solver.assignment import with_slack

#: How often poles are added, and how often those that could not be connected are tried elsewhere.
COVER_ROUNDS, LINK_ROUNDS = 4, 4


def reach_everyone(reach: Reach, layout: Layout) -> None:
    """Add and connect poles until every customer has room on one, as far as the ground allows."""
    room, margin_m = layout.poles["room"][layout.given], layout.settings.wall_margin_m
    _reach(reach, 0, layout, long=not margin_m)
    if layout.rules.avoid_roofs:
        clear_roofs(reach, layout)
    if not margin_m:
        _reach_past_walls(reach, room, layout)
        return
    # Room for pegging is given up by thirds before a drop is made long. Only the first is given up to keep
    # drops off roofs, which cost far less than the guards that the rest would risk.
    for thirds in (1, 2, 3):
        with layout.terrain.nearer_walls(margin_m * thirds / 3):
            _reach_again(reach, room, layout, long=thirds == 3)
            if thirds == 1 and layout.rules.avoid_roofs:
                clear_roofs(reach, layout)
            if thirds == 3:
                _reach_past_walls(reach, room, layout)


def _reach_past_walls(reach: Reach, room: Ints, layout: Layout) -> None:
    """A span too near a wall, which is priced and reported, is better than no supply."""
    if layout.terrain.wall_m:
        wall_m, layout.terrain.wall_m = layout.terrain.wall_m, 0.0
        _reach_again(reach, room, layout, long=True)
        layout.terrain.wall_m = wall_m


def _reach_again(reach: Reach, room: Ints, layout: Layout, *, long: bool) -> None:
    """Once the walls ask for less. `room` is what the given poles had at first."""
    layout.poles["room"][layout.given] = room
    join_parts(layout)
    layout.close(walled_in(layout))
    if reach.waiting(layout.poles["room"]).any():
        _reach(reach, len(layout.poles), layout, long=long)


def _reach(reach: Reach, since: int, layout: Layout, *, long: bool) -> None:
    barred = np.empty((0, 2))
    for _ in range(LINK_ROUNDS):
        _cover(reach, barred, layout, long=long)
        if since == len(layout.poles):
            return
        add_links(layout, since)
        since, pocket = len(layout.poles), walled_in(layout)
        if not pocket.any():
            return
        barred = np.vstack([barred, layout.xy[pocket]])
        layout.close(pocket)
        layout.withdraw(pocket)


def _cover(reach: Reach, barred: Floats, layout: Layout, *, long: bool) -> None:
    # Customers with no spot of their own go first, so that neighbours who have one give way.
    hemmed_in = np.zeros(len(reach.shapes), dtype=bool)
    for _ in range(COVER_ROUNDS):
        needy = reach.waiting(with_slack(layout.poles["room"]), hemmed_in)
        if not (needy & ~hemmed_in).any():
            break
        needy &= ~hemmed_in
        hemmed_in |= needy & ~add_service_poles(needy, reach, layout.settings.max_drop_m, barred, layout)
    if not (long and needy.any()):
        return
    reach.lengthen(reach.waiting(layout.poles["room"], hemmed_in & ~reach.long))
    if (needy := reach.waiting(layout.poles["room"], ~reach.long) & reach.long).any():
        add_service_poles(needy, reach, reach.long_drop_m, barred, layout)


def give_up_remote(reach: Reach, supplied: Bools, source: Bools, layout: Layout) -> None:
    """Stop wanting the customers whose connection passes the set distance or cost."""
    settings, drops = layout.settings, reach.drops()
    drops = drops.compress(reach.wanted[drops["customer"]] & (layout.poles["room"][drops["pole"]] > 0))
    closest = drops[ranks(drops["customer"]) == 0]
    if not len(closest):
        return
    customers, length_m = np.bincount(closest["pole"], minlength=len(supplied)), layout.lengths_m()

    def give_up(message: Message, weight: Floats, limit: float, *, shared: bool) -> None:
        needed = remote_poles(customers, supplied, source, weight, limit, layout, shared=shared)
        for customer, pole in closest[["customer", "pole"]][needed[closest["pole"]] > 0].tolist():
            reason = message if np.isfinite(needed[pole]) else say.CUT_OFF
            reach.give_up(customer, reason(needed=needed[pole], limit=limit))

    give_up(say.TOO_FAR, length_m, settings.max_connection_m, shared=False)
    if (limit := settings.max_connection_cost) is not None:
        give_up(say.TOO_DEAR, length_m * layout.price_m + layout.obstacle_prices(), limit, shared=True)


def give_up_siteless(reach: Reach, site: Bools, layout: Layout) -> None:
    """Close the poles that no site can feed, and stop wanting the customers who reach no others."""
    label = components(len(site), layout.ends[layout.spans["kind"] != Kind.TAP])
    fed, drops = np.isin(label, label[site]), reach.drops()
    drops = drops.compress(layout.poles["room"][drops["pole"]] > 0)
    layout.close(~fed)
    for customer in np.setdiff1d(drops["customer"], drops["customer"][fed[drops["pole"]]]).tolist():
        reach.give_up(customer, say.NO_SITE_IN_REACH())


def report_drops(reach: Reach, offered: NDArray[Any], layout: Layout) -> None:
    """Explain the long drops, and the customers who have none."""
    count, limit_m = len(reach.shapes), layout.settings.max_drop_m
    long = offered[offered["length_m"] > limit_m]
    for customer, length_m in long[["customer", "length_m"]][ranks(long["customer"]) == 0].tolist():
        reach.report(customer, say.LONG_DROP(limit_m=limit_m, length_m=length_m))
    crowded = mask_of(reach.drops()["customer"], count)
    for customer in np.flatnonzero(reach.wanted & ~mask_of(offered["customer"], count)).tolist():
        reason = say.NO_ROOM_ON_POLES if crowded[customer] else say.NO_POLE_IN_REACH
        reach.report(customer, reason(limit_m=reach.long_drop_m))
