"""The findings of formats 1 and 2, which were stored as English text alone."""

from pseeds_gis.schema.wording import Phrase

_CODES = """
customer_remote customer_unserved customer_voltage customer_waits drop_over_roof fuse_grading fuse_in_joint
fuse_overload fuse_too_large fuses_assumed generation_checked graph_island line_lacks_phase line_overload
load_flow_diverged long_drop mixed_cables mv_out_of_reach no_fuse no_primary node_not_connected
not_telescopic over_budget overvoltage pin_breaks_limit pole_in_street pole_near_street rule_binds
search_interrupted service_overload sigma_assumed site_moved span_near_wall spans_clash stay_no_room
street_blocked streets_disconnected too_many_drops transformer_overload undervoltage unprotected
winding_over_rating winding_overload wrong_supply
"""
#: Under each of these senses, a catalogue may put what the finding is about before its English message.
_HEADED = {code: Phrase("{message}", sense=f"older finding: {code}", message="") for code in _CODES.split()}


def headed(code: str, message: str) -> str:
    return Phrase("{message}", sense=_HEADED[code].sense, message=message) if code in _HEADED else message
