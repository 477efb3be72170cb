"""The rules that an engineer checks before signing, and which of them a run leaves out."""

from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.model import Settings

#: What `demo` and `init` use unless they are given a preset. Any other command defaults to iec-400.
LEADING_PRESET = "overhead-400"


def rules_off(settings: Settings) -> list[str]:
    """In words. Those about poles and spans do not apply to a buried network."""
    network, construction = settings.network, settings.construction
    buried = construction.placement == "buried"
    is_on = {
        Phrase("demand at risk"): network.risk_z > 0,
        Phrase("fuses"): network.fault_rule is not None,
        Phrase("winding limit"): network.max_winding_pct is not None,
        Phrase("service cable drop"): settings.services.max_drop_pct is not None,
        Phrase("verge"): construction.verge,
        Phrase("wall clearance"): construction.wall_clearance_m > 0 or buried,
        Phrase("drops off roofs"): construction.avoid_roofs or buried,
        Phrase("stays"): construction.stays or construction.structures or buried,
        Phrase("sag and pole strength"): construction.structures or buried,
    }
    return [rule for rule, on in is_on.items() if not on]


def preset_with_rules(settings: Settings) -> str:
    """The preset that has every rule on, and is nearest to these settings."""
    if settings.construction.placement == "buried":
        return "underground-400"
    return "overhead-240" if settings.network.volts_ln < 175 else LEADING_PRESET
