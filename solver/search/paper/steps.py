"""From neighbour to neighbour: an iteration of the tabu search, and the genetic algorithm's descent."""

from math import inf

from solver.native.jit import entry, kernel
from solver.search.paper.fitness import GAIN, survey, take_stock, trial_fitness
from solver.search.paper.genes import below, keep, undo, uniform
from solver.search.paper.moves import CRITERIA, move
from solver.search.paper.primary import route_primary
from solver.search.paper.space import Space

#: An attribute is tabu for at least this many iterations, and fewer than twice as many.
TENURE = 5
#: Draws allowed for each neighbour wanted, since a criterion may have nothing to offer.
_DRAWS = 4


@entry
def tabu_step(s: Space) -> bool:
    """Go to the best of some random neighbours that is not tabu or beats the incumbent, if any."""
    state = s.state
    state.iteration += 1
    best, least, found, drawn = (-1, False, 0), inf, 0, 0
    for _ in range(_DRAWS * state.neighbours):
        criterion = below(s, CRITERIA)
        draw = (criterion, not drawn >> criterion & 1, state.random)
        drawn |= 1 << criterion
        if move(s, criterion, draw[1]):
            found += 1
            fitness = trial_fitness(s)
            until = max(
                s.gene_notes[state.attribute].tabu_until, s.gene_notes[state.other_attribute].tabu_until
            )
            if fitness < least and (until < state.iteration or fitness < state.incumbent - GAIN):
                best, least = draw, fitness
        undo(s)
        if found == state.neighbours:
            break
    if best[0] < 0:
        return False
    # The same random numbers make the same move again.
    random, state.random = state.random, best[2]
    move(s, best[0], best[1])
    state.random = random
    until = state.iteration + TENURE + below(s, TENURE)
    s.gene_notes[state.attribute].tabu_until = s.gene_notes[state.other_attribute].tabu_until = until
    _accept(s)
    state.incumbent = min(state.incumbent, state.fitness)
    return True


@entry
def improve(s: Space) -> bool:
    """Try `neighbours` random moves, and take each that gains. False if none did.

    Before that each circuit brings about a mutation, a random move taken blindly, at `mutation_rate`.
    """
    state, mutations = s.state, 0
    for _ in range(state.roots):
        mutations += uniform(s) < state.mutation_rate
    gained, drawn = False, 0
    for _ in range(state.neighbours):
        criterion = below(s, CRITERIA)
        made = move(s, criterion, not drawn >> criterion & 1)
        drawn |= 1 << criterion
        if made and (mutations > 0 or trial_fitness(s) < state.fitness - GAIN):
            _accept(s)
            gained, drawn, mutations = True, 0, mutations - 1
        else:
            undo(s)
    return gained


@kernel
def _accept(s: Space) -> None:
    for k in range(s.state.touched):
        survey(s, s.touched[k].root)
    if s.state.sites_changed:
        keep(s)
        route_primary(s)
        if s.state.investment >= s.state.kept_investment:
            undo(s)
    take_stock(s)
