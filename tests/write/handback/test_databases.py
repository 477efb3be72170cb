"""The file geodatabase and PostGIS: as the source of layers, and as the place that a plan goes to."""

import logging
import subprocess
import sys
import traceback
from dataclasses import replace

import pytest
import shapely
from psycopg import sql

import pseeds_gis
from pseeds_gis.read.files.address import database_at
from testbed.referee.changes import SHAPE, Layer, applied, read_layers, write_layers
from tests.conftest import ROOT
from tests.write.handback import utility
from tests.write.handback.utility import ACCOUNT, KEYS, LINES_NAME, TEXT, assert_evaluates_alike, exported
from tests.write.outcomes import contents, refused

pytestmark = [pytest.mark.xdist_group("handback"), pytest.mark.filterwarnings("ignore"), pytest.mark.slow]
CHANGES_ONLY = {"output.changes_only": True}
_TYPES = {bool: "boolean", int: "bigint", float: "float8", str: "text"}


def as_layers(source, plan):
    """How a plan's own layers are read as a network that stands."""

    def layer(name, **more):
        return {"file": str(source), "layer": name, **more}

    gone = {"action": "remove"}
    lines = {
        "columns": {"open": "action", "length_m": "wire_m"},
        "values": {"open": {"open": True, "*": False}},
    }
    units = {"columns": {"load_loss_w": "load_w"}, "drop": gone}
    people = {
        "columns": {"status": "served"},
        "values": {"status": {"true": "existing", "1": "existing", "*": "new"}},
    }
    return utility.SETTINGS | {
        "preset": "overhead-400",
        "economics": plan.summary["settings"]["economics"],  # its load curve came from the yearly energy
        "layers.existing_lines": layer("lv_lines", drop=gone, **lines),
        "layers.existing_transformers": layer("transformers", **units),
        "layers.customers": layer("customers", **people),
    }


def store(connection, layers, schema="public"):
    """With nothing of the planner's, as the utility's own loader would."""
    for name, layer in layers.items():
        table, frame = sql.Identifier(schema, name), layer.frame()
        kinds = {column: type(cell) for row in layer.rows for column, cell in row.items() if cell is not None}
        kinds.pop(SHAPE)
        # PostgreSQL itself has a column xmin, and no room for long names.
        kinds = {c: kind for c, kind in kinds.items() if c != "xmin" and len(c.encode()) < 64}
        columns = [
            sql.SQL("{} {}").format(sql.Identifier(c), sql.SQL(_TYPES[kind])) for c, kind in kinds.items()
        ]
        connection.execute(sql.SQL("DROP TABLE IF EXISTS {}").format(table))
        connection.execute(
            sql.SQL("CREATE TABLE {} ({}, forma geometry)").format(table, sql.SQL(",").join(columns))
        )
        with connection.cursor().copy(sql.SQL("COPY {} FROM STDIN").format(table)) as copy:
            for row in layer.rows:
                shape = shapely.to_wkb(
                    shapely.set_srid(row[SHAPE], frame.crs.to_epsg()), True, include_srid=True
                )
                copy.write_row([*(row.get(column) for column in kinds), shape])


def fetch(connection, name, shape, schema="public", without=()):
    cursor = connection.execute(sql.SQL("SELECT * FROM {}").format(sql.Identifier(schema, name)))
    rows = [dict(zip([column.name for column in cursor.description], row, strict=True)) for row in cursor]
    for row in rows:
        row[SHAPE] = shapely.from_wkb(row.pop(shape))
        for column in without:
            del row[column]
    return Layer(rows, f"EPSG:{shapely.get_srid(rows[0][SHAPE])}" if rows else None)


def tables(server, database):
    with server.connect(database) as connection:
        found = connection.execute("SELECT f_table_schema, f_table_name FROM geometry_columns").fetchall()
        count = sql.SQL("SELECT count(*) FROM {}")
        return {
            ".".join(name): connection.execute(count.format(sql.Identifier(*name))).fetchone()[0]
            for name in found
        }


def with_twin_names(plan):
    """Own columns whose names differ only in case, which no file of layers could have brought."""
    return replace(
        plan, customers=plan.customers.assign(Note="upper", note="lower", big=ACCOUNT + 7, nul="a\0b")
    )


