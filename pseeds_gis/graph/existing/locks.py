"""Locks that the settings put on assets by id."""

from dataclasses import replace

from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import Finding, InputError
from pseeds_gis.settings.existing import ExistingSettings

#: Setting, layer and id column.
_LOCKS = (
    ("lock_lines", "existing_lines", "line_id"),
    ("lock_transformers", "existing_transformers", "trafo_id"),
    ("lock_customers", "customers", "cust_id"),
)


def apply_locks(layers: Layers, settings: ExistingSettings) -> Layers:
    """The layers with those assets locked. An unknown id is refused: a slip would leave an asset free."""
    tables, faults = {}, []
    for key, role, column in _LOCKS:
        if not (ids := getattr(settings, key)):
            continue
        table = getattr(layers, role)
        tables[role] = table.assign(locked=table["locked"] | table[column].isin(ids))
        message = f"existing.{key} names an id that the layer does not hold. Correct it, or map `{column}`."
        unknown = sorted(set(ids) - set(table[column]))
        faults += [Finding("error", "lock_unknown_id", message, role, name) for name in unknown]
    if faults:
        raise InputError(faults)
    return replace(layers, **tables)
