"""A project file means the same however an editor saved it."""

import pytest

from pseeds_gis import InputError
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.project_file import read_project

TEXT = '# año\n[map]\ntitle = "Peñón €"\n'


@pytest.fixture
def path(tmp_path):
    return tmp_path / "project.toml"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(path, encoding, newline):
    path.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_project(path) == {"map": {"title": "Peñón €"}}


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"C:\Users\ana\data.gpkg"', r"C:\Users\ana\data.gpkg"),
        (r'"data\new\trafos.shp"', r"data\new\trafos.shp"),
        (r'"C:\\data\\new.shp"', r"C:\data\new.shp"),
        (r"'C:\data\new.shp'", r"C:\data\new.shp"),
        (r'"\\server\gis\a.shp"', r"\\server\gis\a.shp"),
        ('"C:\\data\\"', "C:\\data\\"),
        (r'"a\u00f1o.shp"', "año.shp"),
    ],
)
def test_windows_paths_are_taken_as_typed(path, written, meant):
    path.write_text(f'# it\'s "a" file\n[layers.streets]\nfile = {written}\nlayer = "a\\tb"\n')
    assert read_project(path)["layers"]["streets"] == {"file": meant, "layer": "a\tb"}


def test_one_legacy_byte_does_not_garble_the_rest(path):
    path.write_bytes(b"# caf\xe9\n" + TEXT.encode())
    assert read_project(path) == {"map": {"title": "Peñón €"}}


def test_a_relative_windows_path_opens_on_any_system(path):
    (path.parent / "data").mkdir()
    (path.parent / "data" / "new.shp").touch()
    path.write_text('[layers.streets]\nfile = "data\\new.shp"')
    assert (path.parent / load_settings(path).layers.streets[0].file).is_file()


def test_current_format_version_is_accepted(path):
    path.write_text("format_version = 1")
    assert load_settings(path) == load_settings()


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        ("format_version = 2\nnew_key = 1", "project_version", "newer pseeds-gis"),
        ('format_version = "one"', "project_version", "format_version = 1"),
        ("[demand]\nkva = 1,5", "project_syntax", "`kva = 1,5`. Write decimals with a point"),
        ("preset = \u201ciec-400\u201d", "project_syntax", "straight quotes"),
        ("preset = iec-400", "project_syntax", 'text in "quotes"'),
        ("[io]\n[io]\n", "project_syntax", "once"),
        ('[map]\ntitle = "open', "project_syntax", 'title = "open'),
        ("SQLite format 3\0\0\0", "project_unreadable", "not a project file"),
        (None, "project_unreadable", "No such file"),
    ],
)
def test_faulty_file_is_refused_with_cause_and_remedy(path, content, code, words):
    if content is not None:
        path.write_text(content, "utf-8")
    with pytest.raises(InputError) as caught:
        load_settings(path)
    (fault,) = caught.value.findings
    assert (fault.code, fault.file) == (code, str(path))
    assert words in fault.message
