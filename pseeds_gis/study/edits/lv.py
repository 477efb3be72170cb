"""LV lines that were changed, deleted or drawn."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from pseeds_gis.network.assets import LINE_VALUES
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.schema.wording import listing
from pseeds_gis.study.edits.draft import AUTOMATIC, KEEP, NONE, Draft
from pseeds_gis.study.edits.routes import Routes
from pseeds_gis.study.edits.rows import Rows
from solver.arrays import closing_lines
from solver.problem import Bools, Floats

_IDLE = ("open", "remove")
_ACTIONS = ("new", "keep", "replace", *_IDLE)


def apply_lv_lines(draft: Draft) -> None:
    routes, spans = Routes(draft, "lv_lines"), draft.spans
    rows = routes.rows
    written = dict(
        zip(
            routes.written.tolist(),
            zip(rows.written["action"], rows.written["conductor"], strict=True),
            strict=True,
        )
    )
    on_sale = {_plain(name): kind for kind, name in enumerate(draft.catalogue.conductors["name"])}
    rephased, recabled = rows.changed("phases"), rows.changed("conductor")
    for span in written:
        spans["take_down"][span] = True  # unless a row claims it below
    for row, (action, name) in enumerate(
        zip(rows.now["action"].map(_plain), rows.now["conductor"], strict=True)
    ):
        if action and action not in _ACTIONS:
            draft.fault(
                say.NOT_A_CHOICE(field="action", text=action, choices=listing(_ACTIONS)), "lv_lines", row
            )
            continue
        for span in routes.spans[row]:
            choice = (
                NONE if action in _IDLE else _choice(draft, span, action, name, written.get(span), on_sale)
            )
            if choice is None and span not in written and name in spans["conductor"]:
                # An old line that was split or led elsewhere needs a cable that is for sale.
                choice = AUTOMATIC
            if choice is None:
                names = ", ".join(draft.catalogue.conductors["name"])
                draft.fault(say.UNKNOWN_CONDUCTOR(name=name, choices=names), "lv_lines", row)
                break
            if choice != NONE:
                choice = _with_phases(
                    draft, rows, row, span, choice, typed=rephased[row] and not recabled[row]
                )
            spans["choice"][span], spans["take_down"][span] = choice, action == "remove"
            if action in _IDLE and spans["kind"][span] != "existing":
                draft.deleted.append(("lv_lines", spans["line_id"][span], spans.shapes[span]))
            spans["lv"][span] = spans["lv"][span] or choice != NONE
    _report(draft, written)
    for row in np.flatnonzero(rows.changed(*LINE_VALUES) & ~recabled).tolist():
        draft.note(say.LINE_VALUES_FOLLOW(), "lv_lines", rows.ids[row], rows.shapes[row])


def _with_phases(draft: Draft, rows: Rows, row: int, span: int, choice: int, *, typed: bool) -> int:
    """Note the row's phases. Where they alone were `typed`, it takes the cable of its size with them."""
    text, table = rows.now["phases"].iat[row], draft.catalogue.conductors
    strung = PHASE_NAMES[phase_masks([text.upper()])[0]]
    if typed and (set(text.upper()) - set("ABCN, ") or (text.strip() and not strung)):
        draft.fault(say.NOT_PHASES(text=text), "lv_lines", row)
    elif typed and strung:
        same_size = table["r_ohm_km"] == table["r_ohm_km"].iat[max(choice, 0)]
        fitting = np.flatnonzero(same_size & (table["phase_count"] == len(strung)))
        if choice == KEEP or (choice >= 0 and not len(fitting)):
            draft.note(say.PHASES_FOLLOW(), "lv_lines", rows.ids[row], rows.shapes[row])
            strung = rows.before("phases", row)
        elif choice in fitting:
            said = say.LINE_REPHASED(now=strung, before=rows.before("phases", row))
            draft.note(said, "lv_lines", draft.spans["line_id"][span], rows.shapes[row])
        elif choice >= 0:
            choice = int(fitting[0])
    # Phases that are left over from another conductor count as blank.
    draft.spans["new_phases"][span] = (
        strung if choice < 0 or len(strung) == table["phase_count"].iat[choice] else ""
    )
    return choice


