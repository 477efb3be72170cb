"""Meter readings in their several shapes, units, steps and ways of writing a time."""

import numpy as np
import pandas as pd
import pytest

from pseeds_gis.read.over_time import stream
from tests.read.over_time.week import IDS, assert_evenings, evenings, homes, long, read, refusal, said

KW = {"layers.readings.unit": "kW"}


def row_a_day(table):
    rows = long(table, "v").assign(
        date=lambda t: t["time"].dt.date, step=lambda t: t["time"].dt.strftime("%H:%M")
    )
    return rows.pivot(index=["cust_id", "date"], columns="step", values="v").reset_index()


def periods(table):
    times = table["time"].dt
    return table.assign(date=times.date, period=times.hour * 2 + times.minute // 30 + 1).drop(columns="time")


SHAPES = {
    "wide_kw": lambda: evenings().reset_index(),
    "wide_kwh": lambda: (evenings(30) / 2).reset_index(),
    "units_in_headings": lambda: (evenings(20) * 1000 / 3).add_suffix(" (Wh)").reset_index(),
    "long": lambda: long(evenings(10, 7)),
    "shuffled": lambda: long(evenings(60), "kwh").sample(frac=1, random_state=0),
    "five_minutes": lambda: long(evenings(5, 7) / 12, "Energy (kWh)").rename(columns={"cust_id": "Meter ID"}),
    "unit_column": lambda: long(evenings(30) / 2, "value").assign(unit="KWH", quality="A"),
    "row_a_day_kwh": lambda: row_a_day(evenings(30) / 2),
    "row_a_meter_kw": lambda: evenings(60, 7).T.rename(columns=str).rename_axis("meter").reset_index(),
    "periods": lambda: periods(long(evenings(30))),
    "two_steps": lambda: pd.concat(
        [long(evenings()[IDS[:2]] / 4, "kwh"), long(evenings(60)[IDS[2:]], "kwh")]
    ),
    "step_changes": lambda: long(pd.concat([evenings(30, 7) / 2, evenings(15, 7, "2024-01-15") / 4]), "kwh"),
    "ends": lambda: long(evenings().shift(freq="15min")),
    "registers": lambda: long((evenings() / 4).cumsum().shift(fill_value=0) + 123_456.7, "kwh"),
}


@pytest.mark.parametrize("suffix", ["csv", pytest.param("parquet", marks=pytest.mark.slow)])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_demand_in_small_pieces(shape, suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "_MOST_CELLS", 2500)
    monkeypatch.setattr(stream, "_COLUMNS_AT_ONCE", 3)
    file = tmp_path / f"{shape}.{suffix}"
    getattr(SHAPES[shape](), f"to_{suffix}")(file, index=False)
    layers = read(readings=file)
    assert_evenings(layers)
    assert not said(layers, "readings_unit_assumed") and not said(layers, "readings_gaps")


def test_a_workbook_with_notes_a_title_and_numbers_as_text(tmp_path):
    with pd.ExcelWriter(tmp_path / "export.xlsx") as book:
        pd.DataFrame({"about": ["exported on Monday"]}).to_excel(book, sheet_name="Notes")
        (evenings(30, 7) / 2).map("{:.3f}".format).replace(r"\.", ",", regex=True).assign(
            A1=lambda t: t["A1"].str[:3]
        ).to_excel(book, sheet_name="Data", startrow=2)
        book.sheets["Data"]["A1"] = "Meter readings in kWh"
    layers = read(readings=tmp_path / "export.xlsx")
    assert_evenings(layers)
    shown = layers.readings["readings", "export.xlsx:Data"]["columns"]
    assert [tuple(each.values()) for each in shown] == [("time", "time", ""), ("A1 … C3", "value", "kWh")]


def test_tables_in_memory_and_several_files_of_one_meter_each(tmp_path):
    assert_evenings(read(settings=KW, readings=evenings().rename_axis(None)))
    for name, kw in evenings().items():
        kw.rename("kW").to_csv(tmp_path / f"{name}.csv", sep=";", decimal=",", encoding="utf-16")
    assert_evenings(read(readings=[tmp_path / f"{name}.csv" for name in IDS]))


def test_an_index_is_found_wherever_pandas_puts_it(tmp_path):
    table = evenings(60, 7).rename_axis(None)
    table = table.join(pd.DataFrame(1.0, table.index, range(200))).rename(columns=str)
    table.to_parquet(tmp_path / "kw.parquet")
    table.to_csv(tmp_path / "kw.csv")
    for file in tmp_path.iterdir():
        assert_evenings(read(readings=file))


def test_clocks_that_are_a_minute_out_or_were_never_set():
    table = long(evenings() / 4, "kwh")
    table["time"] += pd.to_timedelta(np.random.default_rng(0).integers(-70, 70, len(table)), "s")
    layers = read(readings=pd.concat([table, table[:1].assign(time=pd.Timestamp(0))]))
    assert_evenings(layers)
    assert "1970" in said(layers, "readings_skipped") and not said(layers, "readings_gaps")


def test_a_channel_is_chosen_and_two_are_not_mixed():
    both = pd.concat([long(evenings()).assign(channel="in"), long(evenings() / 7).assign(channel="out")])
    assert "layers.readings.keep" in refusal(readings=both)
    assert_evenings(read(settings={"layers.readings.keep": {"channel": "IN"}}, readings=both))


def test_a_unit_that_nothing_gives_is_not_guessed_in_silence():
    assert "4 times too low" in said(read(readings=evenings()), "readings_unit_assumed")
    billed = homes(kwh_year=[10950, 21900, 32850])
    assert "0.25 times" in said(read(billed, KW, readings=evenings() / 4), "readings_unit_doubtful")


@pytest.mark.parametrize(
    "form",
    [
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M:%S %p",
        "%d.%m.%Y %H.%M",
        "%d-%b-%Y %H:%M",
        "%Y%m%d%H%M",
        "%FT%T+02:00",
    ],
)
def test_a_time_may_be_written_in_many_ways(form):
    table = evenings(30)
    layers = read(settings=KW, readings=table.set_axis(table.index.strftime(form)))
    assert_evenings(layers)
    assert "2024-01-08 to 2024-01-21" in said(layers, "readings_measured")


def test_dates_that_may_be_read_two_ways():
    week, day = (evenings(60, n, "2024-02-05").rename(lambda t: t.strftime("%d/%m/%Y %H:%M")) for n in (7, 1))
    assert "day first" in said(read(readings=week), "date_order_inferred")
    assert "date_order" in refusal(readings=day)
    layers = read(settings={"layers.readings.date_order": "mdy"}, readings=day)
    assert "from 2024-05-02" in said(layers, "readings_measured")


@pytest.mark.slow
@pytest.mark.parametrize(("start", "change"), [("2024-03-25", "2024-03-31"), ("2024-10-21", "2024-10-27")])
@pytest.mark.parametrize("written", ["local", "offset", "utc", "seconds"])
def test_a_clock_change_moves_no_hour(start, change, written):
    times = pd.date_range(start, periods=14 * 96, freq="15min", tz="Europe/Zurich")
    kw = np.outer(np.where(times.hour.isin([18, 19]), 4.0, 1.0), [1, 2, 3])
    stamps = {
        "local": times.tz_localize(None),
        "offset": times.astype(str),
        "utc": times.tz_convert("UTC"),
        "seconds": pd.Index(times.as_unit("s").asi8),
    }[written]
    table = pd.DataFrame(kw, index=stamps.rename("time"), columns=IDS)
    in_utc = written in ("utc", "seconds")
    layers = read(
        settings=KW | ({"layers.readings.time_zone": "Europe/Zurich"} if in_utc else {}), readings=table
    )
    assert_evenings(layers)
    assert change in said(layers, "readings_clock_change")
    assert not said(layers, "readings_gaps") and not said(layers, "readings_repeated")
    assert bool(said(read(settings=KW, readings=table), "readings_in_utc")) == in_utc


@pytest.mark.parametrize(
    ("spoiled", "cause"),
    [
        (long(evenings()).drop(columns="time"), "no column of dates"),
        (long(evenings().resample("D").sum()), "1,440 minutes apart"),
        (long(evenings(), "a").assign(b=1), "which column holds the readings"),
        (long(evenings().add_prefix("x")), "No meter has the id"),
        (long(-evenings()), "None of the meters"),
        (long(evenings(), "value").assign(unit="kvarh"), "'kvarh'"),
        (long(evenings())[:0], "too few rows"),
    ],
)
def test_a_fault_is_named_and_nothing_else(spoiled, cause):
    assert cause in (message := refusal(readings=spoiled)) and "demand.kva" not in message


def test_a_row_with_too_many_cells_is_refused(tmp_path):
    text = long(evenings()).to_csv(index=False).splitlines()
    text[700] += ",5"
    (tmp_path / "r.csv").write_text("\n".join(text))
    assert "more cells" in refusal(readings=tmp_path / "r.csv")


def test_meters_are_matched_by_another_column_and_without_leading_zeros():
    table = evenings().set_axis(["1", "2", "3"], axis=1).assign(Total=1.0)
    layers = read(homes(meter_no=["001", "002", "003"]), KW, readings=table)
    assert_evenings(layers)
    assert "meter_no" in said(layers, "readings_key") and "Total" in said(layers, "readings_unmatched")
