"""Whether there is room for the poles and spans that a move has put up."""

from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.search.clashes import clash
from solver.search.district.state import DEAD, Router
from solver.search.primary import OFF


@kernel
def adds_clash(router: Router) -> bool:
    """Whether a span of the move in progress clashes with any other."""
    for k in range(1, router.changed_nodes[0] + 1):
        row = router.nodes[router.changed_nodes[k]]
        for level in range(2):
            section = _span_to(row, level)
            if (
                0 <= section < len(router.grid.sections)
                and _is_new(router, section)
                and _clashes(router, section)
            ):
                return True
    return False


@kernel
def _span_to(node: Row, level: int) -> int:
    """The section of its low-voltage line at level 0, and of its primary at level 1. Negative for none."""
    return int(node.mv if level else node.feeder if node.parent >= 0 else -1)


@kernel
def _is_new(router: Router, number: int) -> bool:
    section = router.grid.sections[number]
    for node in (section.from_node, section.to_node):
        row = (
            router.old.nodes[node]
            if router.marks[node].journalled == router.run.epoch
            else router.nodes[node]
        )
        if row.mv == number or (row.parent >= 0 and row.feeder == number):
            return False
    return bool(section.existing < 0)


@kernel
def _spacing_m(router: Router, node: int) -> float:
    old = router.old.nodes[node]
    is_new = router.marks[node].journalled == router.run.epoch and old.parent == DEAD and old.mv == OFF
    return (
        float(router.grid.model.pole_spacing_m) if is_new and router.grid.nodes[node].pole_cost > 0 else 0.0
    )


@kernel
def _clashes(router: Router, number: int) -> bool:
    places, sections, new = router.grid.nodes, router.grid.sections, router.span
    first, second = sections[number].from_node, sections[number].to_node
    new.x, new.y, new.to_x, new.to_y = (
        places[first].x_m,
        places[first].y_m,
        places[second].x_m,
        places[second].y_m,
    )
    new.spacing_m, new.to_spacing_m = _spacing_m(router, first), _spacing_m(router, second)
    router.run.work += (len(places) + len(router.outside)) // 6
    for node in range(len(places)):
        row = router.nodes[node]
        for level in range(2):
            other = _span_to(row, level)
            if 0 <= other < len(sections) and other != number:
                start, end = places[sections[other].from_node], places[sections[other].to_node]
                if clash(new, start.x_m, start.y_m, end.x_m, end.y_m):
                    return True
    for k in range(len(router.outside)):
        span = router.outside[k]
        if clash(new, span.x, span.y, span.to_x, span.to_y):
            return True
    return False
