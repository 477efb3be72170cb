"""Whatever a run was given becomes one study, which is then planned."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from pseeds_gis.planning.plan import Command, Planned, plan
from pseeds_gis.planning.surveyed import to_mend
from pseeds_gis.read.elevation import Source
from pseeds_gis.read.layers import Layers
from pseeds_gis.read.survey import SurveySource
from pseeds_gis.schema.messages import study as say
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.request import Request
from pseeds_gis.store.data import PlanData
from pseeds_gis.store.stored import read_summary
from pseeds_gis.store.wording import said
from pseeds_gis.study.built.stage import Built, settings_of_built, study_of_built
from pseeds_gis.study.elevation import with_elevation
from pseeds_gis.study.inputs import study_of_layers
from pseeds_gis.study.request import with_request
from pseeds_gis.study.scope import confined
from pseeds_gis.study.start import with_start
from pseeds_gis.study.stored import study_of_plan
from pseeds_gis.study.study import Study
from solver import Progress


@dataclass(frozen=True)
class Sources:
    """The paths are plans' folders."""

    layers: Layers | None = None
    stored: Path | None = None
    built: Path | None = None
    start: Path | None = None
    own_catalogue: bool = False  #: prices are those of the plan that was built
    elevation: tuple[Source, ...] = ()
    base: Path = Path()  #: where the elevation's relative paths start
    survey: SurveySource | None = None  #: of the stored plan, or else of the start
    request: Request | None = None  #: that `connect` answers


def run(
    command: Command,
    sources: Sources,
    settings: Settings,
    progress: Callable[[Progress], None] | None = None,
    before_solving: Callable[[], None] = lambda: None,
) -> PlanData:
    # Mending starts from the network as `evaluate` finds it.
    mends = command == "plan" and settings.search.mend
    layers, to_search = sources.layers, command != "evaluate" and not mends
    if sources.stored:
        study = study_of_plan(sources.stored, settings, to_search=to_search, survey=sources.survey)
    elif sources.built:
        built = _evaluated(sources.built, settings, sources.own_catalogue, before_solving)
        study = study_of_built(
            built, layers, settings, own_catalogue=sources.own_catalogue, to_search=to_search
        )
    else:
        assert layers is not None
        if command == "evaluate" and layers.existing_lines.empty and layers.existing_transformers.empty:
            raise say.NOTHING_TO_EVALUATE().refusal()
        study = study_of_layers(layers, settings)
    study = with_elevation(study, sources.elevation, sources.base)
    if sources.request:
        study = with_request(study, sources.request)
    # Candidates are no start, and a survey of them is refused.
    if sources.start and (
        sources.survey is not None or read_summary(sources.start).get("command") != "check"
    ):
        study = with_start(study, _start(sources.start, sources.survey, settings))
    elif command == "plan" and study.is_surveyed and not (mends or settings.search.names_scope):
        assert sources.stored
        as_pegged = study_of_plan(sources.stored, settings, survey=sources.survey)
        as_pegged = with_elevation(as_pegged, sources.elevation, sources.base)
        study = to_mend(study, _measured(as_pegged, before_solving).data)
    elif command == "plan":
        study = confined(study, settings.search)
    return said(plan(study, command, progress, before_solving).data)


def _evaluated(
    folder: Path, settings: Settings, own_catalogue: bool, before_solving: Callable[[], None]
) -> Built:
    study = study_of_plan(folder, settings_of_built(folder, settings, own_catalogue=own_catalogue))
    planned = _measured(study, before_solving)
    return Built(folder, study, planned.network, planned.data)


def _measured(study: Study, before_solving: Callable[[], None]) -> Planned:
    """In its working CRS."""
    unprojected = replace(study, layers=replace(study.layers, output_crs=study.network.crs))
    return plan(unprojected, "evaluate", None, before_solving)


def _start(folder: Path, survey: SurveySource | None, now: Settings) -> Study:
    """By its own settings, but for those by which this run reads files."""
    settings = load_settings(stored=read_summary(folder).get("settings")).model_copy(update={"io": now.io})
    return study_of_plan(folder, settings, to_search=True, survey=survey)
