"""Other ways in which utilities keep their networks. Each is a variation of the one in utility.py."""

import sqlite3
from contextlib import closing

import pandas as pd
import pytest
import shapely

import pseeds_gis
from testbed.referee.changes import SHAPE, Layer, applied, read_layers, write_layers
from tests.write.handback import utility
from tests.write.handback.test_changes import kinds, rows
from tests.write.handback.utility import CRS, KEYS, LINES_NAME, account, assert_evaluates_alike, at

pytestmark = [pytest.mark.xdist_group("handback"), pytest.mark.filterwarnings("ignore"), pytest.mark.slow]
LARGE = "ABC 4x150"
CABLES = "layers.existing_lines"


def round_trip(folder, layers, edit, adjust=lambda settings, file: None, keys=KEYS, finish=lambda file: None):
    """The changes and the warnings, once the layers with them applied are seen to evaluate as the plan."""

    def evaluated(content, name):
        finish(file := write_layers(content, folder / name))
        adjust(settings := utility.settings(file), file)
        return pseeds_gis.evaluate(settings=settings)

    edit(utility.Planner(evaluated(layers, "given.gpkg").write(folder / "plan")))
    plan = pseeds_gis.evaluate(folder / "plan")
    (file,), warned = utility.exported(plan, "changes", folder)
    changes = read_layers(file)
    assert_evaluates_alike(
        plan, evaluated(applied(read_layers(folder / "given.gpkg"), changes, keys), "after.gpkg")
    )
    return changes, " ".join(warned)


def line(*poles):
    return shapely.MultiLineString(
        [shapely.LineString([at(*p) if isinstance(p, tuple) else at(p) for p in poles])]
    )


def test_numbered_ids_codes_and_positions_of_taps(tmp_path):
    layers = utility.layers()
    numbers = {name: 100 + k for k, name in enumerate(utility.POLES)}
    for row in layers["postes"].rows:
        row["COD"] = numbers[row["COD"]]
    for row in layers["Clientes"].rows[: len(utility.CUSTOMERS)]:
        row |= {"POSTE": numbers[row["POSTE"]], "FASES": {"R-N": 4, "S-N": 2, "R-S-T-N": 7}[row["FASES"]]}
    for row in layers[LINES_NAME].rows:
        row |= {"COD": int(row["COD"][1:]), "P1": numbers[row["P1"]], "P2": numbers[row["P2"]]}
    retired = layers[LINES_NAME].rows[0] | {"COD": 70, "ESTADO": "gone"}
    layers[LINES_NAME].rows.append(retired)
    for row in layers["fusibles"].rows:
        row["TRAMO"] = int(row["TRAMO"][1:])
    for row in layers["order"].rows:
        row["TAP"] = "III"

    def domain(file):
        with closing(sqlite3.connect(file)) as database, database:
            database.execute(
                "CREATE TABLE gpkg_data_columns (table_name, column_name, constraint_name, name, mime_type, "
                "description)"
            )
            database.execute("INSERT INTO gpkg_data_columns VALUES ('Clientes', 'FASES', 'f', '', '', '')")
            database.execute(
                "CREATE TABLE gpkg_data_column_constraints (constraint_name, constraint_type, value, "
                "description, min, min_is_inclusive, max, max_is_inclusive)"
            )
            codes = [("4", "A"), ("2", "B"), ("1", "C"), ("7", "ABC")]
            database.executemany(
                "INSERT INTO gpkg_data_column_constraints VALUES ('f', 'enum', ?, ?, 0, 0, 0, 0)", codes
            )

    def edit(plan):
        plan.set("customers", account("b1"), phases="C").set("lv_lines", "3.3", conductor=LARGE)
        plan.draw("lv_lines", shapely.LineString([at("c1"), at(280, -30)]))
        # The preset's neutral voltage, one step up. The second lies between two steps.
        plan.set("transformers", "TA", tap_pu=1.025 / 0.975).set("transformers", "TB", tap_pu=1.025002)

    def adjust(settings, _):
        settings[CABLES]["drop"] = {"ESTADO": "gone"}

    changes, warned = round_trip(tmp_path, layers, edit, adjust, finish=domain)
    assert rows(changes, "Clientes")[account("b1")]["FASES"] == 1  # a code that no row had
    assert rows(changes, "order")["TA"]["TAP"] == "IV"
    assert "exactly the plan's voltage at TB." in warned
    # Beyond the highest, though that row was left out.
    assert [row["COD"] for row in changes[LINES_NAME].rows if row["change"] == "add"] == [71, 72, 73, 74]
    assert [row["COD"] for row in changes["postes"].rows] == [117] == [changes[LINES_NAME].rows[-1]["P2"]]


