"""Changes to the customers, and to their service cables where those are a layer."""

import math

import numpy as np
import shapely

from pseeds_gis.network.arrays import pick
from pseeds_gis.network.assets import KVA
from pseeds_gis.planning.problem.cables import service_cables
from pseeds_gis.read.states import EXISTING, NEW
from pseeds_gis.read.table.cells import cell_text
from pseeds_gis.read.table.columns import DEMAND_COLUMNS
from pseeds_gis.schema.messages import exports as say
from pseeds_gis.write.gis.handback.books import IN_SERVICE, Books, Row
from pseeds_gis.write.gis.handback.crowding import Crowding
from pseeds_gis.write.gis.handback.ledger import Change
from pseeds_gis.write.gis.handback.services import Services
from solver import PERMUTATIONS


def change_customers(books: Books, crowding: Crowding) -> None:
    given, services = books.features("customers"), Services(books)
    demands, usual_ohm = _demands_kva(books), _usual_drops_ohm(books)
    drawn = {ledger: books.drawn(ledger) for ledger in books.of_role("customers")}
    for name in given.keys() - books.customers.keys():
        for read in given[name]:
            read.ledger.delete(read.row, name)
        services.remove(given[name][0].node_id)
    unknown = 0
    for name, customer in books.customers.items():
        old = books.old_customers.get(name) if name in given else None
        reads = given[name] if old else []
        changes = [read.ledger.modify(read.row, name) for read in reads]
        if old is None:
            changes = [books.home("customers").add(name, customer.geometry)]
            changes[0].put({"cust_id": books.name("customer", name)}, need=True)
            _describe(changes[0], books)
        was_kva = [old.kva_a, old.kva_b, old.kva_c] if old else [math.nan] * 3
        # A later stage has the demand of its own year, which nobody typed.
        is_later = bool(old) and books.given.staged
        retyped = not is_later and not all(map(_is_same, sorted(was_kva), sorted(demands[name])))
        if retyped:
            _set_demand(changes, demands[name])
        shapes = [shape for read in reads if (shape := drawn[read.ledger][read.row]) is not None]
        shape = (
            shapely.GeometryCollection(shapes) if len(shapes) > 1 else next(iter(shapes), customer.geometry)
        )
        if not customer.node_id:
            _leave_waiting(changes, shape, old, books, crowding)
            continue
        is_new = old is None or not old.node_id
        turned = old and (old.phases != customer.phases or not all(map(_is_same, was_kva, demands[name])))
        meter, drop = services.connect(customer, reads[0].node_id if reads else "", old), books.drops[name]
        for change in changes:
            _connect(change, customer, old, shape, meter, books, crowding)
            if is_new or (old and old.phases_given and turned):
                _set_phases(change, customer.phases, old, None if retyped else demands[name])
            if is_new:
                is_marked = bool(old and old.status == NEW)
                change.put({"status": EXISTING}, need=not _says_in_service(change) and is_marked)
            if not meter and (drop.action != "keep" or (is_new and books.given.staged)):
                change.put({"drop_cable": drop.cable}, need=not _is_same(drop.r_ohm, usual_ohm[name]))
        unknown += bool(old and not is_new and not old.phases_given and len(customer.phases) < 3)
    if unknown and crowding.touched:
        books.notes.append(say.PHASES_UNKNOWN(count=unknown))


def _describe(change: Change, books: Books) -> None:
    """What else the planner gave a customer that the layers lack."""
    people = books.record.network.customers
    person = people[people["cust_id"] == change.feature].iloc[0]
    figures = {name: person[name] for name in ("pv_kw", "ev_kw", "motor_kw", "priority") if person[name] > 0}
    change.put(figures | {"power_factor": person["pf"]}, need=True)
    change.put({"curve": person["curve"], "dwellings": person["dwellings"]})


def _is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-9)


def _demands_kva(books: Books) -> dict[str, list[float]]:
    """On each phase as the plan connects it, without the growth and the chargers that its layer includes."""
    people, written = books.record.network.customers, books.record.written["customers"]
    orders = PERMUTATIONS[written["permutation"].to_numpy(int)]
    kva = np.take_along_axis(people[KVA].to_numpy(float), orders, axis=1)
    return dict(zip(people["cust_id"], kva.tolist(), strict=True))


def _usual_drops_ohm(books: Books) -> dict[str, float]:
    """What the readers take a drop to have, if nothing names its cable."""
    network, written = books.record.network, books.record.written["customers"]
    unknown = network.assign(drops={"existing": True, "cable": "", "r_ohm": math.nan})
    ohm = service_cables(unknown, books.catalogue, books.settings)["r_ohm"].to_numpy()
    return dict(zip(written["cust_id"], pick(ohm, written["drop"].to_numpy(int), 0.0), strict=True))


def _says_in_service(change: Change) -> bool:
    if known := change.ledger.word("in_service", EXISTING) is not None:
        change.put({"in_service": EXISTING})
    return known


def _leave_waiting(
    changes: list[Change], shape: shapely.Geometry, old: Row | None, books: Books, crowding: Crowding
) -> None:
    """Beside a new line, a customer that is not marked would be taken to be connected."""
    was_new = bool(old and old.status == NEW)
    beside = crowding.is_near_new_line(shape, books.settings.existing.customer_reach_m)
    if not was_new and (old is None or old.node_id or beside):
        for change in changes:
            change.put({"status": NEW}, need=True)


