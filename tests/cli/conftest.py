import pytest
from typer.testing import CliRunner

from pseeds_gis.cli.commands import app
from tests.cli.village import write_village


@pytest.fixture(scope="session")
def pseeds():
    """Runs the command in this process. An exception that would print a traceback fails the test."""

    def run(*arguments, status=0):
        result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code in (status if isinstance(status, tuple) else (status,)), result.output
        return result

    return run


@pytest.fixture(scope="session")
def village(tmp_path_factory):
    return write_village(tmp_path_factory.mktemp("datos del año") / "la peña.gpkg")


@pytest.fixture(scope="session")
def planned(pseeds, village, tmp_path_factory):
    """The village's plan, which no test changes, and what the command printed."""
    folder = tmp_path_factory.mktemp("planned") / "plan [final] año"
    return folder, pseeds("plan", village, "-o", folder, "--set", "search.effort=0.05")
