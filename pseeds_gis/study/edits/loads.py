"""Customers whose phases or demand were changed, and those that were added or deleted."""

import numpy as np
import shapely

from pseeds_gis.network.arrays import objects
from pseeds_gis.network.assets import KVA
from pseeds_gis.network.ids import unused_ids
from pseeds_gis.network.phases import BITS, PHASE_NAMES, closest_permutation, phase_masks
from pseeds_gis.read.content.variation import default_kva
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.study.edits.curves import apply_curves
from pseeds_gis.study.edits.draft import EDITED, Draft
from pseeds_gis.study.edits.priority import apply_priorities
from pseeds_gis.study.edits.rows import Rows
from pseeds_gis.study.edits.variation import apply_variation, without_charger, written_growth
from solver.design import PERMUTATIONS
from solver.problem import ALL_PHASES, Bools, Floats, Ints


def apply_loads(draft: Draft) -> tuple[Rows, Ints]:
    """The layer's rows, and the customer that each of them is, or -1 for one that is refused."""
    customers = draft.customers
    rows = Rows(draft, "customers", objects(customers.shapes))
    for name in ("drop", "permutation", "old_phases"):
        customers[name][:] = rows.written[name].tolist()
    for customer in rows.deleted:
        customers["deleted"][customer] = True
        name, shape = customers["cust_id"][customer], customers.shapes[customer]
        draft.note(say.CUSTOMER_DELETED(), "customers", name, shape)
        draft.deleted.append(("customers", name, shape))
    for row in np.flatnonzero(rows.renamed).tolist():
        customers["cust_id"][rows.was[row]], customers["source"][rows.was[row]] = rows.ids[row], EDITED
        draft.deleted.append(("customers", rows.before("cust_id", row), rows.shapes[row]))
        owners = draft.layers["service_drops"]["cust_id"].replace(rows.before("cust_id", row), rows.ids[row])
        draft.layers["service_drops"] = draft.layers["service_drops"].assign(cust_id=owners)
    rephased, reloaded = rows.changed("phases"), rows.changed(*KVA)
    for row in np.flatnonzero(rephased | reloaded).tolist():
        _change(draft, rows, row, rephased[row], reloaded[row])
    who, taken = rows.was.copy(), set(customers["cust_id"])
    fresh = unused_ids("E", {*taken, *rows.ids})
    for row in np.flatnonzero(rows.was < 0).tolist():
        name = rows.ids[row] if rows.ids[row] and rows.ids[row] not in taken else next(fresh)
        taken.add(name)
        draft.became("customers", row, name)
        who[row] = _add(draft, rows, row, name)
    _apply_dwellings(draft, rows, who, reloaded)
    apply_curves(draft, rows, who, reloaded)
    apply_variation(draft, rows, who)
    apply_priorities(draft, rows, who)
    return rows, who


def _apply_dwellings(draft: Draft, rows: Rows, who: Ints, reloaded: Bools) -> None:
    """A demand that the planner has not typed follows the number of dwellings."""
    customers, added = draft.customers, rows.was < 0
    typed = reloaded | (added & rows.now[KVA].notna().any(axis=1).to_numpy())
    for row in np.flatnonzero((rows.changed("dwellings") | added) & (who >= 0)).tolist():
        customer, count = who[row], int(rows.now["dwellings"].iat[row])
        if count < 0:
            draft.fault(say.NEGATIVE(field="dwellings", value=count), "customers", row)
            continue
        ratio = max(count, 1) / customers["dwellings"][customer]
        customers["dwellings"][customer], customers["source"][customer] = max(count, 1), EDITED
        if not typed[row] and ratio != 1:
            for name in (*KVA, "kwh_year"):
                customers[name][customer] *= ratio
            customers["sigma_kva"][customer] *= ratio**0.5
            if not added[row]:
                draft.note(say.DEMAND_CHANGED(), "customers", rows.ids[row], customers.shapes[customer])


def _typed(draft: Draft, rows: Rows, row: int) -> tuple[int, Floats] | None:
    """The phases and the demand in a row, before growth. Blanks are 0."""
    text = "".join(rows.now["phases"].iat[row].upper().split())
    kva = np.array([rows.now[name].iat[row] for name in KVA])
    kva[np.isnan(kva)] = 0
    if set(text) - set("ABCN,") or (text and not phase_masks([text])[0]):
        draft.fault(say.NOT_PHASES(text=text), "customers", row)
    elif not ((kva >= 0) & (kva < np.inf)).all():
        draft.fault(say.NEGATIVE_DEMAND(), "customers", row)
    else:
        return int(phase_masks([text])[0]), without_charger(kva, rows, row) / written_growth(draft, rows, row)
    return None


