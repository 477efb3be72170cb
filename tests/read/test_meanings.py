"""Columns mean what they say, or the run says that it does not know."""

import pandas as pd
import pytest

from tests.read.test_columns import demands, homes, wires
from tests.read.town import as_rows, at, by_id, codes, customers, faults, house, layer, mapped, read

KVA = {"demand": {"kva": 2.0}}


def said(layers, code):
    return " ".join(finding.message for finding in layers.findings if finding.code == code)


def reading(layers, role):
    (found,) = (entry for (of, _), entry in layers.readings.items() if of == role)
    return {c["column"]: (c["field"], c["unit"]) for c in found["columns"]}, found["unused"]


def with_lines(settings=None, **columns):
    return read(customers=customers(), existing_lines=wires(**columns), settings=settings)


def with_units(**columns):
    return read(customers=customers(), existing_transformers=homes(**columns))


@pytest.mark.parametrize("name", ["kVAr", "KVAR", "Q (kvar)"])
def test_reactive_power_is_no_load_on_phase_r(name):
    layers = read(customers=homes(kW=[4.0], fase=["B"], **{name: [3.0]}))
    assert demands(layers) == [[0, 5, 0]]


@pytest.mark.parametrize("name", ["kVAs", "kWs", "KWT", "No. de", "generation", "monthly_kw"])
def test_a_name_is_not_guessed_from_its_letters_or_its_start(name):
    layers = read(customers=homes(**{name: [7]}), settings=KVA)
    assert reading(layers, "customers") == ({}, [name]) and demands(layers) == [[2, 0, 0]]


def test_phases_run_together_are_read_beside_one_another():
    assert demands(read(customers=homes(KVAR=[1], KVAS=[2], KVAT=[3]))) == [[1, 2, 3]]


@pytest.mark.parametrize("guess", ["demand", "demanda_kv", "PEAKKVA"])
def test_a_guess_gives_way_to_an_exact_name(guess):
    assert demands(read(customers=homes(**{guess: [9]}, kw=[0.95]))) == [[1, 0, 0]]


def test_a_quantity_with_a_name_cut_short_is_read_with_a_warning(tmp_path):
    homes(kva=[1], generation=[4.0]).to_file(tmp_path / "customers.shp")
    layers = read(tmp_path)
    assert layers.customers.pv_kw[0] == 4 and "generation_kw" in said(layers, "column_guessed")


@pytest.mark.parametrize(
    ("columns", "reactance"),
    [
        ({"x0": [718000.0], "y0": [644000.0], "x1": [718010.0], "y1": [644000.0]}, -1),
        ({"X1": [3.2], "Y1": [6.5], "r_ohm_km": [0.6]}, -1),
        ({"R1": [0.6], "X1": [718000.0], "Y1": [644000.0]}, -1),
        ({"R1": [0.6], "X1": [0.09]}, 0.09),
    ],
)
def test_an_easting_is_no_reactance(columns, reactance):
    assert with_lines(**columns).existing_lines.x_ohm_km.fillna(-1)[0] == reactance


def test_the_reading_gives_each_columns_field_and_unit():
    columns = {"Length (ft)": [32.8], "r1": [0.0006], "imax": ["0.15 kA"], "Zona": ["N"], "owner": ["us"]}
    layers = with_lines(mapped("existing_lines", keep={"owner": "us"}), **columns)
    assert reading(layers, "existing_lines") == (
        {
            "Length (ft)": ("length_m", "ft"),
            "r1": ("r1_ohm_km", "ohms per metre"),
            "imax": ("ampacity_a", "kA"),
            "owner": ("keep", ""),
        },
        ["Zona"],
    )


@pytest.mark.parametrize(
    "columns",
    [
        {"LIFECYCLESTATUS": ["In Service", "Out of Service", "Proposed Install"]},
        {"Estado": ["En servicio", "Fuera de servicio", "Proyectada"]},
        {"SITUAÇÃO": ["Ativo", "Desligado", "Removido"]},
        {"ENABLED": [1, 0, 1], "lifecycle": ["existing", "existing", "abandoned"]},
        {"out_of_service": ["no", "yes", None], "status": ["existing", "existing", "new"]},
        {"status": ["Closed", "Open", "Closed"], "is_proposed": [False, False, True]},
        {"NormalPosition": ["NC", "NO", "NC"], "Retired": ["N", "N", "Y"]},
        {"closed": [True, False, True], "estado_operativo": ["activo", "activo", "retirado"]},
    ],
)
def test_lines_that_are_off_are_open_and_those_that_do_not_stand_are_left_out(columns):
    layers = with_lines(id=list("abc"), **columns)
    assert layers.existing_lines.set_index("line_id").open.to_dict() == {"a": False, "b": True}
    assert "left out" in said(layers, "not_in_service") and "column_unread" not in codes(layers.findings)