def _plain(text: str) -> str:
    return " ".join(text.split()).casefold()


def _choice(
    draft: Draft, span: int, action: str, name: str, written: tuple[str, str] | None, on_sale: dict[str, int]
) -> int | None:
    """Of a row's action and conductor, the one that was edited decides whether an old line is kept."""
    if written and draft.spans["kind"][span] == "existing":
        if name == written[1]:
            keeps = (action or written[0]) != "replace"
        else:
            keeps = _plain(name) in ("", _plain(draft.spans["conductor"][span]))
        if keeps:
            return KEEP
    return on_sale.get(_plain(name)) if name.strip() else AUTOMATIC


def _report(draft: Draft, written: dict[int, tuple[str, str]]) -> None:
    spans, names = draft.spans, draft.catalogue.conductors["name"].tolist()
    for span, choice in enumerate(spans["choice"]):
        action, old = written.get(span, ("", ""))
        served, stands = action not in ("", *_IDLE), spans["kind"][span] == "existing"
        new = names[choice] if choice >= 0 else spans["conductor"][span]
        spans["fresh"][span] = choice != NONE and not served
        if choice == NONE:
            fate = "remove" if spans["take_down"][span] else "open"
            if not served and not (stands and fate != action):
                continue
            said = (
                (say.LINE_TAKEN_DOWN if fate == "remove" else say.LINE_OPENED)()
                if stands
                else say.LINE_DELETED()
            )
        elif not action:
            start, end = (draft.nodes["node_id"][spans[end][span]] for end in ("from_idx", "to_idx"))
            said = say.LINE_DRAWN(length_m=spans["length_m"][span], start=start, end=end)
        elif not served:
            said = say.LINE_CLOSED()
        elif choice != AUTOMATIC and (new != old or (choice == KEEP) != (action == "keep")):
            said = (say.CONDUCTOR_KEPT if choice == KEEP else say.RECONDUCTORED)(now=new, before=old)
        else:
            continue
        draft.note(said, "lv_lines", spans["line_id"][span], spans.shapes[span])


def open_loops(draft: Draft, sources: Bools) -> None:
    """Open each loop at a line that the planner added, else as far as can be from the transformers.

    Before a search, it is opened at a line that is not pinned, if it has one.
    """
    spans, ends = draft.spans, draft.span_ends()
    used = np.flatnonzero(spans.array("choice") != NONE)
    if not closing_lines(ends, used, sources):
        return
    reach_m = _distances_m(draft, used, sources)[ends[used]].sum(axis=1) + spans.array("length_m")[used]
    pinned = np.isin(spans.array("line_id"), list(draft.pinned["lv_lines"])) | spans.array("locked")
    last = ~pinned if draft.to_search else spans.array("fresh")
    for span in closing_lines(ends, used[np.lexsort((reach_m, last[used]))], sources):
        end = ends[span, 1]
        if draft.to_search and not pinned[span]:
            spans["choice"][span] = NONE
            continue
        if spans["choice"][span] == KEEP:
            spans["choice"][span] = NONE
        else:
            # It is still built and priced, but its end is a node of its own, on the pole that is paid for.
            pole = draft.nodes["pole_id"][end] = draft.nodes["pole_id"][end] or draft.nodes["node_id"][end]
            spans["to_idx"][span] = draft.add_node(draft.node_xy[end], pole_id=pole, existing=True)
        said = say.LOOP(node=draft.nodes["node_id"][end])
        draft.note(said, "lv_lines", spans["line_id"][span], spans.shapes[span])


def _distances_m(draft: Draft, used: np.ndarray, sources: Bools) -> Floats:
    if not sources.any():
        return np.zeros(len(sources))
    links = coo_array(
        (draft.spans.array("length_m")[used] + 1e-6, draft.span_ends()[used].T), (len(sources),) * 2
    )
    return np.asarray(dijkstra(links, directed=False, indices=np.flatnonzero(sources), min_only=True))
