"""What a search must leave as it is, and what it may not use, by row of the problem."""

from dataclasses import dataclass

from solver.problem import Bools


@dataclass(frozen=True)
class Holds:
    """A held row keeps the decision that the start has for it, even if that is to have nothing."""

    # Whole circuits that are not searched.
    frozen_nodes: Bools
    frozen_customers: Bools
    # Held, in the circuits that are.
    lines: Bools
    fuses: Bools
    primary: Bools
    units: Bools
    connections: Bools
    phases: Bools
    required_nodes: Bools
    # Held in place, with a size that is left to the search.
    unsized_lines: Bools
    unsized_units: Bools
    # Not to be used.
    barred_poles: Bools
    barred_lines: Bools
    barred_primary: Bools
    barred_drops: Bools

    def __bool__(self) -> bool:
        return any(rows.any() for rows in vars(self).values())
