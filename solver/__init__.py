"""Least-cost radial low-voltage networks: arrays in, arrays out, and no GIS."""

from solver.design import INVESTMENT_TERMS, OPERATION_TERMS, PERMUTATIONS, Design, Evaluation, Violation
from solver.evaluation import evaluate
from solver.problem import (
    ALL_PHASES,
    PHASE_A,
    PHASE_B,
    PHASE_C,
    PHASES_FREE,
    PHASES_LOCKED,
    PHASES_PRICED,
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
    "ALL_PHASES",
    "INVESTMENT_TERMS",
    "OPERATION_TERMS",
    "PERMUTATIONS",
    "PHASES_FREE",
    "PHASES_LOCKED",
    "PHASES_PRICED",
    "PHASE_A",
    "PHASE_B",
    "PHASE_C",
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
