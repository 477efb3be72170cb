"""Meter readings: how a plan made from them stands up to others, and the memory that a year of them takes.

python -m benchmarks.readings [--meters N] [FORM ...]
"""

import argparse
import resource
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyarrow import parquet

from benchmarks.cases import DATA, print_table
from pseeds_gis.job import prepare
from testbed.referee.network import read_folder
from testbed.swiss_homes import limit_passed, plan_street, weeks

_TIMES = pd.date_range("2023-01-01", "2024-01-01", freq="15min", inclusive="left")
_METERS = 10_000
_AT_ONCE = 50


def _replays(scratch: Path) -> Iterator[list[str]]:
    first, second = weeks(DATA)
    cases = {
        "Week one": (first, {}),
        "Week one, with `demand.growth_pct = 35`": (first, {"demand.growth_pct": 35}),
        "Both weeks": (pd.concat([first, second]), {}),
    }
    for number, (name, (kw, settings)) in enumerate(cases.items()):
        plan = plan_street(kw, {"search.workers": 1, **settings})
        folder = read_folder(plan.write(scratch / str(number)))
        found = [limit_passed(folder, week) for week in (first, second)]
        yield [
            name,
            "yes" if plan.summary["feasible"] else "no",
            f"{plan.summary['cost']['investment']:,.0f}",
            f"{plan.summary['network']['risk_pct']:g}%",
            *(f"{week.worst_customer:.0%} ({week.any_customer:.0%})" for week in found),
            f"{found[1].worst_drop_pct:.1f}% of {plan.summary['network']['max_drop_pct']:g}%",
        ]


def replay() -> None:
    head = ["Planned on", "Feasible", "Investment", "Risk", "Passed in week one", "In week two", "Worst drop"]
    with tempfile.TemporaryDirectory() as scratch:
        print_table(head, _replays(Path(scratch)))


def _names(meters: int) -> list[str]:
    return [f"M{meter:06}" for meter in range(meters)]


def _watt_hours(meters: int) -> Iterator[tuple[list[str], np.ndarray]]:
    """Some meters at a time, with an evening peak, a winter and noise."""
    rng, names = np.random.default_rng(0), _names(meters)
    usual = (1 + 2 * _TIMES.hour.isin([18, 19, 20])) * (1.5 + np.cos(_TIMES.dayofyear.to_numpy() / 58))
    for start in range(0, meters, _AT_ONCE):
        some = names[start : start + _AT_ONCE]
        yield some, (rng.integers(5, 150, (len(some), len(_TIMES))) * usual).astype(np.int16)


def _letters(texts: Sequence[str]) -> np.ndarray:
    """Texts of one length as rows of bytes, which are joined far faster than numbers are formatted."""
    return np.frombuffer("".join(texts).encode(), np.uint8).reshape(len(texts), -1)


def _kwh_letters(end: str) -> np.ndarray:
    return _letters([f",{wh / 1000:.3f}{end}" for wh in range(2000)])


def _wide_csv(file: Path, meters: int) -> None:
    wh, cells = np.concatenate([some for _, some in _watt_hours(meters)]), _kwh_letters("")
    with file.open("wb") as out:
        out.write(",".join(["time", *_names(meters)]).encode())
        for stamp, row in zip(_TIMES.strftime("\n%Y-%m-%d %H:%M"), wh.T, strict=True):
            out.write(stamp.encode() + cells.take(row, axis=0).tobytes())


def _long_csv(file: Path, meters: int) -> None:
    stamps, cells = _letters(_TIMES.strftime(",%Y-%m-%d %H:%M")), _kwh_letters("\n")
    with file.open("wb") as out:
        out.write(b"cust_id,time,kwh\n")
        for names, some in _watt_hours(meters):
            for name, wh in zip(names, some, strict=True):
                out.write(
                    np.hstack([_letters([name]).repeat(len(wh), 0), stamps, cells.take(wh, axis=0)]).data
                )


def _wide_parquet(file: Path, meters: int) -> None:
    """In one row group, as pandas writes it."""
    columns = {n: wh / 1000 for names, some in _watt_hours(meters) for n, wh in zip(names, some, strict=True)}
    parquet.write_table(pa.table({"time": _TIMES, **columns}), file)


def _long_parquet(file: Path, meters: int) -> None:
    schema = pa.schema({"cust_id": pa.string(), "time": pa.timestamp("ns"), "kwh": pa.float64()})
    with parquet.ParquetWriter(file, schema) as writer:
        for names, wh in _watt_hours(meters):
            ids = pa.array(names).take(np.arange(len(names)).repeat(len(_TIMES)))
            writer.write_table(pa.table([ids, np.tile(_TIMES, len(names)), wh.ravel() / 1000], schema=schema))


FORMS: dict[str, Callable[[Path, int], None]] = {
    "wide.csv": _wide_csv,
    "long.csv": _long_csv,
    "wide.parquet": _wide_parquet,
    "long.parquet": _long_parquet,
}


def _read(file: Path, meters: int) -> list[str]:
    places = shapely.points(np.column_stack(np.divmod(np.arange(meters), 100)) * 20.0 + [5e5, 5e6])
    customers = gpd.GeoDataFrame({"cust_id": _names(meters)}, geometry=places, crs="EPSG:32632")
    began = time.process_time()
    layers = prepare("check", None, {"customers": customers, "readings": file}, {}).read()
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return [f"{layers.curves.metered.sum():,}", f"{time.process_time() - began:.0f}", f"{peak_mb:,.0f}"]


def _years(forms: Sequence[str], meters: int) -> Iterator[list[str]]:
    for form in forms:
        # A process for each step, so that writing the file does not count towards reading it.
        with (
            tempfile.TemporaryDirectory() as scratch,
            ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
        ):
            file = Path(scratch) / f"kwh_{form}"
            pool.submit(FORMS[form], file, meters).result()
            yield [form, f"{file.stat().st_size / 1e6:,.0f}", *pool.submit(_read, file, meters).result()]


def memory(forms: Sequence[str] = tuple(FORMS), meters: int = _METERS) -> None:
    print_table(
        ["A year of quarter-hours", "File, MB", "Meters", "CPU, s", "Memory, MB"], _years(forms, meters)
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forms", nargs="*", metavar="FORM", help=f"{', '.join(FORMS)}; all by default")
    parser.add_argument("--meters", type=int, default=_METERS)
    options = parser.parse_args()
    memory(options.forms or tuple(FORMS), options.meters)
