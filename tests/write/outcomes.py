"""What a write left behind, and why it was refused."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from pseeds_gis.schema.findings import InputError

ROOT = Path(__file__).parents[2]


def contents(folder):
    """Everything under the folder, hidden or not."""
    return {p.relative_to(folder).as_posix(): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


@contextmanager
def refused(code, match=None):
    with pytest.raises(InputError, match=match) as caught:
        yield caught
    assert {finding.code for finding in caught.value.findings} == {code}


def start_python(script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
    )


@contextmanager
def disk_full_beyond(size):
    """The operating system fails every write past `size` bytes of a file, those of GDAL and SQLite too."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
