"""Bad input exits 2 with its cause and remedy, and touches no output."""

import errno
import shutil
import socket

import pytest

from tests.cli.village import QUICK, contents, customers, streets, write_village


@pytest.fixture
def refused(pseeds, tmp_path):
    def run(*arguments):
        result = pseeds(*arguments, "-o", tmp_path / "out", status=2)
        assert not (tmp_path / "out").exists()
        return result.stderr

    return run


def test_missing_file(refused, village, tmp_path):
    assert "nowhere.gpkg: There is no such file" in refused("plan", tmp_path / "nowhere.gpkg")
    assert "nowhere.shp" in refused("plan", village, "--poles", tmp_path / "nowhere.shp")
    assert "no such file" in refused("plan", "x" * 5000)


def test_no_input(refused, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "--customers FILE" in refused("plan")


def test_layer_given_as_input(refused, village):
    assert "--customers FILE:LAYER" in refused("plan", f"{village}:customers")


def test_missing_crs_is_refused_until_given(pseeds, refused, tmp_path):
    customers().to_file(tmp_path / "customers.shp")
    (tmp_path / "customers.prj").unlink()
    message = refused("check", tmp_path)
    assert "customers.shp" in message
    assert "--crs" in message
    pseeds("check", tmp_path, "--crs", "EPSG:32618", "-o", tmp_path / "out")


def test_no_customers(refused, tmp_path):
    streets().to_file(tmp_path / "streets.shp")
    assert "--customers" in refused("plan", tmp_path)


def test_negative_demand_names_file_and_feature(refused, tmp_path):
    message = refused("plan", write_village(tmp_path / "v.gpkg", customers(kva=[2.0] * 11 + [-3.0])))
    assert all(words in message for words in ("v.gpkg", "customers", "c11", "-3"))


def test_nothing_to_evaluate(refused, village):
    assert "--existing-lines" in refused("evaluate", village)


def test_wrong_geometry(refused, village):
    message = refused("plan", "--customers", f"{village}:streets", "--kva", 1)
    assert "line" in message.lower()
    assert "point" in message.lower()


def test_all_faulty_options_are_reported_together(refused, village):
    message = refused("plan", village, "--kva", -1, "--method", "anneal", "--set", "graph.max_span=3")
    assert all(words in message for words in ("demand.kva", "'paper-tabu'", "Did you mean graph.max_span_m?"))


def test_usage_error(refused, village):
    assert "integer" in refused("plan", village, "--seed", "many")


def test_unreachable_scheduler(refused, village):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert f"{address} cannot be reached" in refused("plan", village, "--scheduler", address)
    assert "cannot be reached" in refused("plan", village, "--scheduler", "tcp://127.0.0.1:port")


def test_search_files_are_checked_before_the_search(refused, village, tmp_path):
    assert "search.checkpoint" in refused("plan", village, "--checkpoint", village / "state")
    assert "summary.json" in refused("plan", village, "--start-from", tmp_path)


def test_options_that_a_stored_plan_would_ignore(refused, planned, village):
    folder = planned[0]
    assert "pseeds evaluate" in refused("check", folder)
    assert "would be ignored" in refused("evaluate", folder, "--streets", village)
    assert "preset iec-400" in refused("evaluate", folder, "--preset", "colombia-208")
    assert "only output settings" in refused("export", folder, "-f", "kml", "--set", "network.volts_ln=120")
    assert "Choose from shp" in refused("export", folder, "-f", "kml", "-f", "svg")


def test_a_plan_that_lost_its_summary(refused, planned, tmp_path):
    folder = shutil.copytree(planned[0], tmp_path / "plan", ignore=shutil.ignore_patterns("summary.json"))
    assert "summary.json" in refused("evaluate", folder)


def test_a_plan_is_never_evaluated_onto_itself(pseeds, planned, tmp_path):
    folder = shutil.copytree(planned[0], tmp_path / "plan")
    assert "output_is_input" in pseeds("evaluate", folder, "-o", folder, "--overwrite", status=2).stderr
    assert contents(folder) == contents(planned[0])


def test_full_disk_leaves_the_earlier_plan_whole(pseeds, village, planned, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    folder = shutil.copytree(planned[0], tmp_path / "plan")
    monkeypatch.setattr("pathlib.Path.write_bytes", full)
    assert "space" in pseeds("plan", village, "-o", folder, "--overwrite", *QUICK, status=2).stderr
    assert "Free some space" in pseeds("qgis-plugin", "-o", folder / "plugin.zip", status=2).stderr
    assert contents(folder) == contents(planned[0])
