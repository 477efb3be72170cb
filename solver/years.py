"""A problem in another year of its growth."""

from dataclasses import replace

from solver.problem import Problem


def in_year(problem: Problem, year: float) -> Problem:
    """With limits that hold in that year, where 0 is today. Every design of the problem is one of this."""
    customers, later = problem.customers, year - problem.economics.design_year
    if customers.growth is not None:
        sigma_kva, rate = customers.sigma_kva, customers.sigma_growth
        if sigma_kva is not None:
            sigma_kva = sigma_kva * (1 + (customers.growth if rate is None else rate)) ** later
        kva = customers.kva * ((1 + customers.growth) ** later)[:, None]
        customers = replace(customers, kva=kva, sigma_kva=sigma_kva)
    return replace(problem, customers=customers, economics=replace(problem.economics, design_year=year))
