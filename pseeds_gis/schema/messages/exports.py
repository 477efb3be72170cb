"""What an export could not hold as it is, and what the hand-back has to say."""

from pseeds_gis.schema.message import Topic

TOPIC = Topic(
    "Warnings of exports, and findings about the hand-back",
    "With a warning the export is still written. In Python it is an `ExportWarning`.",
)

RENAMED = TOPIC.warning(
    "export_renamed", "{format} cannot hold these names as they are, in {where}: {names}."
)
NAMES_CUT = TOPIC.warning(
    "export_renamed", "A shapefile holds {size} bytes of a field's name, so in {layer} {changes}."
)
TEXT_CUT = TOPIC.warning(
    "export_text_cut",
    "A shapefile holds {size} bytes of text in a field. Longer values ({longer}) end in '{cut}', and {file} "
    "has them in full.",
)
SHELVED = TOPIC.warning(
    "exports_outdated",
    "Exports of the plan that was replaced are now in {folder}: {names}. Export the new plan to have current "
    "ones.",
)
IN_USE = TOPIC.warning(
    "exports_outdated",
    "Exports of the plan that was replaced are in use, and stay in {folder}: {names}. They are out of date.",
)
CIRCUITS_LOST = TOPIC.warning(
    "export_system_lost",
    "pandapower has no split-phase transformer, and no bank of unequal units, so the circuits of {names} are "
    "out of service. --format opendss holds them.",
)
WINDINGS_ADDED = TOPIC.warning(
    "export_system_widened",
    "pandapower has only three-phase transformers, so each of {names} is one with three windings like its "
    "own. Ignore the results on the phases that it lacks.",
)
LETTERS_MISSING = TOPIC.warning(
    "export_font",
    "No font has letters such as {letters}, so their codes are written. Set output.font to a TrueType font "
    "that has them.",
)
LETTERS_NOT_EMBEDDED = TOPIC.warning(
    "export_font",
    "Letters such as {letters} are left to the PDF reader's own fonts. Set output.font to a TrueType font "
    "that has them.",
)
LABELS_LEFT_OUT = TOPIC.warning(
    "export_labels", "The drawings had no room for some labels ({labels}). Each sheet says how many."
)

NO_PLAN = TOPIC.error(
    "export_no_network", "This holds no plan, so nothing changes. Export the output of `pseeds plan`."
)
NO_ORIGINALS = TOPIC.warning(
    "changes_without_input",
    "This plan does not hold the layers that it was made from, so its changes have your ids but not your "
    "columns and codes. To have those, run `pseeds plan` on the layers with --start-from this folder.",
    note="This applies to a plan in format 1 or 2, and to a stage that is built on one.",
)
STAGED = TOPIC.warning(
    "changes_of_all_stages",
    "The changes are to the layers that the first stage was planned from, so they include its work.",
)
COLUMNS_ADDED = TOPIC.warning(
    "changes_columns_added",
    "{layer} has no column for some of what changes, so these are added: {names}. Add them to your layer.",
)
NO_KEY = TOPIC.warning(
    "changes_without_ids",
    "Some rows to modify or delete in {layer} have no id, or share theirs. Find them by {names}.",
)
NOT_HELD = TOPIC.warning(
    "changes_not_held",
    "{layer} cannot say the {field} of {names}, because the project ignores that column or takes it from a "
    "joined table. Set it there, or the network will not evaluate as the plan does.",
)
NO_CODE = TOPIC.warning(
    "changes_new_codes", "{column} of {layer} has no code for {names}. Add it to your list of codes."
)
TAP_ROUNDED = TOPIC.warning(
    "changes_tap_rounded",
    "{layer} holds taps as positions, and none gives exactly the plan's voltage at {names}. The nearest is "
    "written.",
)
PRIMARY_DROP = TOPIC.warning(
    "changes_primary_drop",
    "The layers get each transformer's tap, and do not say what the new primary drops. They will evaluate up "
    "to {drop_pct:.2f}% higher in voltage than the plan.",
)
PHASES_UNKNOWN = TOPIC.warning(
    "changes_phases_unknown",
    "The phases of {count:,} connected customer are not known, and stay so. The plan assumed them, and an "
    "evaluation will assume them afresh.",
    plural="The phases of {count:,} connected customers are not known, and stay so. The plan assumed them, "
    "and an evaluation will assume them afresh.",
)
BURIED = TOPIC.warning(
    "changes_buried",
    "The layers do not say which lines are buried. Take that, the joints and the pillars from plan.gpkg.",
)
