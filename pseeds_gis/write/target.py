"""Checks of the place to write to, made before any work is spent on what goes there."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pseeds_gis.schema.findings import Finding, InputError, refusal
from pseeds_gis.store.staging import ADDED_LENGTH, recover
from pseeds_gis.write.system import in_use, longest_path


def check_target(folder: Path, names: Sequence[str], *, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Raise InputError unless the files called `names` may be written into `folder`."""
    try:
        _check_length(folder, names)
        _check_writable(folder)
        recover(folder)
        present = [folder / name for name in names if os.path.lexists(folder / name)]
        sources = [path for path in inputs if os.path.isfile(path)]  # noqa: PTH113 (never raises)
        faults = [fault for path in present for fault in _faults(path, sources, overwrite=overwrite)]
    except OSError as error:
        raise _unwritable(folder, f"It cannot be reached ({error.strerror})") from error
    if faults:
        raise InputError(faults)
    if present and not overwrite:
        listed = ", ".join(path.name for path in present[:3]) + (" and more" if len(present) > 3 else "")
        raise refusal(
            "output_exists",
            f"The folder already holds {listed}. Choose another folder, or replace the earlier output with "
            "--overwrite (overwrite=True in Python).",
            file=str(folder),
        )


def named_as_inputs(summary: Mapping[str, Any], folder: Path, names: Iterable[str]) -> list[Path]:
    """The files that may be a plan's inputs. It records each as FILE or FILE:LAYER, without the folder."""
    sources = [str(entry["source"]).casefold() for entry in summary.get("inputs") or ()]
    files = {*sources, *(source.partition(":")[0] for source in sources)}
    return [folder / name for name in names if name.casefold() in files]


def _check_length(folder: Path, names: Sequence[str]) -> None:
    needed = len(str(folder.absolute() / max(names, key=len, default=""))) + ADDED_LENGTH
    if (limit := longest_path()) and needed > limit:
        cause = f"Windows allows {limit} characters in a path, and writing here would need {needed}"
        raise _unwritable(folder, cause)


def _check_writable(folder: Path) -> None:
    with suppress(FileNotFoundError, NotADirectoryError):
        folder.stat()  # raises for a name that the file system cannot hold
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise _unwritable(folder, f"{nearest} is a file, and the output needs a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise _unwritable(folder, f"You may not write in {nearest}")


def _unwritable(folder: Path, cause: str) -> InputError:
    return refusal("output_not_writable", f"{cause}. Choose another output folder.", file=str(folder))


def _faults(path: Path, inputs: Sequence[Path], *, overwrite: bool) -> Iterator[Finding]:
    if path.is_dir():
        message = "A folder has the name of a file to be written. Rename it, or choose another output folder."
        yield Finding("error", "output_not_writable", message, file=str(path))
    elif path.exists() and any(path.samefile(source) for source in inputs):
        message = "An input has this name, and inputs are never written to. Choose another output folder."
        yield Finding("error", "output_is_input", message, file=str(path))
    elif overwrite and in_use(path):
        message = (
            "Another program has this file open. Close it there (in QGIS, remove its layers), or choose "
            "another output folder."
        )
        yield Finding("error", "output_locked", message, file=str(path))
