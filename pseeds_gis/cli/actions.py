"""What each command does. The GIS libraries take seconds to load, so each imports only what it needs."""

import os
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from pseeds_gis.cli import report
from pseeds_gis.cli.terminal import LIMIT_BROKEN, Terminal
from pseeds_gis.job import PROJECT_NAME, Job, existing_input, prepare, stored_settings
from pseeds_gis.qgis_plugin.archive import plugin_zip
from pseeds_gis.sample import copy_sample, sample_folder
from pseeds_gis.schema.messages import commands as say
from pseeds_gis.schema.messages.writing import FILE_EXISTS
from pseeds_gis.schema.wording import Phrase, indented, joined, listing
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.overrides import parse_assignments
from pseeds_gis.store.locks import reserved

if TYPE_CHECKING:
    from pseeds_gis.store.data import PlanData


def solve(job: Job, folder: Path, terminal: Terminal) -> None:
    """Plan, evaluate or check."""
    _conclude(_produce(job, folder, terminal), folder, terminal)


def plan_demo(overrides: Mapping[str, object], folder: Path, terminal: Terminal) -> None:
    """Plan the sample, and leave a copy of its layers beside the plan."""
    sample, copy = sample_folder(), folder / "barrio"
    _check_free(copy, terminal)
    if copy.resolve() == sample.resolve():
        raise say.COPY_OVER_SAMPLE().refusal(file=str(copy))
    plan = _produce(prepare("plan", sample, {}, overrides), folder, terminal)
    copy_sample(copy, plan.summary["settings"]["preset"])
    _conclude(
        plan, folder, terminal, [indented(Phrase("{path} (the sample's layers and project file)", path=copy))]
    )


def plan_for_export(folder: Path, project: Path | None, assignments: Sequence[str]) -> "PlanData":
    """A stored plan, with its output settings replaced by those given."""
    from pseeds_gis.folders import for_export, plan_folder
    from pseeds_gis.store.stored import read_plan

    folder, overrides = plan_folder(folder), parse_assignments(assignments)
    stored_settings(folder)
    return for_export(read_plan(folder), overrides, project)


def export_formats(
    plan: "PlanData", formats: Sequence[str], folder: Path, terminal: Terminal, to: str | None = None
) -> None:
    """Write each format. `to` is the address of a database."""
    from pseeds_gis.write.export import DATABASE, FORMATS, checked_address, export_plan, export_to_database

    names = dict.fromkeys(name.strip().lower() for text in formats for name in text.split(","))
    if unknown := [name for name in names if name not in (*FORMATS, DATABASE)]:
        raise say.NO_SUCH_FORMAT(name=unknown[0], formats=listing((*FORMATS, DATABASE))).refusal()
    checked_address(names, to)
    for name in names:
        if name == DATABASE:
            tables = export_to_database(plan, to, overwrite=terminal.options.overwrite)
            terminal.say(Phrase("Wrote the table {name}", name=table) for table in tables)
            continue
        paths = export_plan(plan, name, folder, overwrite=terminal.options.overwrite)
        terminal.say(Phrase("Wrote {path}", path=path) for path in paths)


def write_project(
    source: Path | None,
    given: Mapping[str, object],
    overrides: Mapping[str, object],
    file: Path,
    terminal: Terminal,
) -> None:
    """Write a project file for the layers in `source`."""
    from pseeds_gis.read.project import project_text

    if file.is_dir() or file.suffix.lower() != ".toml":
        file = file / PROJECT_NAME
    _check_free(file, terminal)
    if source is not None:
        source = existing_input(source)
        if source.suffix.lower() == ".toml":
            raise say.INPUT_IS_PROJECT().refusal(file=str(source))
    elif "customers" not in given:
        source = Path()
    terminal.progress("reading")
    settings = load_settings(overrides=overrides)
    text = project_text(settings, source=source, given=given, folder=file.parent.absolute())
    _write_whole(file, text.encode("utf-8"))
    quoted = f'"{file}"' if " " in str(file) else file
    terminal.say(
        [
            Phrase(
                "Wrote {file}. Read it through, then run: pseeds plan {quoted} -o out",
                file=file,
                quoted=quoted,
            )
        ]
    )


