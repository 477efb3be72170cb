"""Where installers put `pseeds` and Python. QGIS's launchers reset the PATH, so it cannot be relied on."""

from __future__ import annotations

import glob
import os
import re
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Iterator

_CONDA_HOMES = ("miniforge3", "miniconda3", "anaconda3", "mambaforge", "micromamba", ".conda")
#: Each variable, and the folders under it that hold programs.
_UNDER_VARIABLES = {
    "PIPX_BIN_DIR": ("",),
    "UV_TOOL_BIN_DIR": ("",),
    "XDG_BIN_HOME": ("",),
    "APPDATA": ("Python/Python3*/Scripts", "uv/python/cpython-3*"),
    "LOCALAPPDATA": (
        "Programs/Python/Python3*",
        "Python/pythoncore-3*",
        "Packages/PythonSoftwareFoundation.Python.3*/LocalCache/local-packages/Python3*",
    ),
    "PROGRAMFILES": ("Python3*",),
}
_UNDER_HOME = (".local/bin", "Library/Python/3*", ".pyenv/versions/3*", ".local/share/uv/python/cpython-3*")
_ON_UNIX = ("/opt/homebrew/bin", "/usr/local/bin", "/Library/Frameworks/Python.framework/Versions/3*")


def find_programs(*names: str) -> Iterator[str]:
    """Every program with one of these names: those on the PATH, and then those in the usual places."""
    folders = dict.fromkeys(folder for folder in _folders() if folder.is_absolute())
    # Given a whole path, `which` does not look in the working directory, as it otherwise would on Windows.
    suffix = ".exe" if sys.platform == "win32" else ""
    found = (shutil.which(str(folder / f"{name}{suffix}")) for name in names for folder in folders)
    return iter(dict.fromkeys(filter(None, found)))


def private_folder() -> Path:
    """The environment that the plugin sets up. Windows limits a path's length, so it is a short one."""
    data = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share"
    return Path(data, "pseeds", "qgis-env")


def python_of(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def _folders() -> Iterator[Path]:
    for path in (os.environ.get("PATH", ""), *_stored_paths()):
        yield from (Path(entry.strip('"')) for entry in path.split(os.pathsep))
    for prefix in _installations():
        yield from (prefix, prefix / "Scripts", prefix / "bin")


def _installations() -> Iterator[Path]:
    home = Path.home()
    for pattern in _UNDER_HOME:
        yield from _matches(home, pattern)
    for variable, patterns in _UNDER_VARIABLES.items():
        for pattern in patterns if os.environ.get(variable) else ():
            yield from _matches(Path(os.environ[variable]), pattern)
    with suppress(OSError):
        listed = (home / ".conda/environments.txt").read_text("utf-8", errors="replace")
        yield from map(Path, listed.splitlines())
    for parent in filter(None, (str(home), os.environ.get("LOCALAPPDATA"), os.environ.get("PROGRAMDATA"))):
        for name in _CONDA_HOMES:
            yield Path(parent, name)
            yield from _matches(Path(parent, name), "envs/*")
    for pattern in () if sys.platform == "win32" else _ON_UNIX:
        yield from _matches(Path("/"), pattern[1:])


def _matches(folder: Path, pattern: str) -> list[Path]:
    """The highest version first."""
    found = glob.glob(str(Path(glob.escape(str(folder)), pattern)))  # noqa: PTH207 (never raises)
    return [Path(path) for path in sorted(found, key=_numbers, reverse=True)]


def _numbers(path: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", path)]


def _stored_paths() -> Iterator[str]:
    """The PATH that a new terminal would have, which Windows keeps in its registry."""
    if sys.platform == "win32":
        import winreg

        machine = r"SYSTEM\CurrentControlSet\Control\Session Manager\Environment"
        for root, name in ((winreg.HKEY_CURRENT_USER, "Environment"), (winreg.HKEY_LOCAL_MACHINE, machine)):
            with suppress(OSError), winreg.OpenKey(root, name) as key:
                yield winreg.ExpandEnvironmentStrings(winreg.QueryValueEx(key, "Path")[0])
    yield from ()
