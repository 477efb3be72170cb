"""Least-cost radial low-voltage networks: arrays in, arrays out, and no GIS."""

from solver.capacity import spare_capacity
from solver.design import INVESTMENT_TERMS, OPERATION_TERMS, PERMUTATIONS, Design, Evaluation, Violation
from solver.evaluation import evaluate
from solver.model.spans import stays_for
from solver.preparation import prepare
from solver.problem import (
    ALL_PHASES,
    ANY_FUSE,
    PHASE_A,
    PHASE_B,
    PHASE_C,
    PHASES_FREE,
    PHASES_LOCKED,
    PHASES_PRICED,
    SINGLE_PHASE,
    SPLIT_PHASE,
    THREE_PHASE,
    Conductors,
    Customers,
    Drops,
    Economics,
    Electrical,
    Fuses,
    Nodes,
    Problem,
    Sections,
    Transformers,
)
from solver.search.driver import solve
from solver.search.options import Options, Progress, Result

__all__ = [
    "ALL_PHASES",
    "ANY_FUSE",
    "INVESTMENT_TERMS",
    "OPERATION_TERMS",
    "PERMUTATIONS",
    "PHASES_FREE",
    "PHASES_LOCKED",
    "PHASES_PRICED",
    "PHASE_A",
    "PHASE_B",
    "PHASE_C",
    "SINGLE_PHASE",
    "SPLIT_PHASE",
    "THREE_PHASE",
    "Conductors",
    "Customers",
    "Design",
    "Drops",
    "Economics",
    "Electrical",
    "Evaluation",
    "Fuses",
    "Nodes",
    "Options",
    "Problem",
    "Progress",
    "Result",
    "Sections",
    "Transformers",
    "Violation",
    "evaluate",
    "prepare",
    "solve",
    "spare_capacity",
    "stays_for",
]
