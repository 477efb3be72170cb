"""The paper's tabu search (its sections 3.1, 3.6 and 3.7): local searches from a list of elite solutions."""

import numpy as np

from solver.search.paper.fitness import GAIN
from solver.search.paper.run import Configuration, Run
from solver.search.paper.steps import tabu_step

#: The paper's stopping rules of a local search: iterations without a gain, and in all.
PATIENCE, ITERATIONS = 10, 40
ELITE_SIZE = 10


def search_tabu(run: Run) -> None:
    """Search until every elite solution has been examined."""
    elite = [min(run.first_configurations(), key=lambda configuration: configuration.fitness)]
    run.space.status["incumbent"] = elite[0].fitness
    examined: set[float] = set()
    # The long-term memory: how many local optima have used each section and site.
    uses, searches = np.zeros(len(run.space.genes)), 0
    while waiting := [start for start in elite if start.fitness not in examined]:
        examined.add(waiting[0].fitness)
        run.go_to(waiting[0])
        found = [_search_locally(run)]
        if searches and found[0].fitness > elite[0].fitness - GAIN:
            run.construct(uses / searches)
            found.append(_search_locally(run))
        for optimum in found:
            uses += optimum.genes >= 0
            searches += 1
            if all(abs(optimum.fitness - other.fitness) > GAIN for other in elite):
                elite = sorted([*elite, optimum], key=lambda other: other.fitness)[:ELITE_SIZE]
        run.done = searches / (searches + 4 * ELITE_SIZE)


def _search_locally(run: Run) -> Configuration:
    """The best configuration of a walk from the current one, with an empty tabu list."""
    run.space.gene_notes["tabu_until"] = 0
    best, idle = run.current(), 0
    for _ in range(ITERATIONS):
        tabu_step(run.space)
        run.tick()
        idle += 1
        if run.space.status["fitness"] < best.fitness - GAIN:
            best, idle = run.current(), 0
        if idle == PATIENCE:
            break
    return best
