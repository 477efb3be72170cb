"""The credit that the input data's licence may ask for."""

from pseeds_gis.store.data import PlanData


def credit_of(*plans: PlanData) -> str:
    """What the settings give, and then that of each input which they do not mention."""
    own = [((plan.summary.get("settings") or {}).get("map") or {}).get("attribution", "") for plan in plans]
    found = {entry.get("credit", "") for plan in plans for entry in plan.summary.get("inputs") or ()}
    more = sorted(credit for credit in found if not any(credit in text for text in own))
    return " · ".join(filter(None, dict.fromkeys([*own, *more])))
