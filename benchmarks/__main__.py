"""Print the tables of docs/benchmarks.md: python -m benchmarks [PART ...]. Run it on an idle machine."""

import argparse
import subprocess
import sys
from importlib import import_module

PARTS = {
    "loadflow": ("loadflow", "run"),
    "savings": ("savings", "run"),
    "release": ("release", "run"),
    "systems": ("systems", "run"),
    "construction": ("construction", "run"),
    "methods": ("search", "methods"),
    "steadiness": ("search", "steadiness"),
    "poles": ("search", "poles"),
    "parts": ("parts", "run"),
    "parts-rules": ("parts", "under_rules"),
    "gap": ("gap", "run"),
    "workers": ("search", "workers"),
    "first": ("commands", "first"),
    "real": ("commands", "real"),
    "report": ("report", "run"),
    "scale": ("commands", "scale"),
    "connect": ("connect", "run"),
    "budget": ("budget", "run"),
    "curves": ("curves", "run"),
    "readings-replay": ("readings", "replay"),
    "readings-memory": ("readings", "memory"),
    "mend": ("mend", "run"),
    "again": ("again", "run"),
    "rules-hold": ("rules", "referee"),
    "rules-price": ("rules", "prices"),
    "rules-pace": ("rules", "pace"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all by default")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if len(parts) > 1:
        # A process for each, so that one part's memory does not count in the next.
        for part in parts:
            subprocess.run([sys.executable, "-m", "benchmarks", part], check=True)
        return
    module, function = PARTS[parts[0]]
    print(f"\n## {parts[0]}", flush=True)
    getattr(import_module(f"benchmarks.{module}"), function)()


if __name__ == "__main__":
    main()
