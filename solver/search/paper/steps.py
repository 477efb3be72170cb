"""From neighbour to neighbour: an iteration of the tabu search, and the genetic algorithm's descent."""

from math import inf

from solver.native.jit import entry, kernel
from solver.native.rng import below, uniform
from solver.search.paper.fitness import GAIN, commit, survey, trial_fitness
from solver.search.paper.genes import keep, undo
from solver.search.paper.moves import CRITERIA, move
from solver.search.paper.primary import route_primary
from solver.search.paper.space import Space

#: An attribute is tabu for at least this many iterations, and fewer than twice as many.
TENURE = 5
#: Draws allowed for each neighbour wanted, since a criterion may have nothing to offer.
_DRAWS = 4


@entry
def tabu_step(space: Space) -> bool:
    """Go to the best of some random neighbours that is not tabu or beats the incumbent, if any."""
    status = space.status
    status.iteration += 1
    best, least, found, drawn = (-1, False, space.rng.state), inf, 0, 0
    for _ in range(_DRAWS * status.neighbours):
        criterion = below(space.rng, CRITERIA)
        draw = (criterion, not drawn >> criterion & 1, space.rng.state)
        drawn |= 1 << criterion
        if move(space, criterion, draw[1]):
            found += 1
            fitness = trial_fitness(space)
            until = max(
                space.gene_notes[status.attribute].tabu_until,
                space.gene_notes[status.other_attribute].tabu_until,
            )
            if fitness < least and (until < status.iteration or fitness < status.incumbent - GAIN):
                best, least = draw, fitness
        undo(space)
        if found == status.neighbours:
            break
    if best[0] < 0:
        return False
    # The same random numbers make the same move again.
    random, space.rng.state = space.rng.state, best[2]
    move(space, best[0], best[1])
    space.rng.state = random
    until = status.iteration + TENURE + below(space.rng, TENURE)
    space.gene_notes[status.attribute].tabu_until = space.gene_notes[status.other_attribute].tabu_until = (
        until
    )
    _accept(space)
    status.incumbent = min(status.incumbent, status.fitness)
    return True


@entry
def improve(space: Space) -> bool:
    """Try `neighbours` random moves, and take each that gains. False if none did.

    Before that each circuit brings about a mutation, a random move taken blindly, at `mutation_rate`.
    """
    status, mutations = space.status, 0
    for _ in range(status.roots):
        mutations += uniform(space.rng) < status.mutation_rate
    gained, drawn = False, 0
    for _ in range(status.neighbours):
        criterion = below(space.rng, CRITERIA)
        made = move(space, criterion, not drawn >> criterion & 1)
        drawn |= 1 << criterion
        if made and (mutations > 0 or trial_fitness(space) < status.fitness - GAIN):
            _accept(space)
            gained, drawn, mutations = True, 0, mutations - 1
        else:
            undo(space)
    return gained


@kernel
def _accept(space: Space) -> None:
    for k in range(space.status.touched):
        survey(space, space.touched[k].root)
    if space.status.sites_changed:
        keep(space)
        route_primary(space)
        if space.status.investment >= space.status.kept_investment:
            undo(space)
    commit(space)
