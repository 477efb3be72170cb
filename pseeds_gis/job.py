"""One run, from what the user named to a plan. The command and the Python functions both go through here."""

import os
import socket
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal
from urllib.parse import urlsplit

from pseeds_gis.schema.findings import refusal
from pseeds_gis.settings.inputs import CatalogueSettings
from pseeds_gis.settings.load import load_settings, resolve_path
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.planning import SearchSettings
from pseeds_gis.store.staging import recover

if TYPE_CHECKING:
    from pseeds_gis.read.layers import Layers
    from pseeds_gis.store.data import PlanData
    from pseeds_gis.warmup import Warmup
    from solver import Progress

Command = Literal["plan", "evaluate", "check"]
#: Told the stage, the share of it that is done and the best cost so far.
Report = Callable[[str, float, float | None], None]

ROLES = (
    "customers", "streets", "poles", "sites", "sections", "existing_lines", "existing_transformers", "mv",
    "obstacles", "buildings", "fuses",
)  # fmt: skip
PROJECT_NAME = "project.toml"
_PLAN_STEMS = ("plan", "plan.pandapower", "summary", "map")
#: What a planner keeps beside a plan, and that holds no input layer.
_NO_INPUT = (".qgz", ".qgs", ".qgs~", ".qml", ".pdf", ".png", ".jpg", ".html", ".md", ".docx")
#: Search settings that belong to one run, and are not taken from a stored plan.
_CONFINING = ("circuits", "near_edits", "within")
_OF_ONE_RUN = (*_CONFINING, "start_from", "checkpoint", "scheduler")
_BUILT = "existing.built"
_DASK_PORT = 8786
_CONNECT_S = 10


@dataclass(frozen=True)
class Job:
    """What to read and how to treat it. At most one of `project`, `source` and `plan_folder` is set."""

    command: Command
    settings: Settings
    given: Mapping[str, object]
    project: Path | None = None
    source: Path | None = None
    plan_folder: Path | None = None
    inherits: bool = False  #: the settings and the catalogue start from those of the plan that was built

    @property
    def base(self) -> Path:
        """The folder that relative paths in the settings start from."""
        return self.project.parent if self.project else Path()

    @property
    def built(self) -> Path | None:
        """The folder of the plan that is taken as standing."""
        named = None if self.plan_folder else self.settings.existing.built
        return _folder_of(resolve_path(named, self.base)) if named else None

    def inputs(self) -> Iterator[Path]:
        """The files and folders that were named as input."""
        yield from (path for path in (self.project, self.source) if path)
        yield from (folder / "plan.gpkg" for folder in (self.plan_folder, self.built) if folder)
        for _, specs in self.settings.layers:
            named = (table.file for spec in specs for table in (spec, *spec.join))
            yield from (resolve_path(file, self.base) for file in named if file)
        for layers in self.given.values():
            for layer in layers if isinstance(layers, list) else [layers]:
                if isinstance(layer, str | Path):
                    yield Path(layer if os.path.exists(layer) else str(layer).rsplit(":", 1)[0])  # noqa: PTH110

    def read(self) -> "Layers | None":
        """The checked layers; None for a plan's folder, which holds all that it needs."""
        named = self.project or self.source or self.given or any(specs for _, specs in self.settings.layers)
        if self.plan_folder or not named:
            return None
        from pseeds_gis.read.load import read_layers

        # An inherited catalogue comes from the plan: its files may be gone.
        unread = {"catalogue": CatalogueSettings()} if self.inherits else {}
        return read_layers(
            self.settings.model_copy(update=unread),
            source=self.source,
            base=self.base,
            given=self.given,
            project=self.project is not None,
        )

    def carry_out(self, report: Report, on_read: Callable[["Layers"], None] = lambda _: None) -> "PlanData":
        """Read the layers, show them to `on_read`, and run the command."""
        report("reading", 0.0, None)
        warmup = self._warm_up()
        layers = self.read()
        if layers is not None:
            on_read(layers)
        return self.run(layers, report, warmup)

    def _warm_up(self) -> "Warmup | None":
        """`check` needs no solver, and on one core it compiles soonest in this process."""
        if self.command == "check" or self.settings.search.workers == 1:
            return None
        from pseeds_gis.warmup import Warmup

        return Warmup(self.settings.search.method if self.command == "plan" else None)

    def run(
        self, layers: "Layers | None", report: Report = lambda *_: None, warmup: "Warmup | None" = None
    ) -> "PlanData":
        """Run the command on what `read` returned."""

        def progress(step: "Progress") -> None:
            report(step.stage, step.done, step.cost)

        def wait_for_solver() -> None:
            if warmup:
                warmup.wait(lambda done: report("compiling", done, None))

        if self.built:
            from pseeds_gis.planning.plan import run_stage
            from pseeds_gis.study.built.stage import next_stage

            wait_for_solver()
            report("building", 0, None)
            stage = next_stage(self.built, layers, self.settings, own_catalogue=self.inherits)
            return run_stage(self.command, stage, progress=progress)
        if layers is None and self.command == "plan":
            from pseeds_gis.planning.plan import search_again

            assert self.plan_folder
            wait_for_solver()
            report("building", 0, None)
            return search_again(self.plan_folder, self.settings, progress=progress)
        if layers is None:
            from pseeds_gis.study.edits.reassess import reassess_plan

            assert self.plan_folder
            wait_for_solver()
            report("evaluating", 0, None)
            return reassess_plan(self.plan_folder, self.settings)

        report("building", 0, None)
        from pseeds_gis.graph.build import build_graph
        from pseeds_gis.graph.existing import build_existing
        from pseeds_gis.planning.plan import assess_network, plan_from_edits, plan_network, show_candidates
        from pseeds_gis.planning.problem.energy import with_energy_curve
        from pseeds_gis.planning.refine.finer.passes import coarse_settings
        from pseeds_gis.planning.search.graft import earlier_plan, graph_around, has_edits

        settings, notes = with_energy_curve(self.settings, layers.customers)
        layers = replace(layers, findings=(*layers.findings, *notes))
        if self.command == "evaluate":
            if layers.existing_lines.empty and layers.existing_transformers.empty:
                message = (
                    "The input has no existing lines or transformers. Name them with --existing-lines and "
                    "--existing-transformers, or use `pseeds plan` to design a network."
                )
                raise refusal("nothing_to_evaluate", message)
            graph = build_existing(layers, settings)
            wait_for_solver()
            report("evaluating", 0, None)
            return assess_network(layers, graph, settings)
        start, earlier = settings.search.start_from, None
        if self.command == "plan" and start:
            wait_for_solver()
            if (earlier := earlier_plan(_folder_of(Path(start)))) and has_edits(earlier):
                return plan_from_edits(layers, earlier, settings, progress=progress)
        if self.command == "check":
            return show_candidates(layers, build_graph(layers, settings), settings)
        coarse = coarse_settings(settings)
        graph = graph_around(layers, coarse, earlier) if earlier else build_graph(layers, coarse)
        wait_for_solver()
        return plan_network(layers, graph, settings, progress=progress)


