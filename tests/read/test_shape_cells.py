"""Geometry in the cells of a table."""

import json

import pandas as pd
import pytest
import shapely

from tests.read.town import UTM, assert_same, codes, customers, faults, house, mapped, read, town


def tagged(table, srid=32618):
    return shapely.set_srid(table.geometry.to_numpy(), srid)


def extended(table, **options):
    return shapely.to_wkb(tagged(table), hex=True, include_srid=True, **options)


def geojson(table):
    return shapely.to_geojson(table.to_crs(4326).geometry.to_numpy())


def with_crs(table):
    crs = {"crs": {"type": "name", "properties": {"name": UTM}}}
    return [json.dumps(shape.__geo_interface__ | crs) for shape in table.geometry]


SPELLINGS = {
    "PostGIS": ("the_geom", extended),
    "big-endian bytea": ("forma", lambda t: [f"\\x{cell.lower()}" for cell in extended(t, byte_order=0)]),
    "EWKT": ("st_asewkt", lambda t: [f"SRID=32618;{shape.wkt}" for shape in t.geometry]),
    "GeoJSON": (".geo", geojson),
    "a Feature": ("geometry", lambda t: [f'{{"type": "Feature", "geometry": {g}}}' for g in geojson(t)]),
    "projected GeoJSON": ("st_asgeojson", with_crs),
}


def save(path, table, **cells):
    plain = pd.DataFrame(table.drop(columns="geometry")).assign(**cells)
    plain.to_excel(path, index=False) if path.suffix == ".xlsx" else plain.to_csv(path, sep="\t", index=False)
    return path


@pytest.mark.parametrize("suffix", [".tsv", ".xlsx"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_layer_in_each_spelling(tmp_path, clean, spelling, suffix):
    column, write = SPELLINGS[spelling]
    for role, table in town().items():
        save(tmp_path / f"{role}{suffix}", table, **{column: write(table)})
    assert_same(read(tmp_path), clean, within_m=0.002)


def test_plain_wkb_needs_a_crs_and_a_setting_overrides_the_srid(tmp_path):
    homes = customers()
    file = save(tmp_path / "loads.tsv", homes, Shape=[f"0x{shape.wkb_hex}" for shape in homes.geometry])
    assert codes(faults(file)) == ["crs_missing"]
    assert_same(read(file, settings={"io": {"crs": UTM}}), read(customers=homes))
    save(file, homes, Shape=shapely.to_wkb(tagged(homes, 4326), hex=True, include_srid=True))
    assert_same(read(file, settings=mapped("customers", crs=UTM)), read(customers=homes))


def test_an_outline_is_preferred_to_its_middle_and_two_outlines_are_refused(tmp_path):
    roofs = customers().set_geometry([house(20 * k, 0) for k in range(5)], crs=UTM)
    file = save(tmp_path / "loads.tsv", roofs, middle=extended(customers()), roof=extended(roofs))
    assert read(file).customers.area.round().tolist() == [64] * 5
    (fault,) = faults(save(file, roofs, plot=extended(roofs), roof=extended(roofs)))
    assert "plot, roof" in fault.message
    assert len(read(file, settings=mapped("customers", columns={"wkt": "roof"})).customers) == 5


@pytest.mark.parametrize("bad", ["0101000020" + "0" * 12, '{"type": "Point"', '{"type": "Point"}', "{}", "x"])
def test_a_damaged_cell_is_refused_by_its_row(tmp_path, bad):
    (fault,) = faults(save(tmp_path / "loads.tsv", customers(), blob=[*extended(customers())[:4], bad]))
    assert (fault.code, fault.feature) == ("geometry_unreadable", "5")


def test_two_srids_are_refused(tmp_path):
    cells = shapely.to_wkb(tagged(customers(), [32618] * 4 + [32617]), hex=True, include_srid=True)
    (fault,) = faults(save(tmp_path / "loads.tsv", customers(), geom=cells))
    assert "EPSG:32617, EPSG:32618" in fault.message


def test_long_ids_are_no_shapes(tmp_path):
    file = save(tmp_path / "loads.tsv", customers(), account=[f"01000000000000000{k}" for k in range(5)])
    assert codes(faults(file)) == ["coordinates_missing"]
