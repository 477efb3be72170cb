"""The Chu-Beasley genetic algorithm, with which the paper compares its tabu search."""

from itertools import count

import numpy as np
from scipy.sparse import csgraph

from solver.model.topology import matrix
from solver.problem import Ints
from solver.search.paper.run import Configuration, Run
from solver.search.paper.steps import improve

#: The paper's parameters. An iteration makes one child.
POPULATION, ITERATIONS, RECOMBINATION_RATE, MUTATION_RATE = 100, 100, 0.9, 0.05
#: With a time limit, a population is given up after this many children without a new best individual.
_STAGNATION = 10 * POPULATION
#: Rounds of local improvement that a child may have, if each gains.
_ROUNDS = 10


def search_genetically(run: Run) -> None:
    """Breed one population."""
    population = _populate(run)
    gained_at = 0
    for iteration in count(1):
        mother, father = _tournament(run, population), _tournament(run, population)
        if run.rng.random() < RECOMBINATION_RATE:
            run.repair(_recombine(run, mother.genes, father.genes))
        else:
            run.go_to(mother)
        child = _mutate_and_improve(run)
        if _rank(child) < min(map(_rank, population)):
            gained_at = iteration
        replace_worst(population, child)
        run.done = iteration / ITERATIONS
        if iteration == (ITERATIONS if run.options.time_limit_s is None else gained_at + _STAGNATION):
            return


def replace_worst(population: list[Configuration], child: Configuration) -> None:
    """A child that is new and better replaces the most unfit individual, or else the dearest."""
    worst = max(range(len(population)), key=lambda k: _rank(population[k]))
    if _rank(child) < _rank(population[worst]) and _is_new(population, child):
        population[worst] = child


def _rank(individual: Configuration) -> tuple[float, float]:
    return individual.unfitness, individual.cost


def _is_new(population: list[Configuration], child: Configuration) -> bool:
    alike = (other for other in population if abs(other.cost - child.cost) < 0.01)
    return not any(np.array_equal(other.genes, child.genes) for other in alike)


def _populate(run: Run) -> list[Configuration]:
    """Different constructions. A small problem may not have enough of them."""
    population: list[Configuration] = []
    first = run.first_configurations()
    for attempt in range(3 * POPULATION):
        individual = first[attempt] if attempt < len(first) else run.construct()
        if _is_new(population, individual):
            population.append(individual)
        if len(population) == POPULATION:
            break
    return population


def _tournament(run: Run, population: list[Configuration]) -> Configuration:
    pair: list[Configuration] = [population[k] for k in run.rng.integers(len(population), size=2)]
    return min(pair, key=_rank)


def _recombine(run: Run, mother: Ints, father: Ints) -> Ints:
    """One-point crossover, with the genes in order of their distance along the routes from a random node."""
    space = run.space
    ends = space.sections["from_node"], space.sections["to_node"]
    graph = matrix(len(space.nodes), *ends, space.sections["length_m"] + 1e-3)
    distance_m = csgraph.dijkstra(graph, directed=False, indices=run.rng.integers(len(space.nodes)))
    near = distance_m <= run.rng.choice(distance_m)
    lines = near[ends[0]] & near[ends[1]]
    customers = np.r_[near[space.drops["node"]], False][space.drop]
    return np.where(np.r_[lines, lines, near, customers], father, mother)


def _mutate_and_improve(run: Run) -> Configuration:
    for turn in range(_ROUNDS):
        run.space.status["mutation_rate"] = 0.0 if turn else MUTATION_RATE
        gained = improve(run.space)
        run.tick()
        if not gained:
            break
    return run.current()
