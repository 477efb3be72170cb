"""Stored plans as the commands and the Python functions take them up again: to export, and to compare."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from pseeds_gis.job import existing_input, stored_settings
from pseeds_gis.read.place.coordinates import is_local, parse_crs
from pseeds_gis.run import Sources, run
from pseeds_gis.schema.messages import study as say
from pseeds_gis.schema.tables import crs_of
from pseeds_gis.settings.load import load_settings
from pseeds_gis.store.data import PlanData, make_plan
from pseeds_gis.store.stored import read_plan
from pseeds_gis.store.wording import in_language
from pseeds_gis.write.edits import edited_layers


def plan_folder(path: Path) -> Path:
    """A plan may be named by one of its files."""
    path = existing_input(path)
    return path.parent if path.is_file() else path


def as_it_is_now(path: Path) -> PlanData:
    """A stored plan, measured again if it has been edited."""
    folder = plan_folder(path)
    plan = read_plan(folder)
    if not edited_layers(plan):
        return plan
    return run("evaluate", Sources(stored=folder), load_settings(stored=stored_settings(folder)))


def in_one_language(plans: Sequence[PlanData], code: str | None) -> list[PlanData]:
    """Plans that are to be compared. By default the language is that of the first."""
    return [in_language(plan, code or plans[0].language.code) for plan in plans]


def plan_names(paths: Sequence[Path | None]) -> list[str]:
    """The shortest ends of the folders' paths that tell them apart. A plan in memory has its number."""
    parts = [plan_folder(path).resolve().parts if path else (f"plan {i}",) for i, path in enumerate(paths, 1)]
    length = 1
    while len({path[-length:] for path in parts}) < len(set(parts)):
        length += 1
    names = ["/".join(path[-length:]) for path in parts]
    return [f"{name} ({i + 1})" if name in names[:i] else name for i, name in enumerate(names)]


def for_export(plan: PlanData, overrides: Mapping[str, object], project: Path | None = None) -> PlanData:
    """The plan with its output settings replaced by the project's, and then by those given."""
    stored = dict(plan.summary.get("settings") or {})
    if project:
        stored["output"] = load_settings(project).output.model_dump(mode="json")
    settings = load_settings(stored=stored, overrides=overrides)
    if other := [key for key in overrides if key.partition(".")[0] != "output"]:
        raise say.EXPORT_SETTINGS(keys=", ".join(other)).refusal()
    crs = crs_of(plan.customers)
    if settings.output.crs:
        crs = parse_crs(settings.output.crs, "output.crs")
        if is_local(crs) != is_local(crs_of(plan.customers)):
            raise say.EXPORT_LOCAL_GRID().refusal()
    plan = in_language(plan, settings.output.language)
    return make_plan(plan.layers, {**plan.summary, "settings": settings.model_dump(mode="json")}, crs)