def _onto(mask: int, kva: Floats) -> Floats:
    """The load on the given phases: as it is if they carry it, moved if they are as many, else spread."""
    wanted = (mask & BITS) > 0
    if not kva[~wanted].any():
        return kva
    moved = _spread(mask, kva.sum())
    if (kva > 0).sum() == wanted.sum():
        moved[wanted] = kva[kva > 0]
    return moved


def _is_shared_out(kva: Floats, mask: int) -> bool:
    """Whether the planner gave each phase its load, rather than one figure for the whole customer."""
    return (kva > 0).sum() > 1 or mask.bit_count() == 1


def _spread(mask: int, kva: float) -> Floats:
    return np.where(mask & BITS, kva / mask.bit_count(), 0.0)


def _change(draft: Draft, rows: Rows, row: int, rephased: bool, reloaded: bool) -> None:
    if (typed := _typed(draft, rows, row)) is None:
        return
    (mask, kva), customers, customer = typed, draft.customers, rows.was[row]
    written_mask, own_mask = phase_masks([rows.before("phases", row), customers["phases"][customer]]).tolist()
    if not (rephased and mask):
        loaded = int((kva > 0) @ BITS)
        mask = loaded if loaded & ~written_mask else written_mask
    elif mask.bit_count() != written_mask.bit_count() and not (reloaded and _is_shared_out(kva, mask)):
        kva = _spread(mask, kva.sum())
    own = np.array([customers[name][customer] for name in KVA])
    kva, order = _onto(mask, kva), customers["permutation"][customer]
    if mask != written_mask or np.allclose(np.sort(kva), np.sort(own)):
        order = closest_permutation(
            np.array([own_mask]), own[None], np.array([mask]), (kva if reloaded else own)[None]
        )[0]
    if order < 0:
        # More or fewer phases need another service cable, which `apply_drops` prices.
        order, customers["phases"][customer], own = 0, PHASE_NAMES[mask], kva
    elif reloaded:
        own[PERMUTATIONS[order]] = kva
    for name, value in zip(KVA, own, strict=True):
        customers[name][customer] = value
    if reloaded or mask.bit_count() != written_mask.bit_count():
        customers["source"][customer] = EDITED
    _report(draft, rows, row, PHASE_NAMES[mask], order)
    customers["permutation"][customer] = order


def _report(draft: Draft, rows: Rows, row: int, phases: str, order: int) -> None:
    customers, customer, name = draft.customers, rows.was[row], rows.ids[row]
    shape = customers.shapes[customer]
    if phases == rows.before("phases", row):
        if rows.now[KVA].iloc[row].tolist() != rows.written[KVA].iloc[customer].tolist():
            draft.note(say.DEMAND_CHANGED(), "customers", name, shape)
    else:
        draft.note(
            say.CUSTOMER_REPHASED(now=phases, before=rows.before("phases", row)), "customers", name, shape
        )
    if order and (customers["locked"][customer] or draft.settings.existing.lock_phases):
        draft.note(say.LOCKED_PHASES(), "customers", name, shape)


def _add(draft: Draft, rows: Rows, row: int, name: str) -> int:
    if (typed := _typed(draft, rows, row)) is None:
        return -1
    (mask, kva), shape = typed, rows.shapes[row]
    if shape is None:
        draft.fault(say.NO_SHAPE(), "customers", row)
        return -1
    motor_kw, motors = float(rows.now["motor_kw"].iat[row]), draft.settings.motors
    if not mask and motor_kw > motors.three_phase_above_kw:
        mask = ALL_PHASES
    if unphased := not mask:
        # A lone figure in the first field is the whole demand, and says nothing of the phases.
        mask = int((kva > 0) @ BITS) if kva[1:].any() else 2**draft.settings.demand.phase_count - 1
    if rows.now[KVA].iloc[row].isna().all():
        usual_kva = default_kva(draft.settings)
        if motor_kw > 0:
            usual_kva = max(usual_kva or 0.0, motor_kw * motors.kva_per_kw)
        if usual_kva is None:
            draft.fault(say.NO_DEMAND(), "customers", row)
            return -1
        kva = _spread(mask, usual_kva)
    elif rows.now[KVA].iloc[row].isna().any() and not _is_shared_out(kva, mask):
        kva = _spread(mask, kva.sum())
    if not (rows.now["phases"].iat[row].strip() or rows.now["node_id"].iat[row].strip()):
        draft.unsettled.add(name)
    draft.note(say.CUSTOMER_ADDED(), "customers", name, shape)
    loads = dict(zip(KVA, _onto(mask, kva), strict=True))
    return draft.customers.append(
        shapely.Point(shape),
        cust_id=name,
        phases=PHASE_NAMES[mask],
        status="new",
        source=EDITED,
        unphased=unphased,
        **loads,
    )
