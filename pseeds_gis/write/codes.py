"""The coded values of a plan's layers, where a person reads them. In English each is shown as it is."""

from pseeds_gis.network.service_cables import cable_in_words
from pseeds_gis.schema.wording import Phrase

#: The fields that hold them. Layers and exports keep the codes in any language.
_FIELDS = ("action", "work", "kind", "unit", "mounting", "supply", "source")
CODES = {
    code: Phrase(code, sense="code")
    for code in (
        "new", "keep", "replace", "relocate", "from_stock", "open", "remove",
        "install", "move", "reconductor", "close", "rephase", "connect", "reconnect",
        "pole", "two_poles", "plinth", "each",
        "grid", "waits", "off_grid", "transformer", "generator", "inverter",
    )
}  # fmt: skip


def coded(field: str, value: str) -> str:
    if field == "cable":
        return cable_in_words(value)
    return CODES.get(value, value) if field in _FIELDS else value