def test_a_plan_in_a_geodatabase_evaluates_as_the_plan_does(case, tmp_path):
    (folder,), warned = exported(with_twin_names(case.plan), "gdb", tmp_path)
    assert folder == tmp_path / "plan.gdb"
    assert_evaluates_alike(case.plan, pseeds_gis.evaluate(settings=as_layers(folder, case.plan)))
    row = read_layers(folder)["customers"].rows[0]
    assert list(row.values()).count(TEXT) == len(utility.HOSTILE)
    assert (row["Note"], row["note_2"], row["big"], row["nul"]) == ("upper", "lower", str(ACCOUNT + 7), "a␀b")
    assert all(
        any(repr(name) in text for text in warned) for name in ("select", "note", utility.LONG + " two")
    )


def test_layers_from_a_geodatabase_get_their_changes_in_one(tmp_path):
    layers = utility.layers()
    layers["red"], layers["trafos"] = layers.pop(LINES_NAME), layers.pop("order")
    for row in (row for layer in layers.values() for row in layer.rows):
        for name in row.keys() & set(utility.HOSTILE):
            row["nota"] = row.pop(name)
    options = {"layer_options": {"TARGET_ARCGIS_VERSION": "ARCGIS_PRO_3_2_OR_LATER"}, "driver": "OpenFileGDB"}
    for name, layer in layers.items():
        layer.frame().to_file(tmp_path / "utility.gdb", layer=name, **options)
    names = {LINES_NAME: "red", "order": "trafos"}
    today = pseeds_gis.evaluate(settings=utility.settings(tmp_path / "utility.gdb", names=names))
    plan = utility.planned(today, tmp_path / "plan")
    (folder,) = plan.export("gdb", tmp_path, settings=CHANGES_ONLY)
    changes = {name.removesuffix("_changes"): layer for name, layer in read_layers(folder).items()}
    for row in (row for layer in changes.values() for row in layer.rows):
        row |= {name: int(row[name]) for name in ("CUENTA", "SERIE") if row.get(name)}
    keys = {names.get(name, name): key for name, key in KEYS.items()}
    after = applied(read_layers(tmp_path / "utility.gdb"), changes, keys)
    assert {row["nota"] for row in after["Clientes"].rows} == {TEXT}
    file = write_layers(after, tmp_path / "after.gpkg")
    assert_evaluates_alike(plan, pseeds_gis.evaluate(settings=utility.settings(file, names=names)))


def test_a_geodatabase_is_shelved_with_its_plan_and_never_replaces_an_input(case, tmp_path):
    case.plan.write(tmp_path)
    (folder,) = case.plan.export("gdb", tmp_path)
    before = contents(folder)
    again = pseeds_gis.evaluate(settings=as_layers(folder, case.plan))
    with refused("output_is_input"):
        again.export("gdb", tmp_path, overwrite=True)
    case.today.write(tmp_path, overwrite=True)
    assert contents(tmp_path / "outdated-exports" / "plan.gdb") == before and not folder.exists()


def test_a_plan_in_postgis_evaluates_as_the_plan_does(case, server, database):
    schema = 'plan "A"; 100%: ñ'
    url = server.url(database, server.password, "&schema=plan%20%22A%22%3B%20100%25%3A%20%C3%B1")
    with_twin_names(case.plan).export("postgis", url)
    assert_evaluates_alike(case.plan, pseeds_gis.evaluate(settings=as_layers(url, case.plan)))
    with server.connect(database) as connection:
        row = fetch(connection, "customers", "geom", schema).rows[0]
    assert list(row.values()).count(TEXT) == len(utility.HOSTILE)
    assert [row[name] for name in utility.HOSTILE[:2]] == [TEXT, TEXT]
    assert (row["Note"], row["note"], row["big"], row["nul"]) == ("upper", "lower", ACCOUNT + 7, "a␀b")
    assert tables(server, database)[f"{schema}.lv_lines"] == len(case.plan.lv_lines)