def write_plugin(file: Path, publisher: Mapping[str, str], terminal: Terminal) -> None:
    """Write the QGIS plugin's zip."""
    if file.is_dir():
        file = file / "pseeds_qgis.zip"
    if file.suffix.lower() != ".zip":
        raise say.NOT_A_ZIP().refusal(file=str(file))
    _check_free(file, terminal)
    _write_whole(file, plugin_zip(publisher))
    terminal.say(
        [Phrase("Wrote {file}. In QGIS: Plugins > Manage and Install Plugins > Install from ZIP.", file=file)]
    )


def _produce(job: Job, folder: Path, terminal: Terminal) -> "PlanData":
    from pseeds_gis.write.folder import check_folder, write_folder

    overwrite, inputs = terminal.options.overwrite, list(job.inputs())
    check_folder(folder, overwrite=overwrite, inputs=inputs)
    with reserved(folder):
        terminal.say(_introduce(job))
        plan = job.carry_out(
            terminal.progress, lambda read: terminal.say(report.source_lines(read.sources, read.readings))
        )
        terminal.progress("writing")
        write_folder(plan, folder, overwrite=overwrite, inputs=inputs)
    return plan


def _introduce(job: Job) -> Iterator[str]:
    if job.plan_folder:
        yield Phrase("Plan {folder}, with the settings that it was made with", folder=job.plan_folder)
    if job.project:
        yield Phrase("Project {file}", file=job.project)
    if job.source and job.source.is_file():
        if job.source.with_name(PROJECT_NAME).is_file():
            yield Phrase(
                "The {project} beside {name} is not used: name it as INPUT to use it.",
                project=PROJECT_NAME,
                name=job.source.name,
            )
        elif _holds_project(job.source):
            yield Phrase(
                "The {project} inside {name} is not used: unpack the zip to use it.",
                project=PROJECT_NAME,
                name=job.source.name,
            )
    yield report.preset_line(job.settings, chosen="preset" in job.settings.model_fields_set)
    yield from report.rules_lines(job.settings)


def _holds_project(file: Path) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return any(name.rpartition("/")[2] == PROJECT_NAME for name in archive.namelist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def _conclude(plan: "PlanData", folder: Path, terminal: Terminal, extra_files: Sequence[str] = ()) -> None:
    if len(plan.findings):
        terminal.say(["", Phrase("Findings (each is on the map and in the findings layer):")])
        for severity, style in (("error", "red"), ("warning", "yellow"), ("info", None)):
            terminal.say(report.finding_lines(plan, severity), style)
    files = [f"  {folder / name}" for name in ("map.html", "plan.gpkg", "summary.json")]
    files += [f"  {folder / 'request.html'}"] * ("request" in plan.summary)
    terminal.say(["", *report.result_lines(plan), "", Phrase("Wrote"), *files, *extra_files])
    if (plan.summary.get("search") or {}).get("interrupted"):
        terminal.complain([Phrase("The search was interrupted. This is the best plan that it had found.")])
    if reasons := report.shortfalls(plan):
        terminal.complain([joined([*reasons, Phrase("The findings say where and why.")], " ")])
        raise typer.Exit(LIMIT_BROKEN)


def _check_free(path: Path, terminal: Terminal) -> None:
    if path.exists() and not terminal.options.overwrite:
        raise FILE_EXISTS().refusal(file=str(path))


def _write_whole(file: Path, content: bytes) -> None:
    """Write aside and move into place, so that a failure leaves the earlier file whole."""
    file.parent.mkdir(parents=True, exist_ok=True)
    # Not in a temporary folder, whose owner-only permissions the file would keep on Windows.
    aside = file.with_name(f".pseeds-{os.getpid()}.part")
    try:
        aside.write_bytes(content)
        aside.replace(file)
    finally:
        aside.unlink(missing_ok=True)
