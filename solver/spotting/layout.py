"""The poles, spans and drops under annealing, and the steps of a move, each of which can be taken back."""

from dataclasses import dataclass
from math import floor

from solver.native.bundle import Bundle, Row, Rows, copy_rows, record
from solver.native.jit import kernel
from solver.native.stack import add, take
from solver.spotting.cells import bucket
from solver.spotting.land import Land

LV, MV = 0, 1
#: The most neighbours of a pole. One that has more is held.
LINKS = 7
#: Poles are listed by squares of this side.
SQUARE_M = 40.0
#: A span belongs to the pole that it feeds, at each level. `strain` is the price of its ohms times its
#: flow, which stands for the limits of voltage and of faults. Both add up towards the transformer.
POLE = record(
    place="c16", flow="f8", strain="f8",
    price="f8", loss_price="f8", amperes="f8",  # of the pole; of an ohm and a flow squared; of a flow
    mv_price_m="f8", mv_share="f8",
    span_m=2, extra=2, stays="f8", cost="f8",  # as last priced
    parent=("i4", 2), links=("i4", LINKS), degree="i4",
    first_customer="i4", drops="i4", max_drops="i4",
    circuit="i4", phases="i4",  # -1 and 0 without an LV line
    origin="i4",  # the given pole whose equipment it takes
    held=("u1", 2), strung=("u1", 2),  # a span that must stay; one that the move in progress has put up
    stands="?", fixed="?", idle="?",  # an idle one is fixed, as its neighbours are
    closed="?",  # no further span or drop may come to it
    foreign="?",  # it is being spotted elsewhere, so its line may change
    on_street="?", is_new="?", has_unit="?", moved="?", bent="?",
)  # fmt: skip
CUSTOMER = record(
    middle="c16", radius_m="f8", load="f8", price_m="f8",
    wall="c16", length_m="f8", extra="f8", cost="f8",  # of its drop, as last priced
    first_wall="i4", last_wall="i4", building="i4", phases="i4",
    pole="i4", next="i4",
    fixed="?", over_roof="?", hung="?",  # it may pass over a roof; the move in progress has put it up
)  # fmt: skip
#: A conductor that may be strung, with prices and ohms by the metre.
CABLE = record(price_m="f8", ohm_m="f8", ampacity_a="f8", phases="i8")
MARK = record(edited="i8", climbed="i8", square="i8", next="i8")
#: Lengths and the drops of a pole may pass their limits, at prices that rise until none does.
RUN = record(
    move="i8", climb="i8", heat="f8", excess_wall="f8", excess_m="f8", excess_drop="f8", straightness="f8"
)


@dataclass(frozen=True, eq=False)
class Layout(Bundle):
    land: Land
    poles: Rows
    customers: Rows
    active: Rows  #: the poles that are not idle, and the rows that are vacant
    outlines: Rows  #: the customers' walls
    cables: Rows
    run: Row
    rng: Row
    old_poles: Rows  #: rows as they were when the move began
    old_customers: Rows
    marks: Rows
    customer_edited: Rows
    squares: Rows  #: the first pole of each, as they stood when the move began
    edited: Rows  #: a stack, as are the rest
    edited_customers: Rows
    vacant: Rows
    near: Rows


@kernel
def edit(layout: Layout, pole: int) -> Row:
    """A pole's row, to be changed."""
    if layout.marks[pole].edited != layout.run.move:
        layout.marks[pole].edited = layout.run.move
        add(layout.edited, pole)
        copy_rows(layout.old_poles, pole, layout.poles, pole, 1)
    return layout.poles[pole]


@kernel
def edit_customer(layout: Layout, customer: int) -> Row:
    if layout.customer_edited[customer] != layout.run.move:
        layout.customer_edited[customer] = layout.run.move
        add(layout.edited_customers, customer)
        copy_rows(layout.old_customers, customer, layout.customers, customer, 1)
    return layout.customers[customer]


@kernel
def undo(layout: Layout) -> None:
    """End the move, with everything as it was."""
    while layout.edited[0]:
        pole = take(layout.edited)
        copy_rows(layout.poles, pole, layout.old_poles, pole, 1)
    while layout.edited_customers[0]:
        customer = take(layout.edited_customers)
        copy_rows(layout.customers, customer, layout.old_customers, customer, 1)
    layout.run.move += 1


@kernel
def commit(layout: Layout) -> None:
    """End the move, and keep what it did."""
    while layout.edited[0]:
        pole = take(layout.edited)
        row, stood = layout.poles[pole], layout.old_poles[pole].stands
        if stood and (row.moved or not row.stands):
            _unlist(layout, pole)
        if row.stands and row.moved:
            enlist(layout, pole)
        if stood and not row.stands:
            add(layout.vacant, pole)
        elif row.stands and not stood:
            take(layout.vacant)
        row.moved = row.bent = row.strung[LV] = row.strung[MV] = False
    while layout.edited_customers[0]:
        layout.customers[take(layout.edited_customers)].hung = False
    layout.run.move += 1