def test_service_cables_and_a_joined_table_of_conductors(tmp_path):
    layers, cables = utility.layers(), []
    for row in layers[LINES_NAME].rows:
        for name in ("R1", "X1", "IMAX"):
            del row[name]
    layers["tipos"] = Layer([{"CABLE": "Cu 35", "R1": 0.9, "X1": 0.35, "IMAX": 130}], None)
    for k, row in enumerate(layers["Clientes"].rows):
        row["NODO"] = f"M{k}"
        if pole := row.pop("POSTE", None):
            ends = {"from_node": utility.node_of(pole, row["TRAFO"]), "to_node": f"M{k}"}
            cables.append({"COD": f"R{k}", **ends, "length (ft)": 50.0, "r_ohm_km": 2.0})
    layers["ramales"] = Layer(cables, None)

    def adjust(settings, file):
        lines = settings[CABLES] | {"join": {"layer": "tipos", "key": "CABLE"}}
        settings[CABLES] = [lines, {"file": str(file), "layer": "ramales"}]

    def edit(plan):
        plan.set("lv_lines", "L1", conductor=LARGE).set("customers", account("a2"), node_id="BT-x1")
        plan.set("customers", account("n1"), node_id="a3")

    changes, warned = round_trip(tmp_path, layers, edit, adjust, KEYS | {"ramales": "COD"})
    moved, new = changes["ramales"].rows
    assert (moved["change"], moved["COD"], moved["from_node"], moved["to_node"]) == (
        "modify",
        "R1",
        "BT-x1",
        "M1",
    )
    assert (new["change"], new["from_node"], new["to_node"], new[SHAPE]) == ("add", "a3", "M13", None)
    assert new["length (ft)"] == pytest.approx(at("a3").distance(at(126, -66)) / 0.3048, rel=1e-3)
    assert f"no code for {LARGE}" in warned


def test_cables_in_parallel_a_switch_and_a_bank(tmp_path):
    layers = utility.layers()
    lines, units = layers[LINES_NAME].rows, layers["order"].rows
    lines.append(lines[0] | {"COD": "L1, twin", SHAPE: line("a0", (20, 1), "a1")})
    lines.append(lines[6] | {"COD": "L7b", SHAPE: line("c0", (300, 1), "c1")})
    lines[10]["ESTADO"] = "CERRADO"
    layers["chaves"] = Layer([{"COD": "S1", "line_id": "L11", "open": "yes", SHAPE: at(40, 100)}], CRS)
    for row in units:
        row |= {"FASES": "R-S-T"}
    bank = units.pop(2)
    units += [bank | {"COD": f"TC{phase}", "FASES": phase, "POT_VA": 10_000.0} for phase in "RST"]
    for row in (*lines, *layers["Clientes"].rows):
        row |= {name: "TCR" for name in ("CIRCUITO", "TRAFO") if row.get(name) == "TC"}

    def adjust(settings, file):
        settings["layers.switches"] = {"file": str(file), "layer": "chaves"}

    def edit(plan):
        plan.set("lv_lines", "L1", conductor=LARGE).delete("transformers", "TCR").set(
            "lv_lines", "L11", action="keep"
        )

    changes, _ = round_trip(tmp_path, layers, edit, adjust, KEYS | {"chaves": "COD"})
    assert kinds(changes, LINES_NAME) == {
        "L1, twin": "delete",
        "L1": "modify",
        "L10": "modify",
        "L11": "modify",
    }
    assert [row["open"] for row in changes["chaves"].rows] == ["no"]
    deleted = [name for name, kind in kinds(changes, "order").items() if kind == "delete"]
    assert deleted == ["TCR", "TCS", "TCT"]


def test_a_spreadsheet_with_commas_no_ids_and_demand_by_phase(tmp_path):
    layers, sheet = utility.layers(), tmp_path / "casas.csv"
    del layers["Clientes"]
    sheet.write_text(
        "x;y;kw_a;kw_b;kw_c\n"
        + "".join(f"{at(p).x + 5:.0f};{at(p).y + 5:.0f};1,5;0,25;\n" for p in ("a1", "b1", "c1"))
    )
    settings = utility.settings(write_layers(layers, tmp_path / "given.gpkg"))
    settings["layers.customers"] = {"file": str(sheet), "crs": CRS}
    edit = utility.Planner(pseeds_gis.evaluate(settings=settings).write(tmp_path / "plan"))
    edit.set("customers", "C2", phases="BC").draw("customers", at(85, 5), cust_id="new", kva_a=1.9)
    plan = pseeds_gis.evaluate(edit.folder)
    (file,), warned = utility.exported(plan, "changes", tmp_path)
    changes = read_layers(file)
    changed, new = changes["casas"].rows
    assert (changed["source_row"], changed["kw_a"], {changed["kw_b"], changed["kw_c"]}) == (
        3,
        "",
        {"1,5", "0,25"},
    )
    assert (new["change"], float(new["x"].replace(",", "."))) == ("add", pytest.approx(at(85, 5).x))
    assert any("source_row" in text for text in warned)
    table = pd.read_csv(sheet, sep=";", dtype=str)
    table.loc[1], table.loc[3] = ([row[name] for name in table] for row in (changed, new))
    table.to_csv(sheet, sep=";", index=False)
    after = pseeds_gis.evaluate(settings=settings)
    for name in ("kva_a", "kva_b", "kva_c"):
        assert sorted(after.customers[name]) == pytest.approx(sorted(plan.customers[name]))
