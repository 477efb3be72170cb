"""The conductors of primary lines and the taps of transformers, where the planner has set them.

What was set once stays set, until it is blanked.
"""

import numpy as np

from pseeds_gis.network.rows import rows_named
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.schema.wording import listing
from pseeds_gis.study.edits.draft import Draft
from pseeds_gis.study.edits.routes import Routes
from pseeds_gis.study.edits.rows import Rows
from solver.problem import Bools

LEAST_TAP_PU, MOST_TAP_PU = 0.5, 1.5


def _set_by_hand(rows: Rows, field: str) -> tuple[Bools, Bools]:
    """The rows in which a field is the planner's, and those in which it was typed just now."""
    cells = rows.now[field]
    filled = cells.notna() & (cells.astype(str).str.strip() != "")
    typed = (rows.changed(field) | (rows.was < 0)) & filled.to_numpy(bool)
    earlier = np.zeros(len(rows.written) + 1, dtype=bool)
    earlier[:-1] = rows.written.get(f"given_{field}", False)
    return typed | (earlier[rows.was] & filled.to_numpy(bool)), typed


def apply_mv_conductors(draft: Draft, routes: Routes) -> None:
    rows, spans, names = routes.rows, draft.spans, draft.catalogue.mv_conductors["name"]
    listed = rows_named(rows.now["conductor"].str.strip().str.casefold(), names.str.casefold())
    for field, column in (("conductor", "mv_given"), ("parallel", "mv_given_parallel")):
        given, typed = _set_by_hand(rows, field)
        for row in np.flatnonzero(given).tolist():
            value = rows.now[field].iat[row]
            if not draft.settings.designs_primary:
                draft.note(say.PRIMARY_NOT_DESIGNED(field=field), "mv_lines", rows.ids[row], rows.shapes[row])
            elif field == "conductor" and listed[row] < 0:
                draft.fault(say.UNKNOWN_CONDUCTOR(name=value, choices=listing(names)), "mv_lines", row)
            elif field == "parallel" and not (1 <= value < 100 and value == int(value)):
                draft.fault(say.NOT_A_COUNT_OF_CIRCUITS(value=value), "mv_lines", row)
            else:
                value = names.iat[listed[row]] if field == "conductor" else int(value)
                for span in routes.spans[row]:
                    spans[column][span] = value
                    if typed[row] and rows.was[row] >= 0:
                        said = say.PRIMARY_SET(field=field, value=value)
                        draft.note(said, "mv_lines", spans["mv_id"][span], spans.shapes[span])


def apply_taps(draft: Draft, rows: Rows, nodes: dict[int, int]) -> None:
    """`nodes` has the node of each row that is in service."""
    given, typed = _set_by_hand(rows, "tap_pu")
    for row, node in nodes.items():
        if not given[row]:
            continue
        tap_pu = float(rows.now["tap_pu"].iat[row])
        if not LEAST_TAP_PU < tap_pu < MOST_TAP_PU:
            draft.fault(say.NOT_A_TAP(tap_pu=tap_pu), "transformers", row)
        draft.nodes["given_tap_pu"][node] = tap_pu
        if typed[row] and rows.was[row] >= 0:
            draft.note(say.TAP_SET(tap_pu=tap_pu), "transformers", rows.ids[row], draft.nodes.shapes[node])
