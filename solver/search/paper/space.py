"""The state of a search: the paper's vector of genes (its section 3.2), and what is known of it."""

from dataclasses import dataclass, fields

import numpy as np
from scipy.sparse import csgraph

from solver.design import Design
from solver.grid import Grid, pack
from solver.loadflow import BUS
from solver.native.bundle import Row, Rows, record, rows
from solver.problem import Bools, Floats, Ints, Problem
from solver.topology import components, matrix

RANDOM_MODULUS = 2**31 - 1
#: Individuals of the genetic algorithm that balances a circuit.
BALANCE_POPULATION = 10

PLACE = record(
    # Its customers, as connected.
    load_a=4, service_pu=4,
    # Of the circuit that it feeds. `overload` is its transformer's loading over the limit.
    losses="f8", penalty="f8", unbalance="f8", overload="f8",
    # Its place in the trees. `line_load` is of its feeder, and `depth` the price of its way to the root.
    line_load="f8", depth="f8", root="i8", parent="i8", feeder="i8",
    # Labels of a shortest-path search, valid where `stamp` is the search's.
    label="f8", stamp="i8", via="i8", before="i8", queued_at="i8",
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
#: Working values of a bus. `least` and `largest` are the conductors that the telescopic rule allows.
BRANCH = record(flow_a=4, moment="f8", least="i8", largest="i8")
#: A circuit as a move leaves it.
TOUCHED = record(losses="f8", penalty="f8", root="i8")
#: A customer of the circuit that is being balanced.
MEMBER = record(customer="i8", bus="i8")
#: `saved` is the value before the pending change, if `logged`.
GENE = record(saved="i8", tabu_until="i8", logged="?")
STATE = record(
    annuity="f8", current_margin="f8", investment="f8", kept_investment="f8", losses="f8", penalty="f8",
    fitness="f8", incumbent="f8", best_cost="f8", best_penalty="f8", depth_weight="f8",
    random="i8", stamp="i8", queued="i8", logged="i8", touched="i8", live="i8", roots="i8", claimed="i8",
    iteration="i8", attribute="i8", other_attribute="i8", neighbours="i8", sites_wanted="i8",
    mutation_rate="f8", sites_changed="?",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Space(Grid):
    """The problem, one configuration of it, and room to work in."""

    genes: Ints  #: the next four are its parts, in order
    conductor: Ints
    primary: Ints
    transformer: Ints
    permutation: Ints
    best: Ints  #: the genes of the best configuration met
    wish: Ints  #: genes that need not be a valid configuration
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
    buses: Rows
    branches: Rows
    members: Rows
    pool: Ints
    pool_cost: Floats
    queue: Ints
    stack: Ints
    claimed: Ints
    state: Row


def reachable_nodes(problem: Problem) -> Bools:
    """Those that a line can join to a site."""
    nodes, part = problem.nodes, _parts(problem, _strung(problem))
    return np.isin(part, part[nodes.site | (nodes.existing >= 0)])


def buildable_sites(problem: Problem) -> Bools:
    """The sites, but for those that the primary cannot reach where it can reach another."""
    nodes = problem.nodes
    route, part = (
        _parts(problem, np.isfinite(problem.sections.primary_cost)),
        _parts(problem, _strung(problem)),
    )
    fed = nodes.site & np.isin(route, route[nodes.mv_source])
    return fed | nodes.forced | (nodes.site & ~np.isin(part, part[fed]))


def terminal_nodes(problem: Problem, drop: Ints) -> Bools:
    """Those that have to be energised."""
    sections, terminal = problem.sections, problem.nodes.required.copy()
    terminal[problem.drops.node[drop[drop >= 0]]] = True
    terminal[sections.from_node[sections.locked]] = terminal[sections.to_node[sections.locked]] = True
    return terminal & reachable_nodes(problem)


def make_space(problem: Problem, drop: Ints, seed: int) -> Space:
    """The empty configuration, with customers on the given drops."""
    grid, sections = pack(problem), problem.sections
    nodes, lines, customers = len(grid.nodes), len(grid.sections), len(grid.customers)
    genes = np.repeat(np.array([-1, 0, -1, 0]), [lines, lines, nodes, customers])
    served = np.flatnonzero(drop >= 0)
    at = problem.drops.node[drop[served]]
    ends = np.r_[sections.from_node, sections.to_node]
    order = np.argsort(ends, kind="stable")
    places = _places(problem, drop, np.sort(at), ends[order])
    lv_price, mv_price = _prices(problem, places["terminal"])
    places["catchment"] = _catchments(problem, places, at, problem.customers.kva[served].sum(axis=1))
    conductor, primary, transformer, permutation = np.split(genes, [lines, 2 * lines, 2 * lines + nodes])
    return Space(
        **{field.name: getattr(grid, field.name) for field in fields(grid)},
        genes=genes,
        conductor=conductor,
        primary=primary,
        transformer=transformer,
        permutation=permutation,
        best=genes.copy(),
        wish=genes.copy(),
        drop=np.array(drop, dtype=np.int64),
        places=places,
        links=rows(LINK, 2 * lines, node=np.roll(ends, lines)[order], section=order % max(lines, 1)),
        clients=served[np.argsort(at, kind="stable")],
        lv_price=lv_price,
        mv_price=mv_price,
        weight=lv_price.copy(),
        in_service=np.zeros(len(grid.units), np.int64),
        gene_notes=rows(GENE, len(genes) + nodes),
        journal=np.zeros(len(genes), np.int64),
        touched=rows(TOUCHED, 2),
        buses=rows(BUS, nodes),
        branches=rows(BRANCH, nodes),
        members=rows(MEMBER, customers),
        pool=np.zeros((BALANCE_POPULATION + 1) * customers, np.int64),
        pool_cost=np.zeros(BALANCE_POPULATION),
        state=_state(problem, drop, places, seed),
        **{name: np.zeros(nodes, np.int64) for name in ("live", "roots", "queue", "stack", "claimed")},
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


def _parts(problem: Problem, used: Bools) -> Ints:
    sections = problem.sections
    return components(len(problem.nodes.site), sections.from_node[used], sections.to_node[used])


def _places(problem: Problem, drop: Ints, client_nodes: Ints, link_nodes: Ints) -> Rows:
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
        buildable=buildable_sites(problem) & ~nodes.locked,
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
    line = np.where(
        sections.existing >= 0, 0.0, cost_m * sections.length_m * sections.cost_factor + sections.extra_cost
    )
    return np.where(_strung(problem), line + common, np.inf), sections.primary_cost + common


def _catchments(problem: Problem, places: Rows, at: Ints, demand_kva: Floats) -> Floats:
    kva = np.bincount(at, demand_kva, len(places))
    sections, used, sites = problem.sections, _strung(problem), np.flatnonzero(places["buildable"])
    if not len(sites):
        return np.zeros(len(kva))
    graph = matrix(len(kva), sections.from_node[used], sections.to_node[used], sections.length_m[used] + 1e-3)
    nearest = csgraph.dijkstra(graph, False, sites, return_predecessors=True, min_only=True)[2]
    counted = places["terminal"] & (nearest >= 0)
    own = np.bincount(nearest[counted], kva[counted] + 1e-6, len(kva))
    return own.astype(np.float64)


def _state(problem: Problem, drop: Ints, places: Rows, seed: int) -> Row:
    nodes, sections, electrical = problem.nodes, problem.sections, problem.electrical
    idle = (sections.existing >= 0) & ~(sections.locked & ~places["terminal"][sections.from_node])
    investment = (
        problem.drops.cost[drop[drop >= 0]].sum()
        + nodes.pole_cost[places["uses"] > 0].sum()
        + sections.idle_cost[idle].sum()
        + problem.transformers.removal_cost[nodes.existing[nodes.existing >= 0]].sum()
    )
    v_pu = np.array([electrical.v_min_pu, problem.transformers.source_pu.max()])
    return rows(
        STATE,
        (),
        annuity=problem.economics.annuity,
        current_margin=(electrical.z_share * v_pu + (1 - electrical.z_share) / v_pu).max(),
        investment=investment,
        kept_investment=investment,
        best_cost=np.inf,
        best_penalty=np.inf,
        random=np.random.default_rng(seed).integers(1, RANDOM_MODULUS),
    )