def test_layers_from_postgis_get_their_changes_there(server, database, tmp_path):
    url, layers = server.url(database, server.password), utility.layers()
    for row in layers["Clientes"].rows:
        row |= {"Nota": "upper", "nota": "lower"}
    with server.connect(database) as connection:
        store(connection, layers)
        plan = utility.planned(pseeds_gis.evaluate(settings=utility.settings(url)), tmp_path / "plan")
        plan.export("postgis", url, settings=CHANGES_ONLY)
        given = {name: fetch(connection, name, "forma") for name in KEYS}
        changes = {}
        for name in KEYS:
            ending = "_2" * ("geom" in layers[name].rows[0])
            changes[name] = fetch(connection, f"{name}_changes", f"geom{ending}", without=[f"fid{ending}"])
        after = applied(given, changes, KEYS)
        store(connection, after)
    assert {(row["select"], row["Nota"], row["nota"]) for row in after["Clientes"].rows} == {
        (TEXT, "upper", "lower")
    }
    assert {row["SERIE"] for row in after["order"].rows} == {None, ACCOUNT + 1, ACCOUNT + 3}
    assert_evaluates_alike(plan, pseeds_gis.evaluate(settings=utility.settings(url)))
    # A GeoPackage cannot tell the two names apart, and says which is which.
    changes = read_layers(plan.export("changes", tmp_path)[0])
    assert {row["nota"] for row in applied(given, changes, KEYS)["Clientes"].rows} == {"lower"}


def test_nothing_is_replaced_without_overwrite_and_a_failure_changes_nothing(case, server, database):
    url = server.url(database, server.password)
    case.plan.export("postgis", url)
    before = tables(server, database)
    with refused("output_exists", "--overwrite"):
        case.today.export("postgis", url)
    with server.connect(database) as connection:
        # The last table to be dropped has a view on it.
        connection.execute("CREATE VIEW mine AS SELECT work FROM works")
        with refused("database_failed", "view mine depends"):
            case.today.export("postgis", url, overwrite=True)
        connection.execute("DROP VIEW mine")
        # The database fails when half of the new tables are written.
        connection.execute(
            """CREATE FUNCTION refuse() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
            IF EXISTS (SELECT FROM pg_event_trigger_ddl_commands() WHERE object_identity = 'public.mv_lines')
            THEN RAISE 'disk full'; END IF; END $$;
            CREATE EVENT TRIGGER refusal ON ddl_command_end EXECUTE FUNCTION refuse()"""
        )
        with refused("database_failed", "disk full"):
            case.today.export("postgis", url, overwrite=True)
        assert tables(server, database) == before
        connection.execute("DROP EVENT TRIGGER refusal")
    replace(case.today, fuses=case.today.fuses.iloc[:0]).export("postgis", url, overwrite=True)
    after = tables(server, database)
    assert after["public.lv_lines"] == len(case.today.lv_lines) != before["public.lv_lines"]
    assert "public.fuses" in before and "public.fuses" not in after