@kernel
def enlist(layout: Layout, pole: int) -> None:
    place, mark = layout.poles[pole].place, layout.marks[pole]
    mark.square = bucket(floor(place.real / SQUARE_M), floor(place.imag / SQUARE_M), len(layout.squares))
    mark.next, layout.squares[mark.square] = layout.squares[mark.square], pole


@kernel
def _unlist(layout: Layout, pole: int) -> None:
    mark = layout.marks[pole]
    other = layout.squares[mark.square]
    if other == pole:
        layout.squares[mark.square] = mark.next
        return
    while layout.marks[other].next != pole:
        other = layout.marks[other].next
    layout.marks[other].next = mark.next


@kernel
def gather(layout: Layout, point: complex, reach_m: float) -> None:
    """Put in `near` the poles that stand within reach of a point, east or west and north or south."""
    layout.near[0] = 0
    for column in range(
        floor((point.real - reach_m) / SQUARE_M), floor((point.real + reach_m) / SQUARE_M) + 1
    ):
        for row in range(
            floor((point.imag - reach_m) / SQUARE_M), floor((point.imag + reach_m) / SQUARE_M) + 1
        ):
            pole = layout.squares[bucket(column, row, len(layout.squares))]
            while pole >= 0:
                if not layout.poles[pole].moved:
                    _offer(layout, pole, point, reach_m)
                pole = layout.marks[pole].next
    for k in range(1, layout.edited[0] + 1):
        if layout.poles[layout.edited[k]].moved:
            _offer(layout, layout.edited[k], point, reach_m)


@kernel
def _offer(layout: Layout, pole: int, point: complex, reach_m: float) -> None:
    row = layout.poles[pole]
    is_near = max(abs(row.place.real - point.real), abs(row.place.imag - point.imag)) <= reach_m
    if row.stands and is_near and layout.near[0] < len(layout.near) - 1:
        add(layout.near, pole)


@kernel
def put(layout: Layout, pole: int, place: complex) -> None:
    """Move a pole with all that hangs from it."""
    row = edit(layout, pole)
    row.place, row.moved, row.bent = place, True, True
    for level in range(2):
        row.strung[level] = row.parent[level] >= 0
    for k in range(row.degree):
        other = edit(layout, row.links[k])
        other.bent = True
        for level in range(2):
            other.strung[level] |= other.parent[level] == pole
    customer = row.first_customer
    while customer >= 0:
        edit_customer(layout, customer).hung = True
        customer = layout.customers[customer].next


@kernel
def string(layout: Layout, pole: int, level: int, parent: int) -> bool:
    """Feed a pole from another, or from none. Returns False if either has no room for the span."""
    row = edit(layout, pole)
    before, row.parent[level], row.strung[level] = row.parent[level], parent, parent >= 0
    if before >= 0 and not _are_joined(layout, pole, before):
        _unlink(row, before)
        _unlink(edit(layout, before), pole)
    return parent < 0 or (link(row, parent) and link(edit(layout, parent), pole))


@kernel
def _are_joined(layout: Layout, pole: int, other: int) -> bool:
    one, two = layout.poles[pole].parent, layout.poles[other].parent
    return bool(one[LV] == other or one[MV] == other or two[LV] == pole or two[MV] == pole)


@kernel
def link(row: Row, other: int) -> bool:
    for k in range(row.degree):
        if row.links[k] == other:
            return True
    if row.degree == LINKS:
        return False
    row.links[row.degree], row.bent = other, True
    row.degree += 1
    return True


@kernel
def _unlink(row: Row, other: int) -> None:
    for k in range(row.degree):
        if row.links[k] == other:
            row.degree -= 1
            row.links[k], row.bent = row.links[row.degree], True
            return


@kernel
def carry(layout: Layout, source: int, target: int, flow: float, strain: float) -> None:
    """Take a load off the way to one pole, and put it on the way to another of the same circuit."""
    layout.run.climb += 1
    one, two, fork = source, target, -1
    while fork < 0:  # both climb, until one meets the other's trail
        for _ in range(2):
            if one >= 0 and fork < 0:
                if layout.marks[one].climbed == layout.run.climb:
                    fork = one
                layout.marks[one].climbed, one = layout.run.climb, layout.poles[one].parent[LV]
            one, two = two, one
    _add_up_to(layout, source, fork, -flow, -strain)
    _add_up_to(layout, target, fork, flow, strain)


@kernel
def _add_up_to(layout: Layout, pole: int, fork: int, flow: float, strain: float) -> None:
    while pole != fork:
        row = edit(layout, pole)
        row.flow += flow
        row.strain += strain
        pole = row.parent[LV]


@kernel
def hang(layout: Layout, customer: int, pole: int) -> None:
    """Serve a customer from another pole of its circuit."""
    row = edit_customer(layout, customer)
    left, taken = edit(layout, row.pole), edit(layout, pole)
    if left.first_customer == customer:
        left.first_customer = row.next
    else:
        other = left.first_customer
        while layout.customers[other].next != customer:
            other = layout.customers[other].next
        edit_customer(layout, other).next = row.next
    carry(layout, row.pole, pole, row.load, 0.0)
    row.pole, row.next, row.hung, taken.first_customer = pole, taken.first_customer, True, customer
    left.drops -= 1
    taken.drops += 1