def prepare(
    command: Command, path: Path | None, given: Mapping[str, object], overrides: Mapping[str, object]
) -> Job:
    """Work out what INPUT is and load its settings, without reading any layer."""
    if path is not None:
        path = existing_input(path)
    elif "customers" not in given and not any(key.startswith("layers") for key in overrides):
        alone = overrides.get(_BUILT) and not given and not Path(PROJECT_NAME).is_file()
        path = None if alone else _project_here()
    if path and (folder := _plan_folder(path, command, overrides.get("search.within"))):
        return _edited_plan_job(command, folder, given, overrides)
    if path and (path / PROJECT_NAME).is_file():
        path = path / PROJECT_NAME
    project = path if path and path.suffix.lower() == ".toml" and not path.is_dir() else None
    inherited = None if project else _settings_of_built(overrides)
    settings = load_settings(project, overrides=overrides, stored=inherited)
    if command == "plan":
        if confining := [key for key in _CONFINING if getattr(settings.search, key)]:
            message = (
                f"search.{confining[0]} confines a new search of a plan. Give the plan's folder as INPUT."
            )
            raise refusal("bad_option", message)
        _check_search(settings.search)
    job = Job(command, settings, given, project, None if project else path, inherits=inherited is not None)
    if job.built:
        stored_settings(job.built)
    return job


def _settings_of_built(overrides: Mapping[str, object]) -> dict[str, Any] | None:
    """Those of the built plan, without what concerns its own input and run; None for another preset."""
    if not overrides.get(_BUILT):
        return None
    stored = stored_settings(_folder_of(existing_input(Path(str(overrides[_BUILT])))))
    if overrides.get("preset", stored.get("preset")) != stored.get("preset"):
        return None
    search = {key: value for key, value in stored.get("search", {}).items() if key not in _OF_ONE_RUN}
    return stored | {"layers": {}, "search": search}


def existing_input(path: Path) -> Path:
    """INPUT as a path that exists."""
    for candidate in (path, resolve_path(str(path), Path())):
        if os.path.exists(candidate):  # noqa: PTH110 - Path.exists raises for a name that is too long
            return candidate
    message = "There is no such file or folder. Check the path, and put it in quotes if it has spaces."
    if os.path.exists(str(path).rpartition(":")[0]):  # noqa: PTH110
        message = (
            "INPUT is a whole file. Name one of its layers with an option, such as --customers FILE:LAYER."
        )
    raise refusal("input_missing", message, file=str(path))


