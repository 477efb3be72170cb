"""The `pseeds` command."""

import io
import sys

from pseeds_gis.cli.interrupts import quiet_interrupts

__all__ = ["main"]


def main() -> None:
    """Run the command line and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        # A name that the console cannot show must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with quiet_interrupts():
        from pseeds_gis.cli.commands import app

        app(prog_name="pseeds")
