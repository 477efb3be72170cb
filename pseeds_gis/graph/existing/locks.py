"""Locks that the settings put on assets by id."""

from dataclasses import replace

from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import existing as say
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
        said = say.LOCK_UNKNOWN_ID(key=key, column=column)
        faults += [said.at(role, name) for name in sorted(set(ids) - set(table[column]))]
    if faults:
        raise InputError(faults)
    return replace(layers, **tables)
