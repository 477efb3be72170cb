"""The `pseeds` command."""

import atexit
import gc
import io
import sys

from pseeds_gis.cli.interrupts import quiet_interrupts
from pseeds_gis.memory import keep_large_arrays_apart

__all__ = ["main"]


def main() -> None:
    """Run the command line and exit with its status."""
    # Importing the libraries makes many lasting objects, which the collector would scan again and again.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)  # and once more as Python ends
    keep_large_arrays_apart()
    for stream in (sys.stdout, sys.stderr):
        # A name that the console cannot show must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with quiet_interrupts():
        from pseeds_gis.cli.commands import app

        app(prog_name="pseeds")
