"""The tabu search and the genetic algorithm of Vélez-Marín, Hincapié-Isaza and Gallego-Rendón (2014)."""

from solver.search.paper.driver import solve_paper

__all__ = ["solve_paper"]
