import json
import os
import shutil
from pathlib import Path

import pytest

from pseeds_gis.store.staging import Shelving, recover, staged
from tests.write.outcomes import contents, refused, start_python

NAMES = ["stale", "first", "second", "last"]
#: The journal is moved into place, three earlier files leave and three new ones arrive.
MOVES = 7


@pytest.fixture
def folder(tmp_path):
    for name in ("stale", "first", "last", "mine"):
        (tmp_path / name).write_text("earlier")
    return tmp_path


def write(folder):
    with staged(folder, NAMES) as aside:
        for name in NAMES[1:]:
            (aside / name).write_text("later")


def before_each_move(monkeypatch, act):
    real, count = Path.replace, iter(range(100))

    def replace(source, target):
        act(next(count))
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)


def fail_at(monkeypatch, moves, error):
    def act(move):
        if move in moves:
            raise error

    before_each_move(monkeypatch, act)


def test_listed_files_are_replaced_or_removed_and_others_stay(folder):
    write(folder)
    assert contents(folder) == {"first": b"later", "second": b"later", "last": b"later", "mine": b"earlier"}


@pytest.mark.parametrize("move", range(MOVES))
def test_a_file_that_cannot_be_moved_rolls_everything_back(folder, monkeypatch, move):
    before = contents(folder)
    fail_at(monkeypatch, [move], PermissionError(13, "The file is used by another process"))
    with refused("write_failed", "used by another process"):
        write(folder)
    assert contents(folder) == before


@pytest.mark.parametrize("move", range(MOVES))
def test_ctrl_c_between_moves_rolls_everything_back(folder, monkeypatch, move):
    before = contents(folder)
    fail_at(monkeypatch, [move], KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write(folder)
    assert contents(folder) == before


def test_a_power_cut_at_any_move_is_undone_by_the_next_run(folder, monkeypatch, tmp_path_factory):
    before, cuts = contents(folder), tmp_path_factory.mktemp("cuts")
    with monkeypatch.context() as patch:
        before_each_move(patch, lambda move: shutil.copytree(folder, cuts / str(move)))
        write(folder)
    assert len(list(cuts.iterdir())) == MOVES
    for cut in cuts.iterdir():
        if (cut / "last").exists():  # The last file vouches for the others.
            assert before.items() <= contents(cut).items()
        recover(cut)
        assert {name: data for name, data in contents(cut).items() if name[0] != "."} == before


def test_a_killed_process_is_undone_by_the_next_run(folder):
    script = """
import os, sys
from pathlib import Path
from pseeds_gis.store.staging import staged
real = Path.replace
Path.replace = lambda a, b: os._exit(9) if a.parts[-2:] == ("new", "last") else real(a, b)
with staged(Path(sys.argv[1]), ["first", "last"]) as aside:
    (aside / "first").write_text("later")
    (aside / "last").write_text("later")
"""
    before = contents(folder)
    with start_python(script, folder) as process:
        assert process.wait() == 9
    assert (folder / "first").read_text() == "later"
    recover(folder)
    assert contents(folder) == before


def test_earlier_files_are_kept_when_even_the_roll_back_fails(folder, monkeypatch):
    before = contents(folder)
    with monkeypatch.context() as patch:
        fail_at(patch, range(5, 100), OSError(5, "The drive was unplugged"))
        with refused("output_not_restored", "are safe in"):
            write(folder)
    recover(folder)
    assert contents(folder) == before


def test_a_failure_leaves_no_new_folders(tmp_path):
    with pytest.raises(ZeroDivisionError), staged(tmp_path / "a" / "b", NAMES):
        raise ZeroDivisionError
    assert contents(tmp_path) == {}


def test_only_old_leftovers_are_cleared_since_a_run_may_still_be_writing(tmp_path):
    for name in (".pseeds-writing-old", ".pseeds-writing-now"):
        (tmp_path / name).mkdir()
    os.utime(tmp_path / ".pseeds-writing-old", (0, 0))
    recover(tmp_path)
    assert list(contents(tmp_path)) == [".pseeds-writing-now"]


@pytest.fixture
def exported(folder):
    """With two exports, and one of the same name that was set aside before."""
    for name, text in {"a.kml": "a", "shp/b": "b", "shp/c": "c", "shelf/a.kml": "older"}.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder


def write_and_shelve(folder):
    shelving = Shelving("shelf", {"a.kml": [folder / "a.kml"], "shp": [folder / "shp/b", folder / "shp/c"]})
    with staged(folder, NAMES, shelving) as aside:
        for name in NAMES[1:]:
            (aside / name).write_text("later")
    return shelving


def test_exports_are_shelved_with_the_files_that_they_were_made_from(exported):
    assert write_and_shelve(exported).stuck == []
    found = {name: data for name, data in contents(exported).items() if name not in (*NAMES, "mine")}
    shelved = {"shelf/a.kml": b"a", "shelf/shp/b": b"b", "shelf/shp/c": b"c"}
    assert found == shelved | {"shelf": False, "shelf/shp": False}


@pytest.mark.parametrize("move", range(MOVES + 4))
def test_ctrl_c_leaves_the_exports_with_their_own_plan(exported, monkeypatch, move):
    before = contents(exported)
    fail_at(monkeypatch, [move], KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write_and_shelve(exported)
    assert contents(exported) == before


def test_so_does_a_power_cut(exported, monkeypatch, tmp_path_factory):
    before, cuts = contents(exported), tmp_path_factory.mktemp("cuts")
    with monkeypatch.context() as patch:
        before_each_move(patch, lambda move: shutil.copytree(exported, cuts / str(move)))
        write_and_shelve(exported)
    assert len(list(cuts.iterdir())) == MOVES + 4
    for cut in cuts.iterdir():
        recover(cut)
        assert {name: data for name, data in contents(cut).items() if name[0] != "."} == before


def test_an_export_that_is_held_open_stays_whole_and_the_plan_is_written(exported, monkeypatch):
    fail_at(monkeypatch, [7], PermissionError(13, "The file is used by another process"))
    assert write_and_shelve(exported).stuck == ["shp"]
    assert {"last": b"later", "shp/b": b"b", "shp/c": b"c"}.items() <= contents(exported).items()


def test_a_journal_moves_nothing_outside_its_folder(tmp_path):
    (aside := tmp_path / "plan" / ".pseeds-writing-x").mkdir(parents=True)
    (tmp_path / "mine").write_text("mine")
    moves = {"leaving": [], "arriving": [], "shelved": [["taken", "../mine"]]}
    (aside / "moves.json").write_text(json.dumps(moves))
    recover(tmp_path / "plan")
    assert contents(tmp_path) == {"mine": b"mine", "plan": False}
