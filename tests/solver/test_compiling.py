"""The cache and numba's switches, tried on a small entry in a process of its own."""

import os
import shutil
import subprocess
import sys
import tomllib

import numba
import pytest
from packaging.requirements import Requirement

from tests.conftest import ROOT

SMALL = """
import sys, types
import numba
import numpy as np

# Without the package's own imports, which take longer than all the rest.
sys.modules["solver"] = types.ModuleType("solver")
sys.modules["solver"].__path__ = [sys.argv[1]]
from solver.native.jit import entry, kernel

@kernel
def span(values):
    return max(values[0], values[1]) - np.sqrt(values[0] ** 2) + np.isnan(values[1])

@entry
def doubled(values):
    return 2 * span(values)

@numba.njit
def callers_own():
    pass

print(doubled(np.array([3.0, 10.0])), bool(doubled.stats.cache_hits), hasattr(callers_own, "py_func"))
"""


def run(folder, **variables):
    """The result, whether it came from the cache, and whether the caller's own function is compiled."""
    (folder / "small.py").write_text(SMALL)
    done = subprocess.run(
        [sys.executable, folder / "small.py", ROOT / "solver"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), **variables},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    assert run(folder) == ["14.0", "False", "True"]
    return folder


def with_zeros_in_its_code(content):
    """As a power cut leaves a file: of the right length, and still a pickle."""
    start = len(content) // 8
    return content[:start] + bytes(400) + content[start + 400 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbc", lambda content: content[: len(content) // 2]),
        ("nbc", with_zeros_in_its_code),
        ("nbi", lambda content: content[:-20]),
    ],
    ids=["code cut short", "code overwritten", "index cut short"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(compiled, tmp_path, suffix, damage):
    shutil.copytree(compiled / "cache", tmp_path / "cache")
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert run(tmp_path) == ["14.0", "False", "True"]
    assert run(tmp_path) == ["14.0", "True", "True"]


def test_switching_numba_off_holds_for_the_callers_code_only(tmp_path):
    assert run(tmp_path, NUMBA_DISABLE_JIT="1") == ["14.0", "False", "False"]


def test_no_later_numba_is_allowed_than_was_tried():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    (allowed,) = [r.specifier for r in map(Requirement, declared) if r.name == "numba" and not r.marker]
    assert numba.__version__ in allowed and "0.99" not in allowed
