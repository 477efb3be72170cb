"""The plan under search, and the search's memory and scratch space."""

from dataclasses import dataclass

from solver.model.circuit import Circuit
from solver.model.grid import Grid
from solver.native.bundle import Bundle, Row, Rows, record
from solver.native.heap import Heap
from solver.search.primary import Primary

#: In place of a parent: the node holds a transformer, heads a tree that has none yet, or is unused.
ROOT, ORPHAN, DEAD = -1, -2, -3
#: Less than this is no gain.
EPSILON = 1e-4
KINDS_OF_MOVE = 4  #: of a transformer

#: Loads and flows are amperes by phase; their fourth lane counts the customers and the required nodes.
NODE = record(
    flow=4, load=4, pull_x="f8", pull_y="f8",
    # A root's circuit, as last priced. Investment is relative to leaving every existing asset unused.
    investment="f8", operation="f8", excess="f8",
    voltage_cost="f8",  # what holding the voltage adds to its cost, over the value of its line losses
    current_ratio="f8",  # true current over nominal current
    unit="i4", held_unit="i4",  # the type in service, and the one that frozen pricing keeps
    parent="i4", feeder="i4", wire="i4",
    first_child="i4", next="i4", previous="i4",
    first_customer="i4", drops="i4",
    mv="i4",  # link to its parent in the primary tree
)  # fmt: skip
SERVICE = record(drop="i4", permutation="i4", next="i4")
#: `broken` counts circuits beyond a limit; `unserved` counts customers and locked sections out of service.
TALLY = record(investment="f8", operation="f8", excess="f8", lateral_saving="f8", broken="i8", unserved="i8")

#: A `kept` node is on an existing line that would cost money to leave dead. A `fixed` one is always a root.
#: The primary must reach a `port`, where it leaves the district.
FACT = record(first_arc="i4", last_arc="i4", kept="?", fixed="?", port="?")
MARK = record(
    # Of the path search in progress, if `seen` or `costed` is its number.
    distance="f8", seen="i8", before="i4", via="i4", depth="i4",
    upstream=4, costed=("i8", 4),  # for the load as it is, and for it on each phase alone
    # Of the rebuild in progress: customers that could use this pole, and a random factor on its price.
    takers="i4", price_noise="f8",
    journalled="i8", dirty="?", queued="?",
    # Tabu memory: the iteration until which a transformer may not come or go, and how often one stood here.
    # Each kind of move is also tabu for a while near where it has been tried.
    tabu_until="i4", frequency="i4", tried_until=("i4", KINDS_OF_MOVE),
)  # fmt: skip
RUN = record(
    work="i8", stop="i8", epoch="i8", search="i8",
    loss_weight="f8",  # weight of losses in choosing equipment; under 1 to hold a budget
    voltage_weight="f8",  # further weight of losses in choosing routes, which stands in for voltage
    current_ratio="f8", loss_price="f8",  # $ per ohm and squared nominal ampere
    unit_price="f8", span_price="f8",  # typical ones, which scale penalties and margins
    frozen="?",  # pricing keeps the equipment that is there
    variance_a="f8",  # of a flow, over its mean
    iteration="i4",  # of the tabu walk
    screening="?",  # estimates may rule a move out
    spaced="?",  # no move may add a clash
    regrouping="?",  # branches may change their phases
    primary_stale="?", laterals_stale="?",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Plan(Bundle):
    """One or more plans, end to end. `used` counts the units in service by type."""

    nodes: Rows
    services: Rows
    used: Rows
    tallies: Rows


@dataclass(frozen=True, eq=False)
class Forest(Bundle):
    """The plan under search, with the journal that takes a move back."""

    grid: Grid
    facts: Rows
    arcs: Rows
    params: Row  #: those of SearchParams
    run: Row
    now: Plan
    nodes: Rows  #: those of `now`
    services: Rows
    tally: Row
    old: Plan  #: rows as they were when the move began
    saved: Plan  #: whole plans put aside
    marks: Rows
    service_journalled: Rows
    changed_nodes: Rows  #: a stack, as are the next two
    changed_services: Rows
    dirty: Rows


@dataclass(frozen=True, eq=False)
class Router(Forest):
    """With what it takes to find routes and drops."""

    rng: Row
    heap: Heap
    orphans: Rows  #: a stack, as are the rest
    waiting: Rows  #: customers without a drop
    region: Rows
    path: Rows
    picks: Rows
    loose: Rows  #: heads of the pieces of a primary that was cut
    primary: Primary
    span: Row
    outside: Rows  #: spans near the district


@dataclass(frozen=True, eq=False)
class State(Router):
    """With what it takes to price a move."""

    circuit: Circuit
    queue: Rows  #: a stack of the nodes whose branch may be worth exchanging
