"""The tuning values of the default search and of sizing. None changes the price of a plan."""

from typing import Any, NamedTuple


class SearchParams(NamedTuple):
    """A unit of work is about one step along a tree.

    Money is in the problem's own prices, so that no value depends on a currency: margins in typical
    spans with their pole, and penalties in typical transformers.
    """

    # How much work a town gets, in seconds of one core.
    work_a_second: float = 8e7
    seconds_a_customer: float = 0.009
    seconds_a_root_customer: float = 0.35  #: times the root of their number: a village needs more for each
    most_seconds_a_customer: float = 0.04  #: a handful of customers needs less again
    # Rounds and districts.
    rounds: int = 24
    short_rounds: int = 5  #: the first is halved this often, the next once less, to give a good plan soon
    district_circuits: float = 4.0  #: enough to trade load
    district_poles: int = 100  #: enough to be worth a task
    copies: int = 2  #: searches of a town that is left uncut; the best goes on
    few_circuits: int = 16  #: fewer find their layout better together, so early rounds leave them uncut
    swapping_poles: int = 2500  #: up to here every fourth round is uncut, so that owned units can swap places
    few_poles: int = 100  #: under this, many short searches from a shaken plan beat one long one
    cycle_work: int = 200  #: of one such search, times the square of the poles
    kick_share: float = 0.7  #: of those searches, that start with random moves
    kick_work: int = 4000
    any_kinds_share: float = 0.3  #: of the search, before the kinds of cable are brought within their limit
    # Breeding, which lays out a small new town.
    members: int = 4  #: at an effort of 1. More effort breeds more plans, for more and longer rounds
    least_breeding_effort: float = 0.1  #: less is better spent on one plan
    founding_rounds: int = 2
    founding_share: float = 0.3  #: of the search, in which each plan is searched alone
    breeding_share: float = 0.55  #: of the search, after which the best plan goes on alone
    child_effort: float = 0.013  #: of the search of one child
    founder_walk_share: float = 0.75
    child_walk_share: float = 0.5
    # The tabu search over transformers.
    first_walk_share: float = 0.6  #: of a round's work: the layout is settled early, and the details late
    last_walk_share: float = 0.1
    neighbours: int = 4
    tenure: int = 4  #: iterations, at most, before a site may change back; 0 is a walk without any memory
    tried_tenure: int = 10  #: iterations before a kind of move is tried again near the same site
    tried_poles: int = 3  #: how near that is
    rerouted_nodes: int = 10  #: that change their parent, for two layouts to differ
    open_poles: int = 4  #: how near to a random node a new transformer is put
    shift_poles: int = 12  #: how far one is shifted
    swap_poles: int = 60  #: how far away one opens when another closes
    branch_share: float = 0.8  #: chance of each further branch or span that changes hands with a transformer
    centrings: int = 4  #: times that branches are exchanged and transformers centred, in turn
    hopeless: float = 0.75  #: a move that is dearer by this much is not worked out further
    # Ruin and rebuild.
    rebuild_share: float = 0.7  #: of the moves; the rest move customers
    equipment_share: float = 0.3  #: of the moves in the last round, that try what sizing would not choose
    regroup_share: float = 0.15  #: of the moves, that put a branch on other phases, if it may have fewer
    system_share: float = 0.02  #: of those, that try a transformer on one phase of the primary
    ruined_poles: int = 6
    primary_share: float = 0.6  #: of the ruins, that take the primary down too
    frozen_share: float = 0.0  #: of the rebuilds, that keep the other equipment as it is, which is quicker
    least_pole_share: float = 0.1  #: of its price, that a pole may seem to cost to waiting customers
    with_drops_share: float = 0.85  #: of the ruins, that take the drops down too
    any_depth_share: float = 0.2  #: of the rebuilds, that may feed a branch from any of its nodes
    route_noise: float = 0.5  #: the most by which span prices are distorted
    # Estimates, which only propose moves.
    screen_margin: float = 0.02  #: a move whose estimate is too dear by this much is not priced
    steepest_penalty: float = 20.0  #: they miss a limit by a little either way, so none is hard to them
    overload_penalty: float = 0.1  #: for each metre of new line, and unit over its ampacity
    voltage_weight: float = 4.0  #: losses stand in for voltage, by up to this times what voltage costs there
    tee_stays: float = 0.5  #: expected where the primary joins or leaves a line
    most_voltage_cost: float = 5.0
    # Sizing.
    first_leeway: float = 0.9  #: nominal currents are a little off: the first choice hopes, the flow corrects
    second_leeway: float = 1.01
    risk_share: float = 0.85  #: of a branch's spread, that adds to the spread of the voltage at a line's end
    most_flows: int = 6
    tolerance_pu: float = 2e-6
    safety: float = 3e-6  #: a search stays this far inside each limit: more than the error of its load flow


PARAMS = SearchParams()
#: Among fine candidates, moves are smaller and less distorted, and districts may be smaller too.
FOR_POLISHING: dict[str, Any] = {
    "district_circuits": 2.0,
    "district_poles": 60,
    "ruined_poles": 4,
    "route_noise": 0.1,
    "least_pole_share": 0.5,
    "frozen_share": 0.5,
    "any_kinds_share": 0.0,
}
