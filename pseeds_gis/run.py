"""Whatever a run was given becomes one study, which is then planned."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from pseeds_gis.planning.plan import Command, plan
from pseeds_gis.read.elevation import Source
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.messages import study as say
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.store.stored import read_summary
from pseeds_gis.study.built.stage import Built, settings_of_built, study_of_built
from pseeds_gis.study.elevation import with_elevation
from pseeds_gis.study.inputs import study_of_layers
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


def run(
    command: Command,
    sources: Sources,
    settings: Settings,
    progress: Callable[[Progress], None] | None = None,
    before_solving: Callable[[], None] = lambda: None,
) -> PlanData:
    layers, to_search = sources.layers, command != "evaluate"
    if sources.stored:
        study = study_of_plan(sources.stored, settings, to_search=to_search)
    elif sources.built:
        built = _evaluated(sources.built, settings, sources.own_catalogue, before_solving)
        study = study_of_built(
            built, layers, settings, own_catalogue=sources.own_catalogue, to_search=to_search
        )
    else:
        assert layers is not None
        if not to_search and layers.existing_lines.empty and layers.existing_transformers.empty:
            raise say.NOTHING_TO_EVALUATE().refusal()
        study = study_of_layers(layers, settings)
    study = with_elevation(study, sources.elevation, sources.base)
    if sources.start and read_summary(sources.start).get("command") != "check":  # candidates are no start
        study = with_start(study, _start(sources.start))
    elif command == "plan":
        study = confined(study, settings.search)
    return plan(study, command, progress, before_solving).data


def _evaluated(
    folder: Path, settings: Settings, own_catalogue: bool, before_solving: Callable[[], None]
) -> Built:
    study = study_of_plan(folder, settings_of_built(folder, settings, own_catalogue=own_catalogue))
    unprojected = replace(study, layers=replace(study.layers, output_crs=study.network.crs))
    planned = plan(unprojected, "evaluate", None, before_solving)
    return Built(folder, study, planned.network, planned.data)


def _start(folder: Path) -> Study:
    return study_of_plan(folder, load_settings(stored=read_summary(folder).get("settings")), to_search=True)