def _connect(
    change: Change,
    customer: Row,
    old: Row | None,
    shape: shapely.Geometry,
    meter: bool,
    books: Books,
    crowding: Crowding,
) -> None:
    """`meter` says that its node is that of its meter, from which a cable leads to the network."""
    node, ledger = customer.node_id, change.ledger
    moved = old is None or old.node_id != node
    if old is None or moved or books.old_nodes[old.node_id].trafo_id != customer.trafo_id:
        change.put({"trafo_id": books.known("unit", customer.trafo_id)})
    own = cell_text(change.cell("node_id"))
    # An id that no line has is its meter's, and says nothing of where it is connected.
    names_node = bool(own) and not meter and books.is_named("node", own) and own in books.old_nodes
    if moved:
        books.attached.add(node)
        by_pole = not (meter or names_node or (ledger.owns("node_id") and not own))
        change.put({"pole_id": books.pole_of(node)}, need=by_pole)
        change.put({"at_node": ""})
    if meter or (not moved and (names_node or cell_text(change.cell("at_node")))):
        return
    contested = crowding.is_contested(node) or (old is not None and old.phases != customer.phases)
    unclear = (moved or contested) and not _is_plain_on_pole(change, node, books, crowding)
    if cell_text(change.cell("pole_id")):
        doubtful = unclear
    else:
        doubtful = moved or unclear or crowding.has_rival(shape, node)
        if doubtful and books.pole_of(node) and not names_node and not crowding.nodes_on_pole(node):
            change.put({"pole_id": books.pole_of(node)}, need=not ledger.owns("node_id"))
            books.attached.add(node)
            doubtful = not cell_text(change.cell("pole_id"))
    if doubtful or (moved and (names_node or (ledger.owns("node_id") and not own))):
        is_free = (names_node or not own) and "node_id" not in ledger.idiom.closed
        change.put({"node_id" if is_free else "at_node": books.name("node", node)}, need=True)
        books.to_name.add(node)


def _is_plain_on_pole(change: Change, node: str, books: Books, crowding: Crowding) -> bool:
    """Whether its pole and its transformer lead the readers to its node, or to one that a jumper joins."""
    circuit = books.nodes[node].trafo_id
    others = [other for other in crowding.nodes_on_pole(node) if books.nodes[other].trafo_id]
    if cell_text(change.cell("trafo_id")) == books.known("unit", circuit) != "":
        others = [other for other in others if books.nodes[other].trafo_id == circuit]
    joined = {node}
    for _ in others:
        for line in books.lines.values():
            ends = {line.from_node, line.to_node}
            joined |= ends if line.wire_m == 0 and line.action in IN_SERVICE and ends & joined else set()
    # Of several, the readers take the one that has its phases and the least resistance.
    wanted = set(books.customers[change.feature].phases)
    ways = {other: crowding.way_to(other) for other in (node, *others)}
    return min(ways, key=lambda other: (not wanted <= ways[other][0], ways[other][1])) in joined


def _set_phases(change: Change, phases: str, old: Row | None, kva: list[float] | None) -> None:
    """Cells of demand by phase go where `kva` has them now."""
    ledger, by_phase = change.ledger, False
    for unit in ("kva", "kw"):
        names = [f"{unit}_{phase}" for phase in "abc"]
        cells = [change.cell(name) for name in names]
        amounts = np.nan_to_num([ledger.amount(name, cell) for name, cell in zip(names, cells, strict=True)])
        by_phase |= bool(amounts.any())
        moves = zip(
            np.argsort(amounts, kind="stable"), np.argsort(kva or amounts, kind="stable"), strict=True
        )
        for was, now in moves if amounts.any() else ():
            if not ledger.has(names[now]) and amounts[was]:
                ledger.open(names[now], change.feature)
            if ledger.has(names[now]):
                change.cells[ledger.columns[names[now]]] = cells[was]
    words = ledger.words.get("phases", {})
    counted = len(phases) == 3 and "3" in words and phases not in words
    change.put({"phases": "3" if counted else phases}, need=not by_phase)
    if old is None or len(old.phases) != len(phases):
        change.put({"phase_count": float(len(phases))})


def _set_demand(changes: list[Change], kva: list[float]) -> None:
    """A demand that the planner typed, in the first column of demand that the layer uses and that suits."""
    ledger, loaded = changes[0].ledger, [part for part in kva if part]
    usable = [
        name for name in DEMAND_COLUMNS if math.isfinite(ledger.idiom.amounts.get(name, (math.nan,))[0])
    ]
    by_phase = [name for name in usable if name in DEMAND_COLUMNS[:6]]
    whole = [name for name in usable if name not in by_phase]
    is_even = all(_is_same(part, loaded[0]) for part in loaded)
    for change in changes:
        change.put(dict.fromkeys(DEMAND_COLUMNS))
        if (whole or not by_phase) and (is_even or "kva_a" in ledger.idiom.closed):
            change.put({next(iter(whole), "kva"): sum(kva) / len(changes)}, need=True)
        else:
            unit = next(iter(by_phase), "kva_a")[:-2]
            parts = {
                f"{unit}_{phase}": part / len(changes) or None for phase, part in zip("abc", kva, strict=True)
            }
            change.put(parts, need=True)
