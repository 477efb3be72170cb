"""Findings about units that are not stated."""

from pseeds_gis.schema.message import Topic

TOPIC = Topic(
    "Findings about units that are not stated",
    "The rules are in [Inputs](../inputs.md#units-that-are-not-stated). A `scale` of 1 confirms our unit.",
)

LENGTH_DIFFERS = TOPIC.warning(
    "length_differs",
    "{column} is {cell!r}, read as {stated_m:.4g} m, but it is drawn {drawn_m:.0f} m long. The stated "
    "length is used. Check its unit, or leave it blank.",
    note="One is over ten times the other.",
)
DEMAND_FAR_OUT = TOPIC.warning(
    "unit_doubtful", "{column} is {cell!r}, where the usual customer has {typical:.3g}. Check its unit."
)
AMPACITY_FAR_OUT = TOPIC.warning(
    "unit_doubtful", "{column} is {cell!r}, which is no LV current in amperes. Check its unit."
)
RESISTANCE_FAR_OUT = TOPIC.warning(
    "unit_doubtful",
    "{column} is {cell!r}, which is no LV wire's in ohms per km. Check its unit, unless it is a switch or "
    "a busbar.",
)
RATING_FAR_OUT = TOPIC.warning(
    "unit_doubtful", "{column} is {cell!r}, which is no LV transformer's kVA. Check its unit."
)
LOSS_FAR_OUT = TOPIC.warning(
    "unit_doubtful", "{column} is {cell!r}, which does not suit its rating, as watts. Check its unit."
)
UNIT_IMPOSSIBLE = TOPIC.error(
    "unit_doubtful", "The column {column} {cause}. {advice} If it is right, {confirm}."
)
UNIT_DOUBTFUL = TOPIC.warning("unit_doubtful", UNIT_IMPOSSIBLE.text)
ROW_IN_PER_UNIT = TOPIC.warning(
    "unit_inferred",
    "{column} is {cell!r}, which is read in per unit, though other rows are in per cent. Give them all in "
    "one.",
)
UNIT_INFERRED = TOPIC.warning(
    "unit_inferred", "The column {column} {cause}, so it is read in {unit}. To confirm that, {remedy}."
)
