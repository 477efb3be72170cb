import math

import pytest

from tests.read.town import (
    assert_same,
    at,
    by_id,
    codes,
    customers,
    faults,
    house,
    layer,
    line,
    mapped,
    read,
    town,
    write_town,
)


def homes(**columns):
    count = len(next(iter(columns.values())))
    return layer([at(10 * i, 0) for i in range(count)], **columns)


def demands(layers):
    return layers.customers[["kva_a", "kva_b", "kva_c"]].round(6).to_numpy().tolist()


def wires(**columns):
    count = len(next(iter(columns.values())))
    return layer([line((10 * i, 0), (10 * i + 10, 0)) for i in range(count)], **columns)


@pytest.mark.parametrize(
    "names",
    [
        ("Código", "Demanda_kVA", "FASES"),
        ("ID_CLIENTE", "Carga (kVA)", "Fase"),
        ("customer_id", "Demand kVA", "Phase"),
    ],
)
@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_column_names_in_three_languages_and_cut_to_ten(tmp_path, clean, names, suffix):
    renamed = customers().rename(columns=dict(zip(("cust_id", "kva", "phases"), names, strict=True)))
    assert_same(read(write_town(tmp_path, suffix, town() | {"customers": renamed})), clean)


@pytest.mark.parametrize("name", ["potencia_k", "Demanda (k", "kva_phase_"])
def test_a_cut_name_with_two_meanings_is_not_guessed(name):
    assert codes(faults(customers=homes(**{name: [4.0]}))) == ["column_ambiguous"]


def test_a_mapped_name_finds_its_cut_column():
    layers = read(
        customers=homes(MAXIMUM_DE=[4.0]), settings=mapped("customers", columns={"kva": "maximum_demand"})
    )
    assert demands(layers) == [[4, 0, 0]]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["A", "an", "CAN", "B-N", "ABCN", "c, a", "Fase B"], ["A", "A", "AC", "B", "ABC", "AC", "B"]),
        (["R", "S", "T", "R/S/T", "TRN"], ["A", "B", "C", "ABC", "AC"]),
        (["L1", "L2-N", "L1L3", "L1/L2/L3", "L3+PEN"], ["A", "B", "AC", "ABC", "C"]),
        (["R", "Y", "B", "RYB"], ["A", "B", "C", "ABC"]),
        (["1", "2", "3", "1/2/3"], ["A", "B", "C", "ABC"]),
    ],
)
def test_spellings_of_phases(written, meant):
    found = read(customers=homes(phases=written, kva=[3] * len(written))).customers
    assert found.phases.tolist() == meant and found.phases_given.all()


def test_a_bare_number_is_a_count_or_a_phase_as_the_setting_says():
    table = homes(phases=[1.0, 2.0, 3.0], kva=[6] * 3)
    assert codes(faults(customers=table)) == ["phases_ambiguous"]
    counted = read(customers=table, settings={"io": {"phase_numbers": "count"}})
    assert demands(counted) == [[6, 0, 0], [3, 3, 0], [2, 2, 2]] and not counted.customers.phases_given.any()
    named = read(customers=table, settings={"io": {"phase_numbers": "phase"}})
    assert demands(named) == [[6, 0, 0], [0, 6, 0], [0, 0, 6]]


@pytest.mark.parametrize("column", [{"n_fases": [1, 2, 3]}, {"fases": ["Monofásico", "2F", "three-phase"]}])
def test_counts_that_need_no_setting(column):
    assert read(customers=homes(kva=[6] * 3, **column)).customers.phases.tolist() == ["A", "AB", "ABC"]


@pytest.mark.parametrize("written", ["D", "AA", "N", "4", "AR"])
def test_phases_that_are_none(written):
    assert codes(faults(customers=homes(phases=[written], kva=[1]))) == ["phases_unknown"]


def test_a_large_load_without_phases_is_three_phase():
    assert demands(read(customers=homes(kva=[10, 12]))) == [[10, 0, 0], [4, 4, 4]]
    assert demands(read(customers=homes(kva=[6]), settings={"demand": {"three_phase_above_kva": 5}})) == [
        [2] * 3
    ]


