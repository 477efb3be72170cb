"""What a plan adds to the layers that it was made from, modifies in them and deletes from them."""

import warnings

from pseeds_gis.schema.messages import exports as say
from pseeds_gis.store.data import PlanData
from pseeds_gis.store.originals import packed_given, unpack_given
from pseeds_gis.write.export import ExportWarning
from pseeds_gis.write.gis.handback.books import Books
from pseeds_gis.write.gis.handback.crowding import Crowding
from pseeds_gis.write.gis.handback.customers import change_customers
from pseeds_gis.write.gis.handback.earlier import given_by_record
from pseeds_gis.write.gis.handback.fuses import change_fuses, mark_fused_nodes
from pseeds_gis.write.gis.handback.lines import Lines
from pseeds_gis.write.gis.handback.poles import add_primary, change_poles
from pseeds_gis.write.gis.handback.tables import tables_of
from pseeds_gis.write.gis.handback.units import change_units, name_units
from pseeds_gis.write.gis.tables import Table


def changes_of(plan: PlanData) -> list[Table]:
    """It goes by what differs and not by `action`, so it holds for edited plans and for later stages."""
    packed = packed_given(plan.as_written)
    if not any(plan.as_written["data"]):
        raise say.NO_PLAN().refusal()
    books = Books(plan, unpack_given(packed) if packed else given_by_record(plan))
    crowding = Crowding(books)
    # Things get their ids before others refer to them, and the lines are split once all is attached.
    change_poles(books)
    name_units(books)
    change_units(books, crowding)
    change_customers(books, crowding)
    mark_fused_nodes(books)
    lines = Lines(books, crowding)
    lines.change()
    change_fuses(books, lines.rows)
    add_primary(books)
    tables = list(tables_of(books))
    notes = [say.NO_ORIGINALS()] * (not packed) + [say.STAGED()] * books.given.staged + books.notes
    if any(line.buried for name, line in books.lines.items() if name not in books.old_lines):
        notes.append(say.BURIED())
    for note in notes:
        warnings.warn(note, ExportWarning, stacklevel=2)
    return tables
