"""What one search did."""

from pseeds_gis.schema.message import Topic

TOPIC = Topic(
    "Findings about a search", "They say where a search started, what it changed and what held it back."
)

INTERRUPTED = TOPIC.warning(
    "search_interrupted",
    "The search was interrupted, so this is its best plan so far. Run it again for a cheaper one.",
)
STARTED = TOPIC.info(
    "started_from_plan",
    "The search started from {found} of the earlier plan's {lines} lines, {units} transformers and "
    "{drops} connections.",
)
START_MISMATCH = TOPIC.warning(
    "start_mismatch",
    STARTED.text + " Check that search.start_from is a plan of this area, made with the same graph settings.",
    note="Under half of its lines were found, or none of its connections.",
)
_SEARCHED = "The search of {searched} of {circuits} circuits "
_EFFECT = " The edits and the search change {effect}."
CHANGED = TOPIC.info("searched_again", _SEARCHED + "changed {names}." + _EFFECT)
UNCHANGED = TOPIC.info("searched_again", _SEARCHED + "found no change that is worth making." + _EFFECT)
NOTHING_TO_CONFINE = TOPIC.error(
    "nothing_to_search",
    "search.{setting} confines a search to some circuits, and the input has none. Give a plan's folder as "
    "INPUT or with --start-from, or layers with an existing network.",
)
UNKNOWN_CIRCUIT = TOPIC.error(
    "nothing_to_search", "The plan has no circuit {names}. Name one by its trafo_id: {choices}."
)
NO_EDITS = TOPIC.error(
    "nothing_to_search",
    "The plan has no edits to search near. Save them in your GIS, or name circuits instead.",
)
AREA_UNREADABLE = TOPIC.error(
    "nothing_to_search",
    "search.within cannot be read: {cause}. Name a layer of polygons as FILE or FILE:LAYER.",
)
NO_AREA = TOPIC.error("nothing_to_search", "It has no polygon. Draw the area to search as one.")
AREA_ELSEWHERE = TOPIC.error(
    "nothing_to_search", "No part of the plan that is to be searched lies in it. Check its place and its CRS."
)
PIN_BREAKS_LIMIT = TOPIC.warning(
    "pin_breaks_limit",
    "The {thing} is pinned, so it was kept, and the search found no way round it that holds the limits: see "
    "{codes}. Change it, or untick `pinned` and search again.",
    note="It is at a broken limit, or between that and its transformer.",
)
UNIT_FOR_NOBODY = TOPIC.warning(
    "transformer_for_nobody",
    "The transformer is bought, and feeds no customer. Unless it is meant for later load, delete it, or "
    "unpin it and search again.",
    note="A search keeps such a unit only if it is pinned, on a forced site or outside the search.",
)
OTHER_CIRCUITS_TOUCHED = TOPIC.warning(
    "search_touches_others",
    "The search was confined, but hangs new lines on {count} pole(s) of {names}. Those circuits keep their "
    "lines and customers, and their poles may need other stays.",
)
OTHER_CIRCUITS_NEEDED = TOPIC.warning(
    "search_too_confined",
    "Within its confines, the search could not serve everyone and hold every limit. It may need to change "
    "{names} too. Add them with --circuit, widen the area, or search the whole plan.",
)
INPUTS_NOT_STORED = TOPIC.warning(
    "inputs_not_stored",
    "The plan was first stored in format 1, without the input's {lost}, so the search did not know of them. "
    "To have them count, plan the original layers with --start-from.",
)
BUDGET_STAGE = TOPIC.info(
    "budget_stage",
    "With a budget of {budget:,.0f}, {served:,} customers are served and {waiting:,} wait. Serving them all "
    "at once would take {investment:,.0f}. Plan the next stage with --built.",
)
PRIORITY_WAITS = TOPIC.warning(
    "priority_waits",
    "{count:,} customer(s) with a priority wait, since the budget does not reach them as well. What it had "
    "left went to others.",
)
PRIMARY_LACKS_PHASE = TOPIC.warning(
    "primary_lacks_phase",
    "It takes {wanted} from a primary that has only {strung}. Stringing further phases is not priced. Allow "
    "for that, or use the phases that it has.",
)