def test_each_row_takes_the_first_demand_that_it_has():
    blank = [None] * 7
    columns = {
        name: list(blank) for name in ("kva_b", "kw_c", "kva", "kw", "kwh_month", "kwh_year", "tarifa")
    }
    for row, (name, value) in enumerate(zip(columns, (2, 1.9, 3, 3.8, 346.75, 8322, "Shop"), strict=True)):
        columns[name][row] = value
    columns["kva"][3] = 0
    settings = {"demand": {"load_factor": 0.25, "by_class": {"shop": 7}}}
    # At a power factor of 0.95: 346.75 kWh / 730 h / 0.25 = 1.9 kW, and 8322 kWh / 8760 h / 0.25 = 3.8 kW.
    expected = [[0, 2, 0], [0, 0, 2], [3, 0, 0], [4, 0, 0], [2, 0, 0], [4, 0, 0], [7, 0, 0]]
    assert demands(read(customers=homes(**columns), settings=settings)) == expected


def test_a_rows_own_power_factor_and_an_assumed_load_factor():
    layers = read(customers=homes(kwh_year=[2628.0], pf=[0.8]))
    assert demands(layers) == [[1.25, 0, 0]] and "load_factor_assumed" in codes(layers.findings)


def test_the_default_fills_blanks_but_not_zeros():
    layers = read(customers=homes(id=["a", "b"], kva=[0, None]), settings={"demand": {"kva": 1.5}})
    assert demands(layers) == [[0, 0, 0], [1.5, 0, 0]]
    assert [(f.code, f.feature) for f in layers.findings] == [("demand_defaulted", "b")]
    assert codes(faults(customers=homes(kva=[0, None]))) == ["demand_missing"]


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"demanda": [2]}, "unit_assumed"),
        ({"consumo": [200]}, "demand_column_unused"),
        ({"kva": [4500]}, "demand_doubtful"),
        ({"kva": [5], "kva_a": [2]}, "demand_conflict"),
        ({"kva_a": [2], "phases": ["B"]}, "phases_conflict"),
        ({"kva": [1], "status": ["DS"]}, "value_unknown"),
    ],
)
def test_doubts_about_a_customer_are_reported(columns, code):
    assert code in codes(read(customers=homes(**columns), settings={"demand": {"kva": 1}}).findings)


def test_mapping_of_columns_values_units_and_defaults():
    table = homes(W=[1900, 950], kw=[9, 9], F=[7, 9], fixed=["Sí", None])
    spec = {
        "columns": {"kw": "w", "phases": "F", "locked": "fixed"},
        "values": {"phases": {"7": "BC", "*": "C"}},
        "scale": {"kw": 0.001},
        "defaults": {"status": "new"},
    }
    layers = read(customers=table, settings=mapped("customers", **spec))
    assert demands(layers) == [[0, 1, 1], [0, 0, 1]]
    assert layers.customers.locked.tolist() == [True, False] and set(layers.customers.status) == {"new"}


def test_a_mapped_demand_column_switches_off_the_recognised_ones():
    layers = read(customers=homes(kva=[9], peak=[0.95]), settings=mapped("customers", columns={"kw": "peak"}))
    assert demands(layers) == [[1, 0, 0]]


def test_a_misspelt_mapping_is_refused_with_the_right_name():
    unknown, missing = faults(
        settings=mapped("customers", columns={"phase": "phases", "kva": "kvaa"}), **town()
    )
    assert (unknown.code, missing.code) == ("column_unknown", "column_missing")
    assert "'phases'" in unknown.message and "'kva'" in missing.message


def test_repeated_and_blank_ids_never_take_another_rows():
    table = homes(id=["7", "7", "7-2", None, "C1"], kva=[1] * 5)
    layers = read(customers=table)
    assert layers.customers.cust_id.tolist() == ["7", "7-3", "7-2", "C2", "C1"]
    assert codes(layers.findings) == ["id_duplicate", "id_missing"]
    assert_same(read(customers=table.iloc[::-1]), layers)


def test_ids_stored_as_numbers_match_ids_stored_as_text():
    layers = read(customers=homes(id=[1.0, 20250001234.0], pole=[7.0, None], kva=[1, 1]))
    assert by_id(layers).pole_id.to_dict() == {"1": "7", "20250001234": ""}


