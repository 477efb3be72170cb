"""The rules of construction in real plans, read from their folders alone."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.cases import arguments, print_table
from benchmarks.commands import plan_command
from testbed.referee.construction import check_construction, spans_near_walls

PLANS = [
    ("Township", "overhead-400"),
    ("Duitama neighbourhood", "overhead-400"),
    ("Butiama", "overhead-400"),
    ("Duitama neighbourhood", "underground-400"),
]
HEAD = [
    "Plan",
    "Served",
    "Feasible",
    "New nodes",
    "Nearest to a centre line, m",
    "Stays",
    "Stays with no room",
    "Spans within 1 m of a wall",
    "Drops over a roof",
]


def run(*options: str) -> None:
    """Stops at a plan that breaks a rule, or miscounts a stay or a crossing."""

    def rows(scratch: Path) -> Iterator[list[object]]:
        for case, preset in PLANS:
            made = plan_command(scratch / "out", *arguments(case), "--preset", preset, *options)
            plan = check_construction(made.folder)
            nodes, streets = plan.new("nodes"), plan.shapes("streets")
            yield [
                f"{case}, `{preset}`",
                *made.cells[:2],
                len(nodes),
                "no streets" if streets.is_empty else f"{nodes.distance(streets).min():.2f}",
                f"{nodes['stays'].sum():.0f}",
                len(plan.found("stay_no_room")),
                f"{len(spans_near_walls(plan))} of {len(plan.lines())}",
                len(plan.found("drop_over_roof")),
            ]

    with tempfile.TemporaryDirectory() as scratch:
        print_table(HEAD, rows(Path(scratch)))
