"""Time how long a map takes to open from disk: python -m benchmarks.map_open MAP.html

Given a plan's folder, it sets the map that is there against one written now from the same plan.
"""

import argparse
import tempfile
import time
from pathlib import Path
from statistics import median

import pseeds_gis
from testbed.browser import DESKTOP, chromium, open_map


def open_seconds(path: str | Path) -> float:
    """From asking a running browser for the file until the whole network is on the screen."""
    with chromium() as browser:
        page = browser.new_page(offline=True, **DESKTOP)
        start = time.perf_counter()
        open_map(page, path)
        return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, metavar="MAP.html|PLAN_DIR")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        maps = {options.map.name: options.map}
        if options.map.is_dir():
            maps = {"As stored": options.map / "map.html", "Written now": Path(scratch, "map.html")}
            pseeds_gis.load(options.map).map().save(maps["Written now"])
        # In turns, so that a busy spell slows both alike.
        rounds = [[open_seconds(file) for file in maps.values()] for _ in range(options.runs)]
        for (name, file), seconds in zip(maps.items(), zip(*rounds, strict=True), strict=True):
            print(f"{name}: {file.stat().st_size / 1e6:.1f} MB, drawn in {median(seconds):.2f} s")


if __name__ == "__main__":
    main()
