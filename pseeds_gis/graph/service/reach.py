"""Bringing poles within reach of every customer, and explaining those that stay out of reach."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from pseeds_gis.graph.draft import Draft, Kind
from pseeds_gis.graph.open_ground.links import add_links, join_parts
from pseeds_gis.graph.service.drops import Reach
from pseeds_gis.graph.service.matching import with_slack
from pseeds_gis.graph.service.remote import remote_poles, walled_in
from pseeds_gis.graph.service.roofs import clear_roofs
from pseeds_gis.graph.service.spurs import add_service_poles
from pseeds_gis.network.arrays import Bools, Floats, components, mask_of, ranks

#: How often poles are added, and how often those that could not be connected are tried elsewhere.
COVER_ROUNDS, LINK_ROUNDS = 4, 4


def reach_everyone(reach: Reach, draft: Draft) -> None:
    """Add and connect poles until every customer has room on one, as far as the ground allows."""
    room = draft.poles["room"][draft.given]
    _reach(reach, 0, draft)
    if draft.rules.avoid_roofs:
        clear_roofs(reach, draft)
    if draft.terrain.wall_m:
        # A span too near a wall, which is priced and reported, is better than no supply.
        wall_m, draft.terrain.wall_m = draft.terrain.wall_m, 0.0
        draft.poles["room"][draft.given] = room
        join_parts(draft)
        draft.close(walled_in(draft))
        if reach.waiting(draft.poles["room"]).any():
            _reach(reach, len(draft.poles), draft)
        draft.terrain.wall_m = wall_m


def _reach(reach: Reach, since: int, draft: Draft) -> None:
    barred = np.empty((0, 2))
    for _ in range(LINK_ROUNDS):
        _cover(reach, barred, draft)
        if since == len(draft.poles):
            return
        add_links(draft, since)
        since, pocket = len(draft.poles), walled_in(draft)
        if not pocket.any():
            return
        barred = np.vstack([barred, draft.xy[pocket]])
        draft.close(pocket)
        draft.withdraw(pocket)


def _cover(reach: Reach, barred: Floats, draft: Draft) -> None:
    # Customers with no spot of their own go first, so that neighbours who have one give way.
    hemmed_in = np.zeros(len(reach.shapes), dtype=bool)
    for _ in range(COVER_ROUNDS):
        needy = reach.waiting(with_slack(draft.poles["room"]), hemmed_in)
        if not (needy & ~hemmed_in).any():
            break
        needy &= ~hemmed_in
        hemmed_in |= needy & ~add_service_poles(needy, reach, draft.settings.max_drop_m, barred, draft)
    if not needy.any():
        return
    reach.lengthen(reach.waiting(draft.poles["room"], hemmed_in & ~reach.long))
    if (needy := reach.waiting(draft.poles["room"], ~reach.long) & reach.long).any():
        add_service_poles(needy, reach, reach.long_drop_m, barred, draft)


def give_up_remote(reach: Reach, supplied: Bools, source: Bools, ids: NDArray[Any], draft: Draft) -> None:
    """Stop wanting the customers whose connection passes the set distance or cost."""
    settings, drops = draft.settings, reach.drops()
    drops = drops.compress(reach.wanted[drops["customer"]] & (draft.poles["room"][drops["pole"]] > 0))
    closest = drops[ranks(drops["customer"]) == 0]
    if not len(closest):
        return
    customers, length_m = np.bincount(closest["pole"], minlength=len(supplied)), draft.lengths_m()

    def give_up(excess: Floats, reason: Callable[[float], str]) -> None:
        for customer, pole in closest[["customer", "pole"]][excess[closest["pole"]] > 0].tolist():
            if reach.wanted[customer]:
                reach.wanted[customer] = False
                message = reason(excess[pole]) if np.isfinite(excess[pole]) else _NO_ROUTE
                draft.report(
                    "warning", "customer_remote", message, "customers", ids[customer], _at(reach, customer)
                )

    give_up(
        remote_poles(customers, supplied, source, length_m, settings.max_connection_m, draft, shared=False),
        lambda metres: (
            f"The customer is not served: its connection would take {metres:,.0f} m of line, and the limit "
            f"is {settings.max_connection_m:,.0f} m. Raise graph.max_connection_m, or supply it off the grid."
        ),
    )
    if (limit := settings.max_connection_cost) is not None:
        crossing = draft.terrain.crossing_cost(*draft.tips(draft.ends))
        cost = length_m * draft.price_m + np.where(np.isfinite(crossing), crossing, 0.0)
        give_up(
            remote_poles(customers, supplied, source, cost, limit, draft, shared=True),
            lambda price: (
                f"The customer is not served: its connection would cost about {price:,.0f}, and the limit is "
                f"{limit:,.0f} a customer. Raise graph.max_connection_cost, or supply it off the grid."
            ),
        )


_NO_ROUTE = (
    "The customer is not served: an obstacle cuts it off, or it is more than graph.max_link_m from the rest. "
    "Check its position, give the obstacle a crossing cost, or set graph.streets_cross_obstacles."
)


def give_up_siteless(reach: Reach, site: Bools, ids: NDArray[Any], draft: Draft) -> None:
    """Close the poles that no site can feed, and stop wanting the customers who reach no others."""
    label = components(len(site), draft.ends[draft.spans["kind"] != Kind.TAP])
    fed, drops = np.isin(label, label[site]), reach.drops()
    drops = drops.compress(draft.poles["room"][drops["pole"]] > 0)
    draft.close(~fed)
    message = (
        "The customer is not served: no line can lead to it from a transformer site. "
        "Add a site near it, or set graph.generate_sites to always."
    )
    for customer in np.setdiff1d(drops["customer"], drops["customer"][fed[drops["pole"]]]).tolist():
        if reach.wanted[customer]:
            reach.wanted[customer] = False
            draft.report(
                "warning", "no_site_in_reach", message, "customers", ids[customer], _at(reach, customer)
            )


def report_drops(reach: Reach, offered: NDArray[Any], ids: NDArray[Any], draft: Draft) -> None:
    """Explain the long drops, and the customers who have none."""
    count, limit_m = len(ids), draft.settings.max_drop_m
    long = offered[offered["length_m"] > limit_m]
    for customer, length_m in long[["customer", "length_m"]][ranks(long["customer"]) == 0].tolist():
        message = (
            f"No pole with room can stand within {limit_m:g} m, so the customer is offered a drop of "
            f"{length_m:.0f} m. Check the way on site, or group building parts by their parcel."
        )
        draft.report("warning", "long_drop", message, "customers", ids[customer], _at(reach, customer))
    crowded = mask_of(reach.drops()["customer"], count)
    for customer in np.flatnonzero(reach.wanted & ~mask_of(offered["customer"], count)).tolist():
        where = "customers", ids[customer], _at(reach, customer)
        if crowded[customer]:
            message = (
                "The customer is not served: every pole in reach is full, and no more can stand there. "
                "Raise graph.max_drops_per_pole, or make the customers of one building a single row."
            )
            draft.report("warning", "no_room_on_poles", message, *where)
        else:
            message = (
                f"The customer is not served: no drop of up to {reach.long_drop_m:g} m can reach it. Check "
                "that it is not inside an obstacle, or raise graph.max_drop_m."
            )
            draft.report("warning", "no_pole_in_reach", message, *where)


def _at(reach: Reach, customer: int) -> Floats:
    return np.asarray(shapely.get_coordinates(shapely.point_on_surface(reach.shapes[customer]))[0])
