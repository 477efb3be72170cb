"""Checks of the place to write to, made before any work is spent on what goes there."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pseeds_gis.schema.findings import Finding, InputError
from pseeds_gis.schema.messages import writing as say
from pseeds_gis.schema.wording import listing, system_reason
from pseeds_gis.store.staging import ADDED_LENGTH, recover
from pseeds_gis.write.system import in_use, longest_path


def check_target(folder: Path, names: Sequence[str], *, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Raise InputError unless the files called `names` may be written into `folder`."""
    try:
        _check_length(folder, names)
        _check_writable(folder)
        recover(folder)
        present = [folder / name for name in names if os.path.lexists(folder / name)]
        sources = [path for path in inputs if os.path.exists(path)]  # noqa: PTH110 (never raises)
        faults = [fault for path in present for fault in _faults(path, sources, overwrite=overwrite)]
    except OSError as error:
        raise say.UNREACHABLE(reason=system_reason(error)).refusal(file=str(folder)) from error
    if faults:
        raise InputError(faults)
    if present and not overwrite:
        raise say.OUTPUT_EXISTS(names=listing((path.name for path in present), 3)).refusal(file=str(folder))


def named_as_inputs(summary: Mapping[str, Any], folder: Path, names: Iterable[str]) -> list[Path]:
    """The files that may be a plan's inputs. It records each as FILE or FILE:LAYER, without the folder."""
    sources = [str(entry["source"]).casefold() for entry in summary.get("inputs") or ()]
    files = {*sources, *(source.partition(":")[0] for source in sources)}
    return [folder / name for name in names if name.casefold() in files]


def _check_length(folder: Path, names: Sequence[str]) -> None:
    needed = len(str(folder.absolute() / max(names, key=len, default=""))) + ADDED_LENGTH
    if (limit := longest_path()) and needed > limit:
        raise say.PATH_TOO_LONG(limit=limit, needed=needed).refusal(file=str(folder))


def _check_writable(folder: Path) -> None:
    with suppress(FileNotFoundError, NotADirectoryError):
        folder.stat()  # raises for a name that the file system cannot hold
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise say.NOT_A_FOLDER(path=nearest).refusal(file=str(folder))
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise say.READ_ONLY(path=nearest).refusal(file=str(folder))


def _faults(path: Path, inputs: Sequence[Path], *, overwrite: bool) -> Iterator[Finding]:
    is_geodatabase = path.suffix == ".gdb" and (path / "gdb").is_file()
    if path.is_dir() and not is_geodatabase:
        yield say.NOT_A_FILE().at(file=str(path))
    elif path.exists() and any(path.samefile(source) for source in inputs):
        yield say.OUTPUT_IS_INPUT().at(file=str(path))
    elif overwrite and (any(path.glob("*.lock")) if is_geodatabase else in_use(path)):
        yield say.OUTPUT_LOCKED().at(file=str(path))