def test_several_layers_of_customers_each_with_its_mapping():
    specs = [{}, {"columns": {"kw": "lamp_w"}, "scale": {"kw": 0.001}}]
    layers = read(
        customers=[customers(), homes(id=["lamp"], lamp_w=[95])], settings={"layers": {"customers": specs}}
    )
    assert len(layers.customers) == 6 and by_id(layers).loc["lamp", "kva_a"] == pytest.approx(0.1)


def test_sequence_impedances_become_phase_and_neutral():
    table = wires(
        R1=[0.446, 0.868], X1=[0.071, 0.092], R0=[1.505, 0.76], X0=[0.083, 0.092], fases=["N", None]
    )
    layers = read(customers=customers(), existing_lines=table)
    found = layers.existing_lines[["r_ohm_km", "x_ohm_km", "rn_ohm_km", "xn_ohm_km"]].to_numpy()
    assert found.ravel() == pytest.approx([0.446, 0.071, 0.353, 0.004, 0.868, 0.092, 0, 0])
    assert layers.existing_lines.phases.tolist() == ["", "ABC"]
    assert "neutral_negative" in codes(layers.findings)


def test_a_transformers_total_loss_tap_and_lock():
    table = homes(POT_NOM=[75], PER_FER=[334], PER_TOT=[1661], TAP=[1.045], locked=[1], uk_pct=[0])
    unit = read(customers=customers(), existing_transformers=table).existing_transformers.iloc[0]
    assert unit[["kva", "no_load_w", "load_loss_w", "source_pu", "locked"]].tolist() == [
        75,
        334,
        1327,
        1.045,
        True,
    ]
    assert math.isnan(unit.uk_pct)
    assert codes(faults(customers=customers(), existing_transformers=table.assign(TAP=3.5))) == [
        "value_out_of_range"
    ]


def test_poles_sites_and_obstacles():
    layers = read(
        customers=customers(),
        poles=homes(existing=["no", None, None], estado=[None, "Proyectado", None], max_drops=[4, None, 0]),
        sites=homes(rule=["Force", "prohibido", None], cost=[None, 0, "250"]),
        obstacles=[layer([house(0, 20)]), wires(crossing_cost=[None, 50])],
        settings={"layers": {"obstacles": [{}, {"crossing_cost": 900}]}},
    )
    assert layers.poles.existing.tolist() == [False, False, True]
    assert layers.poles.max_drops.fillna(-1).tolist() == [4, -1, 0]
    assert (layers.sites.rule.tolist(), layers.sites.cost.tolist()) == (["force", "forbid", ""], [0, 0, 250])
    assert sorted(layers.obstacles.crossing_cost) == [50, 900, math.inf]


def test_all_faults_are_reported_in_one_run(tmp_path):
    found = faults(
        customers=homes(id=["a", "b", "c"], kva=["-1", "x", "1e308"], phases=["A", "B", "Q"]),
        streets=town()["streets"].set_crs(None, allow_override=True).assign(cost_factor=-2),
        poles=tmp_path / "absent.shp",
        sites=homes(rule=["perhaps"]),
        settings={"catalogue": {"conductors": "absent.csv"}},
    )
    assert sorted((f.code, f.feature) for f in found) == [
        ("crs_missing", ""), ("file_missing", ""), ("file_missing", ""), ("not_a_number", "b"),
        ("phases_unknown", "c"), ("value_out_of_range", "a"),
        ("value_out_of_range", "c"), ("value_out_of_range", "main"),
        ("value_out_of_range", "side"), ("value_unknown", "row 1"),
    ]  # fmt: skip


def test_a_fault_in_every_row_is_counted_not_listed():
    found = faults(customers=homes(kva=[-1] * 200))
    assert len(found) == 11 and "190 more" in found[-1].message


def test_phases_as_colours_and_words_for_unknown():
    cells = ["Yellow phase", "Red-Blue", "Unknown", "sin dato", "N.D."]
    found = by_id(read(customers=customers().assign(cust_id=list("abcde"), phases=cells))).sort_index()
    assert found.phases.where(found.phases_given, "").tolist() == ["B", "AC", "", "", ""]