def test_a_state_of_repair_leaves_every_line_in():
    layers = with_lines(estado=["Nuevo", "Bueno", "Malo"])
    assert len(layers.existing_lines) == 3 and "estado" in said(layers, "column_unread")


@pytest.mark.parametrize("spec", [{"columns": {"status": ""}}, {"keep": {"status": "proposed"}}])
def test_the_project_overrules_a_status(spec):
    layers = with_lines(mapped("existing_lines", **spec), status=["proposed"], in_service=[False])
    assert len(layers.existing_lines) == 1 and "column_unread" not in codes(layers.findings)


def test_columns_that_change_nothing_are_not_warned_of():
    layers = with_lines(Installed=["1998-04-01"], n_circuits=[1], owner=["us"], r_ohm_km=[0.6])
    assert "column_unread" not in codes(layers.findings)


def test_codes_are_named_and_can_be_translated():
    assert "'7'" in said(with_lines(LIFECYCLE=[3, 7]), "column_unread")
    spec = {"columns": {"status": "LIFECYCLE"}, "values": {"status": {"3": "existing", "7": "new"}}}
    assert len(with_lines(mapped("existing_lines", **spec), LIFECYCLE=[3, 7]).existing_lines) == 1


@pytest.mark.parametrize(
    "columns",
    [{"Account status": ["Active", "Cut off"]}, {"sit_ativ": ["AT", "DS"]}, {"desconectado": ["no", "sí"]}],
)
def test_customers_who_are_cut_off_are_named_and_keep_their_footprint(columns):
    layers = read(customers=layer([house(0, 0), house(20, 0)], id=["a", "b"], **columns), settings=KVA)
    assert list(by_id(layers).index) == ["a"] and len(layers.buildings) == 2
    assert ": b." in said(layers, "not_in_service")


def test_customers_who_are_not_yet_connected_are_new():
    assert read(customers=homes(kva=[1, 1], connected=["yes", "no"])).customers.status.tolist() == [
        "existing",
        "new",
    ]


def test_a_layer_of_nothing_but_cut_off_customers_is_planned():
    layers = read(customers=homes(kva=[1, 1], estado=["inactivo"] * 2))
    assert len(layers.customers) == 2 and "even so" in said(layers, "not_in_service")


def test_only_transformers_in_service_stand():
    layers = with_units(id=list("abc"), kva=[50] * 3, Situacao=["Existente", "Projetado", "Desativado"])
    assert layers.existing_transformers.trafo_id.tolist() == ["a"]


def test_poles_in_a_table_of_nodes_get_no_demand():
    layers = read(customers=homes(id=list("abc"), TipoPunto=["Cliente", "Poste", "Trafo"]), settings=KVA)
    assert list(by_id(layers).index) == ["a"] and "TipoPunto" in said(layers, "not_customers")
    layers = read(customers=homes(service_type=["pole", "buried"]), settings=KVA)
    assert len(layers.customers) == 2 and "taken as customers" in said(layers, "not_customers")


@pytest.mark.parametrize("columns", [{"S (MVA)": [0.25]}, {"RATEDKVA": [250]}, {"Potencia nominal": [250]}])
def test_spellings_of_a_rating(columns):
    assert with_units(**columns).existing_transformers.kva[0] == 250


def test_phases_under_another_heading_are_read_unless_they_are_codes():
    assert read(customers=homes(kva=[1, 1], PhaseDesignation=["C", "BN"])).customers.phases.tolist() == [
        "C",
        "B",
    ]
    assert "PHASE_CODE" in said(read(customers=homes(kva=[1, 1], PHASE_CODE=[4, 7])), "column_unread")


@pytest.mark.parametrize("name", ["parallel", "NumParallel", "conductores_por_fase", "Cabos em paralelo"])
def test_spellings_of_cables_in_parallel(name):
    assert with_lines(**{name: [2, None, 0]}).existing_lines.parallel.tolist() == [2, 1, 1]


