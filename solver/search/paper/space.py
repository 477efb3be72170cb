"""The state of a search: the paper's vector of genes (its section 3.2), and what is known of it."""

from dataclasses import dataclass, fields

import numpy as np

from solver.design import Design
from solver.model.circuit import LOAD, Circuit
from solver.model.costs import FORBIDDEN
from solver.model.grid import Grid, pack
from solver.model.measure import make_circuit
from solver.model.topology import nearest_of, parts
from solver.native.bundle import Row, Rows, record, rows
from solver.native.heap import Heap, make_heap
from solver.native.rng import make_rng
from solver.problem import Bools, Floats, Ints, Problem
from solver.search.choices import bare_investment, searchable, typical_current_ratio
from solver.search.primary import Primary, make_primary

#: Individuals of the genetic algorithm that balances a circuit.
BALANCE_POPULATION = 10
_TOLERANCE_PU = 1e-6

PLACE = record(
    pull_x="f8", pull_y="f8",
    # Of the circuit that it feeds. `losses` include its `charges`, which count towards the budget.
    # `overload` is its transformer's loading over the limit.
    losses="f8", charges="f8", penalty="f8", unbalance="f8", overload="f8",
    # Its place in the trees. `line_load` is of its feeder, and `depth` the price of its way to the root.
    line_load="f8", depth="f8", moment="f8", root="i8", parent="i8", feeder="i8",
    # Labels of a shortest-path search, valid where `stamp` is the search's.
    label="f8", stamp="i8", via="i8", before="i8",
    # How the walk that lays out a circuit came here.
    up_bus="i8", up_section="i8",
    # `catchment` is the load nearer to this site than to any other; `appeal` scales its chance to be drawn.
    catchment="f8", appeal="f8",
    first_link="i8", last_link="i8", first_customer="i8", last_customer="i8",
    lv_degree="i8", mv_degree="i8", uses="i8",
    # A terminal must be energised. A `fixed` site must hold a unit. A `full` circuit has stopped growing.
    terminal="?", buildable="?", fixed="?", full="?",
)  # fmt: skip
#: A section, seen from one of its ends.
LINK = record(node="i8", section="i8")
#: A circuit as a move leaves it.
TOUCHED = record(losses="f8", charges="f8", penalty="f8", root="i8")
#: `saved` is the value before the pending change, if `logged`.
GENE = record(saved="i8", tabu_until="i8", logged="?")
STATUS = record(
    annuity="f8", current_ratio="f8", investment="f8", kept_investment="f8", losses="f8", penalty="f8",
    fitness="f8", incumbent="f8", best_cost="f8", best_penalty="f8", depth_weight="f8",
    stamp="i8", logged="i8", touched="i8", live="i8", roots="i8", claimed="i8",
    iteration="i8", attribute="i8", other_attribute="i8", neighbours="i8", sites_wanted="i8",
    charges="f8", mutation_rate="f8", sites_changed="?",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Space(Grid):
    """The problem, one configuration of it, and room to work in."""

    grid: Grid  #: the same tables, as the shared kernels take them
    circuit: Circuit
    mv: Primary
    heap: Heap
    rng: Row
    genes: Ints  #: the next four are its parts, in order
    conductor: Ints
    primary: Ints
    transformer: Ints
    permutation: Ints
    best: Ints  #: the genes of the best configuration met
    proposal: Ints  #: genes that need not be a valid configuration
    drop: Ints  #: per customer; never changes
    places: Rows
    links: Rows
    clients: Ints  #: the served customers, node by node
    lv_price: Floats  #: per section, for routing; inf where there may be no line
    mv_price: Floats
    weight: Floats  #: `lv_price` as the construction sees it
    in_service: Ints  #: per transformer type
    gene_notes: Rows
    journal: Ints  #: the genes that have changed
    touched: Rows
    live: Ints  #: the energised nodes
    roots: Ints
    buses: Rows  #: the circuit's
    members: Rows  #: the loads that are being balanced
    pool: Ints
    pool_cost: Floats
    stack: Ints
    claimed: Ints
    status: Row


def reachable_nodes(problem: Problem) -> Bools:
    """Those that a line can join to a site."""
    nodes, part = problem.nodes, parts(pack(problem), _strung(problem))
    return np.isin(part, part[nodes.site | (nodes.existing >= 0)])


def terminal_nodes(problem: Problem, drop: Ints) -> Bools:
    """Those that have to be energised."""
    sections, terminal = problem.sections, problem.nodes.required.copy()
    terminal[problem.drops.node[drop[drop >= 0]]] = True
    terminal[sections.from_node[sections.locked]] = terminal[sections.to_node[sections.locked]] = True
    return terminal & reachable_nodes(problem)


def make_space(problem: Problem, drop: Ints, seed: int) -> Space:
    """The empty configuration, with customers on the given drops."""
    grid, sections = searchable(pack(problem)), problem.sections
    nodes, lines, customers = len(grid.nodes), len(grid.sections), len(grid.customers)
    genes = np.repeat(np.array([-1, 0, -1, 0]), [lines, lines, nodes, customers])
    served = np.flatnonzero(drop >= 0)
    at = problem.drops.node[drop[served]]
    ends = np.r_[sections.from_node, sections.to_node]
    order = np.argsort(ends, kind="stable")
    places = _places(problem, grid, drop, np.sort(at), ends[order])
    lv_price, mv_price = _prices(problem, places["terminal"])
    nearest = nearest_of(grid, np.flatnonzero(places["buildable"]), _strung(problem))[1]
    kva, counted = (
        np.bincount(at, problem.customers.kva[served].sum(axis=1), nodes),
        places["terminal"] & (nearest >= 0),
    )
    places["catchment"] = np.bincount(nearest[counted], kva[counted] + 1e-6, nodes)
    conductor, primary, transformer, permutation = np.split(genes, [lines, 2 * lines, 2 * lines + nodes])
    in_service = np.zeros(len(grid.units), np.int64)
    circuit = make_circuit(grid, in_service, _TOLERANCE_PU, _TOLERANCE_PU)
    circuit.head["penalty"] = FORBIDDEN / 100  # no overload is worse than a unit that cannot be had
    return Space(
        **{field.name: getattr(grid, field.name) for field in fields(grid)},
        grid=grid,
        circuit=circuit,
        mv=make_primary(grid, np.zeros((0, 2), np.int64)),
        heap=make_heap(nodes),
        rng=make_rng(seed),
        genes=genes,
        conductor=conductor,
        primary=primary,
        transformer=transformer,
        permutation=permutation,
        best=genes.copy(),
        proposal=genes.copy(),
        drop=np.array(drop, dtype=np.int64),
        places=places,
        links=rows(LINK, 2 * lines, node=np.roll(ends, lines)[order], section=order % max(lines, 1)),
        clients=served[np.argsort(at, kind="stable")],
        lv_price=lv_price,
        mv_price=mv_price,
        weight=lv_price.copy(),
        in_service=in_service,
        gene_notes=rows(GENE, len(genes) + nodes),
        journal=np.zeros(len(genes), np.int64),
        touched=rows(TOUCHED, 2),
        buses=circuit.buses,
        members=rows(LOAD, customers),
        pool=np.zeros((BALANCE_POPULATION + 1) * customers, np.int64),
        pool_cost=np.zeros(BALANCE_POPULATION),
        status=_status(problem, grid, drop, places),
        **{name: np.zeros(nodes, np.int64) for name in ("live", "roots", "stack", "claimed")},
    )


def genes_of(design: Design) -> Ints:
    """A design as a vector."""
    parts = design.conductor, design.primary, design.transformer, design.permutation
    return np.concatenate(parts, dtype=np.int64)


def design_of(space: Space, genes: Ints) -> Design:
    """A vector as a design."""
    lines, sections = len(space.sections), space.sections
    conductor, primary, transformer, permutation = np.split(
        genes.copy(), [lines, 2 * lines, 2 * lines + len(space.nodes)]
    )
    # A locked section that no site reaches stays up all the same.
    conductor = np.where(sections["locked"], sections["existing"], conductor)
    return Design(conductor, transformer, space.drop.copy(), permutation, primary > 0)


def _strung(problem: Problem) -> Bools:
    return problem.sections.secondary | problem.sections.locked


def _places(problem: Problem, grid: Grid, drop: Ints, client_nodes: Ints, link_nodes: Ints) -> Rows:
    nodes = problem.nodes
    each = np.arange(len(nodes.site) + 1)
    links, clients = np.searchsorted(link_nodes, each), np.searchsorted(client_nodes, each)
    return rows(
        PLACE,
        len(nodes.site),
        first_link=links[:-1],
        last_link=links[1:],
        first_customer=clients[:-1],
        last_customer=clients[1:],
        uses=np.diff(clients),
        terminal=terminal_nodes(problem, drop),
        buildable=grid.nodes["site"] & ~nodes.locked,
        fixed=nodes.forced | (nodes.locked & (nodes.existing >= 0)),
        appeal=1.0,
    )


def _prices(problem: Problem, terminal: Bools) -> tuple[Floats, Floats]:
    """What a route pays for a section: its cheapest line, and half of each pole that serves no load."""
    sections, types = problem.sections, problem.conductors
    pole = np.where(terminal, 0.0, problem.nodes.pole_cost) / 2
    # The trifle for each metre makes the shortest of free routes win.
    common = pole[sections.from_node] + pole[sections.to_node] + 1e-3 * sections.length_m + 1e-6
    cost_m = types.cost_m[types.for_sale].min()
    common += 0.0 if sections.trench_cost is None else sections.trench_cost * (sections.existing < 0)
    line = np.where(
        sections.existing >= 0, 0.0, cost_m * sections.length_m * sections.cost_factor + sections.extra_cost
    )
    return np.where(_strung(problem), line + common, np.inf), sections.primary_cost + common


def _status(problem: Problem, grid: Grid, drop: Ints, places: Rows) -> Row:
    stranded = grid.sections["locked"] & ~places["terminal"][grid.sections["from_node"]]
    service = problem.drops.cost[drop[drop >= 0]].sum() + problem.nodes.pole_cost[places["uses"] > 0].sum()
    status = rows(STATUS, (), annuity=problem.economics.annuity, best_cost=np.inf, best_penalty=np.inf)
    status["investment"] = bare_investment(grid) - grid.sections["idle_cost"][stranded].sum() + service
    status["kept_investment"], status["current_ratio"] = status["investment"], typical_current_ratio(grid)
    return status
