"""Customers whose priority was changed."""

import numpy as np

from pseeds_gis.network.arrays import pick
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.study.edits.draft import Draft
from pseeds_gis.study.edits.rows import Rows
from solver.problem import Ints


def apply_priorities(draft: Draft, rows: Rows, who: Ints) -> None:
    """`who` is the customer that each row is. A blank is ordinary."""
    customers, now = draft.customers, np.nan_to_num(rows.now["priority"].to_numpy(float))
    for row in np.flatnonzero((who >= 0) & (now != pick(customers.array("priority"), who, 0.0))).tolist():
        customers["priority"][who[row]] = float(now[row])
        if rows.was[row] >= 0:
            said = say.PRIORITY_CHANGED(priority=float(now[row]))
            draft.note(said, "customers", rows.ids[row], customers.shapes[who[row]])
