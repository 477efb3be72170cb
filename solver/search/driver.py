"""The way in to every search."""

from solver.problem import Problem
from solver.search.options import Options, Result


def solve(problem: Problem, options: Options | None = None) -> Result:
    """Search for the cheapest design that holds the limits. Ctrl-C returns the best one so far."""
    options = options or Options()
    if options.method == "tabu":
        from solver.search.rounds import TownSearch

        return TownSearch(problem, options).run()
    from solver.search.paper import solve_paper

    return solve_paper(problem, options)
