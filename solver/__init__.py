"""Least-cost radial low-voltage networks: arrays in, arrays out, and no GIS."""

from solver.design import Design, Evaluation, Violation
from solver.evaluation import evaluate
from solver.problem import (
    Conductors,
    Customers,
    Drops,
    Economics,
    Electrical,
    Nodes,
    Problem,
    Sections,
    Transformers,
)
from solver.search.driver import solve
from solver.search.options import Options, Progress, Result

__all__ = [
    "Conductors",
    "Customers",
    "Design",
    "Drops",
    "Economics",
    "Electrical",
    "Evaluation",
    "Nodes",
    "Options",
    "Problem",
    "Progress",
    "Result",
    "Sections",
    "Transformers",
    "Violation",
    "evaluate",
    "solve",
]
