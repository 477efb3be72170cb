"""Customers that were given another load curve."""

import numpy as np

from pseeds_gis.network.assets import KVA
from pseeds_gis.read.content.built_in_curves import built_in_curves
from pseeds_gis.read.content.class_curves import curves_taken
from pseeds_gis.read.log import suggestion
from pseeds_gis.read.table.cells import texts_of
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.study.edits.draft import EDITED, Draft
from pseeds_gis.study.edits.rows import Rows
from solver.problem import Bools, Ints


def apply_curves(draft: Draft, rows: Rows, who: Ints, reloaded: Bools) -> None:
    """A customer whose demand came from its energy keeps that energy, unless a demand is typed too."""
    customers, added, stored = draft.customers, rows.was < 0, draft.record.network.curves
    curves = stored or built_in_curves()
    if stored or draft.settings.demand.curve or rows.changed("curve").any():
        for customer in who[reloaded & (who >= 0)].tolist():
            customers["kwh_year"][customer] = np.nan
    edited = np.flatnonzero((rows.changed("curve") | added) & (who >= 0))
    typed = texts_of(rows.now["curve"])[edited]
    lamps = customers.array("lighting")[who[edited]]
    names, _ = curves_taken(curves, typed, typed, lamps, draft.settings.demand)
    for row, text, known, name in zip(edited.tolist(), typed, curves.rows(typed) >= 0, names, strict=True):
        customer = who[row]
        if text and not known:
            choices = suggestion(text, curves.take(~curves.metered).names)
            draft.fault(say.NO_SUCH_CURVE(name=text, suggestion=choices), "customers", row)
            continue
        if stored and customers["kwh_year"][customer] > 0:
            before, now = stored.load_factors[stored.rows([customers["curve"][customer], name])]
            for column in (*KVA, "sigma_kva"):
                customers[column][customer] *= before / now
        customers["curve"][customer], customers["source"][customer] = name if text or stored else "", EDITED
        if not added[row]:
            draft.note(say.CURVE_CHANGED(name=name), "customers", rows.ids[row], customers.shapes[customer])