@pytest.mark.parametrize("columns", [{"parallel": ["yes"]}, {"n_circuits": [2]}, {"SWITCH_POS": ["K"]}])
def test_what_is_not_plain_is_named(columns):
    layers = with_lines(**columns)
    assert next(iter(columns)) in said(layers, "column_unread") and layers.existing_lines.parallel[0] == 1


@pytest.mark.parametrize("name", ["dwellings", "Nº viviendas", "QTD_DOMICILIOS", "households"])
def test_a_block_has_the_demand_of_its_dwellings(name):
    layers = read(customers=homes(kva=[None, None, 30], **{name: [None, 6, 10]}), settings=KVA)
    assert demands(layers) == [[2, 0, 0], [4, 4, 4], [10, 10, 10]]
    assert layers.customers.dwellings.tolist() == [1, 6, 10]


def test_the_dwellings_of_a_group_add_up():
    parts = layer([house(0, 0), house(8, 0), house(16, 0)], plot="p", flats=[2, 1, None])
    assert demands(read(customers=parts, settings=KVA | mapped("customers", group_by="plot"))) == [[6, 0, 0]]


def test_spellings_of_a_bus_are_one_node_and_give_a_loads_phase():
    lines = wires(bus1=["src.1.2.3", "MID.1.2.3.4"], bus2=["Mid.1.2.3", "end.1.2.3"])
    layers = read(customers=homes(kva=[1], bus=["END.3"]), existing_lines=lines)
    found = layers.existing_lines
    assert found.to_node[0] == found.from_node[1] and layers.customers.node_id[0] == found.to_node[1]
    assert demands(layers) == [[0, 0, 1]]


@pytest.mark.parametrize(
    "ends",
    [
        {"bus1": ["12", "12.1"], "bus2": ["12.1", "12.2"]},
        {"from_node": ["aB", "x", "y"], "to_node": ["w", "z", "Ab"]},
    ],
)
def test_nodes_that_only_look_alike_stay_apart(ends):
    assert "node_spellings" not in codes(with_lines(**ends).findings)


@pytest.mark.parametrize(
    "columns",
    [
        {"r_ohm_km": [0.6] * 3, "x_ohm_km": [0.1, 0.1, 85]},
        {"conductor": ["a"], "x_ohm_km": [40.0]},
        {"R1 (ohm/m)": [0.64]},
        {"r_ohm_km": [0.6, 0.6, 3.0], "ampacity_a": [150, 150, 900]},
    ],
)
def test_wires_against_physics(columns):
    count = len(next(iter(columns.values())))
    lines = wires(**columns).assign(geometry=wires(id=range(count)).scale(3, 3, origin=at(0, 0)))
    assert "value_implausible" in codes(read(customers=customers(), existing_lines=lines).findings)


@pytest.mark.parametrize(
    "columns",
    [
        {"kva": [2], "kw": [5]},
        {"kw": [0.5], "kwh_year": [9000]},
        {"kva": [400], "phases": ["B"]},
        {"kva": [2, 2], "dwellings": [1, 12]},
    ],
)
def test_a_customers_columns_against_one_another(columns):
    assert codes(read(customers=homes(**columns)).findings).count("value_implausible") == 1


def test_a_join_that_matches_few_rows_is_one_warning(tmp_path):
    as_rows(homes(meter=[f"M{i}" for i in range(40)])).to_csv(tmp_path / "customers.csv", index=False)
    pd.DataFrame({"meter": ["M1", "M2"], "kva": [1, 1]}).to_csv(tmp_path / "bills.csv", index=False)
    spec = mapped("customers", file="customers.csv", crs="32618", join={"file": "bills.csv", "key": "meter"})
    layers = read(base=tmp_path, settings=KVA | spec)
    assert [f.code for f in layers.findings if f.severity == "warning"] == [
        "join_unmatched",
        "demand_defaulted",
    ]
    assert "38 of its 40" in said(layers, "join_unmatched")


def test_a_catalogue_in_two_currencies_is_refused(tmp_path):
    (tmp_path / "fuses.csv").write_text("rating_a,cost\n63,70 USD\n100,180000 TZS\n")
    (fault,) = faults(customers=customers(), base=tmp_path, settings={"catalogue": {"fuses": "fuses.csv"}})
    assert fault.code == "currencies_mixed" and "TZS" in fault.message