def stored_settings(folder: Path) -> dict[str, Any]:
    """The settings that the plan in `folder` was made with."""
    from pseeds_gis.store.stored import read_summary

    settings = read_summary(folder).get("settings")
    if not isinstance(settings, dict):
        message = "It has no settings. Restore it from the original plan."
        raise refusal("plan_unreadable", message, file=str(folder / "summary.json"))
    return settings


def _project_here() -> Path:
    if Path(PROJECT_NAME).is_file():
        return Path(PROJECT_NAME)
    message = (
        f"No input was named, and the working directory has no {PROJECT_NAME}. "
        "Name a project file, a GeoPackage, a folder or a zip, or give --customers FILE."
    )
    raise refusal("input_missing", message)


def _plan_folder(path: Path, command: Command, area: object) -> Path | None:
    """The folder of the stored plan that `path` stands for, if it stands for one."""
    folder = path.parent if path.name in ("plan.gpkg", "summary.json") else path
    if not folder.is_dir():
        return None
    recover(folder)
    has_layers, has_summary = (folder / "plan.gpkg").is_file(), (folder / "summary.json").is_file()
    own = (*_PLAN_STEMS, Path(str(area or "")).stem)
    beside_input = any(
        f.stem not in own and f.suffix.lower() not in _NO_INPUT for f in folder.glob("[!.]*.*")
    )
    if not has_layers or (not has_summary and (beside_input or not (folder / "map.html").is_file())):
        return None
    if command == "evaluate":
        return folder
    if path == folder and beside_input:
        return None
    if command == "plan":
        return folder
    message = (
        "This holds a finished plan, and `check` takes input layers. Use `pseeds evaluate` to check your "
        "edits, or `pseeds plan` to search again around them."
    )
    raise refusal("plan_as_input", message, file=str(path))


def _edited_plan_job(
    command: Command, folder: Path, given: Mapping[str, object], overrides: Mapping[str, object]
) -> Job:
    stored = stored_settings(folder)
    if overrides.get(_BUILT):
        message = "With --built, INPUT is the layers of the next stage. Name those, or leave INPUT out."
        raise refusal("bad_option", message, file=str(folder))
    if given:
        message = (
            f"A plan's folder holds its own layers, so {', '.join(given)} would be ignored. "
            f"Edit plan.gpkg instead, or {command} the layers without the folder."
        )
        raise refusal("bad_option", message, file=str(folder))
    if overrides.get("preset", stored.get("preset")) != stored.get("preset"):
        message = (
            f"The plan was made with the preset {stored.get('preset')} and keeps its catalogues. "
            "Change single values with --set, or plan again."
        )
        raise refusal("bad_option", message, file=str(folder))
    if isinstance(search := stored.get("search"), dict):
        stored["search"] = {key: value for key, value in search.items() if key not in _OF_ONE_RUN}
    settings = load_settings(stored=stored, overrides=overrides)
    if command == "plan":
        if settings.search.start_from:
            message = "A plan's folder is its own start. Leave out --start-from, or name the original layers."
            raise refusal("bad_option", message, file=str(folder))
        _check_search(settings.search)
    return Job(command, settings, {}, plan_folder=folder)


def _folder_of(plan: Path) -> Path:
    return plan.parent if plan.is_file() else plan


def _check_search(search: SearchSettings) -> None:
    """Refuse now what would otherwise stop the search after the layers have been read."""
    if search.checkpoint:
        file = Path(search.checkpoint)
        nearest = next(folder for folder in file.parents if folder.exists())
        if file.is_dir() or not (nearest.is_dir() and os.access(nearest, os.W_OK)):
            message = "search.checkpoint cannot be written. Name a file in a folder that you may write in."
            raise refusal("bad_setting", message, file=str(file))
    if search.start_from:
        stored_settings(_folder_of(Path(search.start_from)))
    if search.scheduler:
        _check_scheduler(search.scheduler)


def _check_scheduler(address: str) -> None:
    if find_spec("distributed") is None:
        message = 'A scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        raise refusal("scheduler_unreachable", message)
    try:
        url = urlsplit(address if "://" in address else f"tcp://{address}")
        if url.scheme in ("tcp", "tls"):
            if not url.hostname:
                raise ValueError("it names no host")
            socket.create_connection((url.hostname, url.port or _DASK_PORT), _CONNECT_S).close()
    except (OSError, ValueError) as error:
        message = (
            f"The Dask scheduler {address} cannot be reached: {error}. Check its address (tcp://HOST:PORT) "
            "and that it is running, or leave out --scheduler to search on this machine."
        )
        raise refusal("scheduler_unreachable", message) from None