def test_tables_are_recognised_by_name_and_are_never_written_over(samples, server, database, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", server.password)
    file, url = samples / "barrio_expansion" / "barrio_expansion.gpkg", server.url(database)
    with server.connect(database) as connection:
        store(connection, read_layers(file))
    plan, from_file = (pseeds_gis.evaluate(source, preset="colombia-208") for source in (url, file))
    assert plan.summary["after"] == from_file.summary["after"]
    before = tables(server, database)
    with refused("output_is_input", "customers"):
        plan.export("postgis", url, overwrite=True)
    assert tables(server, database) == before
    assert len(pseeds_gis.check(customers=f"{url}:public.customers").customers.columns)
    with refused("layer_missing", "customers"):
        pseeds_gis.check(customers=f"{url}:customrs")


def test_other_crs_and_a_database_without_postgis(case, server, database):
    url = server.url(database, server.password)
    odd = "+proj=tmerc +lat_0=4 +lon_0=-75.1 +k=1 +x_0=7 +ellps=GRS80"
    _, warned = exported(case.today, "postgis", url, settings={"output.crs": odd})
    assert any("WGS 84" in text for text in warned)
    with server.connect(database) as connection:
        units = fetch(connection, "transformers", "geom").frame().set_index("trafo_id")
    assert units.to_crs(utility.CRS).geometry["TA"].distance(utility.at("a0")) < 0.01
    with refused("database_without_postgis"):
        case.today.export("postgis", server.url("postgres", server.password))


@pytest.mark.parametrize("way", ["environment", "file", "service", "query", "keywords"])
def test_libpqs_ways_to_give_a_password(case, server, database, monkeypatch, tmp_path, way):
    url, file = server.url(database), tmp_path / "libpq"
    with refused("database_unreachable", "password"):
        case.today.export("postgis", url)
    if way == "environment":
        monkeypatch.setenv("PGPASSWORD", server.password)
    elif way == "file":
        file.write_text("*:*:*:planner:" + server.password.replace(":", "\\:"))
        file.chmod(0o600)
        monkeypatch.setenv("PGPASSFILE", str(file))
    elif way == "service":
        file.write_text(
            f"[gis]\nhost={server.folder}\nuser=planner\ndbname={database}\npassword={server.password}\n"
        )
        monkeypatch.setenv("PGSERVICEFILE", str(file))
        url = "postgresql://?service=gis"
    elif way == "query":
        url += "&password=" + server.password.replace("%", "%25")
    else:
        url = f"PG:host={server.folder} dbname={database} user=planner password='{server.password}'"
    case.today.export("postgis", url)
    assert tables(server, database)["public.customers"] == len(case.today.customers)


def test_no_password_is_stored_or_logged(server, database, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    for name in ("sqlalchemy", "psycopg"):
        caplog.set_level(logging.DEBUG, name)
    url = server.url(database, server.password)
    with server.connect(database) as connection:
        store(connection, utility.layers())
    plan = pseeds_gis.evaluate(settings=utility.settings(url))
    plan.write(tmp_path)
    plan.export("postgis", url + "&schema=plan")
    plan.export("changes", tmp_path)
    assert plan.summary["settings"]["layers"]["poles"][0]["file"] == server.url(database)
    assert caplog.text and "s3cret" not in caplog.text
    assert not any(b"s3cret" in content for content in contents(tmp_path).values() if content)


def test_no_error_shows_a_password(case, server, database, tmp_path):
    host = f"?host={server.folder}"
    (tmp_path / "broken.toml").write_text(
        f'[layers.poles]\nfile = "postgresql://planner:s3cret{"x" * 99}@/gis{host}'
    )
    addresses = [
        server.url(database, "s3cret-wrong"),
        server.url("absent", server.password),
        server.url(database, server.password, "&sslmode=perhaps"),
        server.url(database, server.password, "&nonsense=1"),
        f"postgresql://planner:s3@cret-s3cret@/{database}{host}",
        f"postgresql://planner:12/s3cret@/{database}{host}",
        f"postgresql://planner:%zzs3cret@/{database}{host}",
        f"postgresql://planner@/{database}{host}&password=a&s3cret",
        f"PG:host={server.folder} user=planner password='a s3cret",
    ]
    good = server.url(database, server.password)
    attempts = [lambda url=url: case.today.export("postgis", url) for url in addresses]
    attempts += [lambda url=url: pseeds_gis.check(url) for url in addresses]
    attempts += [
        lambda: pseeds_gis.check(customers=f"{good}:absent"),
        lambda: pseeds_gis.check(f"{good}:absent"),
        lambda: pseeds_gis.check(tmp_path / "broken.toml"),
        lambda: pseeds_gis.check(case.file, settings={"demand.kva": good.replace("@/", "x" * 99 + "@/")}),
        lambda: pseeds_gis.check(case.file, built=good),
        lambda: pseeds_gis.load(good),
        lambda: case.today.export("gdb", good),
        lambda: case.today.write(good),
    ]
    for number, attempt in enumerate(attempts):
        with pytest.raises(pseeds_gis.InputError) as caught:
            attempt()
        shown = "".join(traceback.format_exception(caught.value)[1:]) + repr(caught.value.findings)
        assert "s3cret" not in shown.replace('"s3cret', ""), number
    assert "s3cret" not in repr(database_at(good)) + str(database_at(good))


def test_the_command(case, server, database, tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "pseeds_gis", *map(str, arguments)]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
        assert "s3cret" not in done.stdout + done.stderr
        return done.returncode, done.stdout + done.stderr

    url, folder = server.url(database, server.password), case.plan.write(tmp_path / "plan")
    status, said = run("export", folder, "--format", "changes,gdb,postgis", "--to", url)
    assert status == 0 and "public.lv_lines" in said and "changes.gpkg" in said and "plan.gdb" in said
    status, said = run("export", folder, "--format", "postgis", url)  # without --to
    assert status == 2 and "planner@" in said
    assert run("init", url, "-o", tmp_path)[0] == 0
    project = (tmp_path / "project.toml").read_text("utf-8")
    assert server.url(database) in project and "s3cret" not in project
