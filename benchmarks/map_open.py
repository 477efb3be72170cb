"""Time how long a map takes to open from disk: python -m benchmarks.map_open MAP.html"""

import argparse
import time
from pathlib import Path

from testbed.browser import DESKTOP, chromium, open_map


def open_seconds(path: str | Path) -> float:
    """From asking a running browser for the file until the whole network is on the screen."""
    with chromium() as browser:
        page = browser.new_page(offline=True, **DESKTOP)
        start = time.perf_counter()
        open_map(page, path)
        return time.perf_counter() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    file = parser.parse_args().map
    print(f"{file.stat().st_size / 1e6:.1f} MB, drawn in {open_seconds(file):.2f} s")
