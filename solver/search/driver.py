"""The way in to every search."""

from solver.problem import Problem
from solver.search.options import Options, Result
from solver.validate import validate


def solve(problem: Problem, options: Options | None = None) -> Result:
    """Search for the cheapest design that holds the limits. Ctrl-C returns the best one so far."""
    options = options or Options()
    validate(problem, options.start, "options.start")
    if not (problem.conductors.for_sale.any() and len(problem.transformers.kva) and len(problem.nodes.site)):
        raise ValueError("A search needs a node, a transformer type and a conductor that is for sale.")
    if options.polish and (options.method != "tabu" or options.start is None):
        raise ValueError("options.polish needs the method tabu, and a design in options.start.")
    if options.method == "tabu":
        from solver.search.town.rounds import TownSearch

        return TownSearch(problem, options).run()
    from solver.search.paper import solve_paper

    return solve_paper(problem, options)
