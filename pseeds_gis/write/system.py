"""What each operating system can tell of a file before it is replaced."""

import errno
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    import winreg

    def in_use(path: Path) -> bool:
        """Windows refuses to rename an open file, even to its own name."""
        try:
            path.rename(path)
        except OSError as error:
            return error.errno == errno.EACCES
        return False

    def longest_path() -> int | None:
        """The most characters in a path, unless long paths have been turned on."""
        name = r"SYSTEM\CurrentControlSet\Control\FileSystem"
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, name) as key:
            if winreg.QueryValueEx(key, "LongPathsEnabled")[0]:
                return None
        return 259

else:
    import fcntl

    def in_use(path: Path) -> bool:
        """Whether another program would go on showing, or editing, a lost file."""
        # Recent QGIS takes no lock on a GeoPackage until it is edited.
        return _is_locked(path) or (path.suffix == ".gpkg" and _is_open_elsewhere(os.path.realpath(path)))

    def longest_path() -> int | None:
        """Too long to matter."""
        return None

    def _is_locked(path: Path) -> bool:
        # A read-only file cannot be asked, but it can be replaced.
        with suppress(OSError), path.open("rb+") as file:
            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno in (errno.EACCES, errno.EAGAIN)
        return False

    def _is_open_elsewhere(file: str) -> bool:
        if Path("/proc/self/fd").is_dir():
            processes = [entry.name for entry in os.scandir("/proc") if entry.name.isdigit()]
            return any(_holds(process, file) for process in processes if process != str(os.getpid()))
        if lsof := shutil.which("lsof"):
            holders = subprocess.run([lsof, "-t", "--", file], capture_output=True, check=False).stdout
            return any(int(holder) != os.getpid() for holder in holders.split())
        return False

    def _holds(process: str, file: str) -> bool:
        # A process may be another user's, and it or its descriptors may end as we look.
        with suppress(OSError):
            for descriptor in Path("/proc", process, "fd").iterdir():
                with suppress(OSError):
                    if str(descriptor.readlink()) == file:
                        return True
        return False
