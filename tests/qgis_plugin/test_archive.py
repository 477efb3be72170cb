"""The plugin's zip, and the parts of the plugin that need no QGIS."""

import configparser
import io
import subprocess
import sys
import zipfile

import pytest

from pseeds_gis import InputError, __version__
from pseeds_gis.qgis_plugin.archive import plugin_zip
from pseeds_gis.qgis_plugin.pseeds_qgis.places import find_programs
from pseeds_gis.qgis_plugin.wheel import WHEEL_NAME, own_wheel

PUBLISHER = {
    "email": "planner@example.org",
    "repository": "https://example.org/la%20red",
    "tracker": "https://example.org/faults",
}


def opened(content):
    archive, metadata = zipfile.ZipFile(io.BytesIO(content)), configparser.ConfigParser()
    metadata.read_string(archive.read("pseeds_qgis/metadata.txt").decode())
    return archive, metadata["general"]


def test_a_zip_to_publish_has_what_the_repository_asks_and_no_local_path(samples):
    archive, metadata = opened(plugin_zip(PUBLISHER))
    assert all(metadata[key] for key in ("name", "description", "about", "author", "qgisMinimumVersion"))
    assert {key: metadata[key] for key in PUBLISHER} == PUBLISHER
    assert (metadata["version"], metadata["homepage"]) == (__version__, PUBLISHER["repository"])
    assert archive.read("pseeds_qgis/LICENSE").decode() == (samples.parent / "LICENSE").read_text("utf-8")
    assert archive.read(f"pseeds_qgis/{metadata['icon']}").startswith(b"\x89PNG")
    assert "pseeds_qgis/installation.json" not in archive.namelist()


def test_no_address_is_invented():
    _, metadata = opened(plugin_zip())
    assert not {"email", "repository", "tracker", "homepage"} & set(metadata)


@pytest.mark.parametrize(
    ("publisher", "cause"),
    [
        ({"email": "planner@example.org"}, "also asks for --repository and --tracker"),
        (PUBLISHER | {"tracker": "example.org"}, "--tracker must be a web address"),
        (PUBLISHER | {"author": "Ana\nversion=9"}, "--author must be a name"),
    ],
)
def test_a_publisher_is_checked(publisher, cause):
    with pytest.raises(InputError, match=cause):
        plugin_zip(publisher)


def test_pip_installs_the_carried_wheel(tmp_path):
    pytest.importorskip("pip")
    (tmp_path / WHEEL_NAME).write_bytes(own_wheel())
    options = ["--quiet", "--no-index", "--no-deps", "--no-compile", "--target", tmp_path / "site"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, tmp_path / WHEEL_NAME], check=True)
    for name in (
        "solver/__init__.py",
        "pseeds_gis/samples/barrio/project.toml",
        "pseeds_gis/write/webmap/panel.html",
    ):
        assert (tmp_path / "site" / name).is_file()
    assert list((tmp_path / "site" / "bin").glob("pseeds*"))


@pytest.mark.parametrize(
    "folder",
    [
        "home/.local/bin",  # pipx, uv, and pip --user on Linux
        "home/Library/Python/3.12/bin",
        "home/miniforge3/envs/red/bin",
        "home/anaconda3/Scripts",
        "APPDATA/Python/Python312/Scripts",
        "LOCALAPPDATA/Programs/Python/Python313/Scripts",
        "LOCALAPPDATA/Packages/PythonSoftwareFoundation.Python.3.12_x/LocalCache/local-packages/Python312/Scripts",
        "UV_TOOL_BIN_DIR",
        "listed by conda/Scripts",
    ],
)
def test_pseeds_is_found_off_the_path(tmp_path, monkeypatch, folder):
    root = tmp_path / "José [1]"
    for name in ("APPDATA", "LOCALAPPDATA", "UV_TOOL_BIN_DIR", "PATH"):
        monkeypatch.setenv(name, str(root / name))
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(root / "home"))
    program = root / folder / ("pseeds.exe" if sys.platform == "win32" else "pseeds")
    for made in (program.parent, root / "home/.conda"):
        made.mkdir(parents=True)
    (root / "home/.conda/environments.txt").write_text(f"{root / 'listed by conda'}\n\n", "utf-8")
    program.touch(0o755)
    assert str(program) in find_programs("pseeds")
