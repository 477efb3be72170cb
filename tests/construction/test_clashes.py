"""The candidates, the sliding, the findings and the compiled search agree on what a clash is."""

import numpy as np

from pseeds_gis.construction.clashes import brush, brushes, clashes, cross
from pseeds_gis.construction.plane import xy_of
from solver.native.bundle import rows
from solver.search.clashes import SPAN, find_clashes


def test_every_form_of_the_rule_finds_the_same_clashes():
    places = np.random.default_rng(0).uniform(0, 40, (600, 4, 2)) @ np.array([1, 1j])
    a, b, c, d = places.T
    places = places[np.min([abs(one - other) for one in (a, b) for other in (c, d)], axis=0) > 1]
    a, b, c, d = places.T
    crossed = cross(a, b, c, d)
    brushed = brush(c, a, b) | brush(d, a, b) | brush(a, c, d) | brush(b, c, d)
    assert min(crossed.sum(), (brushed & ~crossed).sum(), (~brushed & ~crossed).sum()) > 10

    assert [cross(*four) for four in places.tolist()] == crossed.tolist()
    assert [brushes(*three) for three in places[:, :3].tolist()] == brush(a, b, c).tolist()
    found = [clashes(xy_of(four), np.array([[0, 1], [2, 3]]), np.arange(4)) for four in places]
    assert [len(crossing) > 0 for crossing, _ in found] == crossed.tolist()
    assert [len(brushing) > 0 for _, brushing in found] == brushed.tolist()

    new = {"spacing_m": 0.0, "to_spacing_m": 0.0}
    spans = [
        rows(SPAN, len(a), x=start.real, y=start.imag, to_x=end.real, to_y=end.imag, **new)
        for start, end in ((a, b), (c, d))
    ]
    compiled = np.zeros(len(a), dtype=bool)
    find_clashes(*spans, compiled)
    assert compiled.tolist() == (crossed | brushed).tolist()
