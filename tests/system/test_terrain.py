"""Rasters, polygons and coordinate systems, in the formats that a GIS writes."""

import gzip
import json
import shutil
import socket

import numpy as np
import pytest

import harness

gdal = pytest.importorskip("osgeo.gdal")
gdal.UseExceptions()

WEST, SOUTH, LAMBERT = 712000, 6830000, "EPSG:2154"
SITE = f"""
    [mesh]
    x = {WEST + 2} {WEST + 38}
    y = {SOUTH + 2} {SOUTH + 26}
    cells = 9 6
    [input.terrain]
    file = terrain.tif
    [model]
    name = shallow_water
    bed = terrain
    [initial]
    surface = 40
    [boundary.default]
    type = wall
    [time]
    end = 0
"""
HOUSES = {"input.houses.file": "houses.geojson", "model.bed": "terrain + 3 * houses"}


def plane(x, y):
    return 10 + (x - WEST) / 4 + (y - SOUTH) / 8


def save_raster(path, values=None, *, crs=LAMBERT, pixel=1, driver="GTiff", edit=None, **options):
    """A sloping plane unless `values` is given, whose first row is the northern one."""
    if values is None:
        values = plane(WEST + 0.5 + np.arange(40), SOUTH + 29.5 - np.arange(30)[:, None])
    rows, columns = values.shape
    raster = gdal.GetDriverByName("MEM").Create("", columns, rows, 1, gdal.GDT_Float32)
    raster.SetGeoTransform([WEST, pixel, 0, SOUTH + rows * pixel, 0, -pixel])
    raster.GetRasterBand(1).WriteArray(values)
    if edit:
        edit(raster.GetRasterBand(1))
    gdal.Translate(str(path), raster, format=driver, outputSRS=crs, **options)


def ring(west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return [[WEST + x, SOUTH + y] for x, y in corners]


def save_houses(path, crs=LAMBERT, rings=None):
    """A house with a courtyard, and a lower one."""
    shapes = {2: rings or [ring(6, 6, 18, 18), ring(10, 10, 14, 14)], 0.5: [ring(26, 2, 30, 10)]}
    features = [
        {
            "type": "Feature",
            "properties": {"floors": floors},
            "geometry": {"type": "Polygon", "coordinates": outline},
        }
        for floors, outline in shapes.items()
    ]
    collection = {"type": "FeatureCollection", "features": features[: 1 if rings else 2]}
    if crs:
        collection["crs"] = (
            crs if isinstance(crs, dict) else {"type": "name", "properties": {"name": crs}}
        )
    path.write_text(json.dumps(collection))


def relief(result):
    cells = result.cells()
    return cells["bed"] - plane(cells["x"], cells["y"])


@pytest.mark.parametrize(
    ("name", "driver"),
    [
        ("a.tif", "GTiff"),
        ("a.tif.gz", "GTiff"),
        ("a.asc.gz", "AAIGrid"),
        *(
            pytest.param(name, driver, marks=pytest.mark.verify)
            for name, driver in {
                "a.asc": "AAIGrid",
                "a.img": "HFA",
                "a.bil": "EHdr",
                "a.nc": "netCDF",
                "a.gpkg": "GPKG",
                "a.grd": "GS7BG",
                "a.sdat": "SAGA",
                "a.xyz": "XYZ",
            }.items()
        ),
    ],
)
def test_every_raster_format_gives_the_same_ground(run, tmp_path, name, driver):
    plain = tmp_path / name.removesuffix(".gz")
    save_raster(plain, driver=driver)
    if name != plain.name:
        (tmp_path / name).write_bytes(gzip.compress(plain.read_bytes()))
        plain.unlink()
    before = set(tmp_path.iterdir())
    result = run(SITE, {"input.terrain.file": name})
    assert np.abs(relief(result)).max() < 1e-9 and result.stderr == ""
    assert result.summary.get("crs") == (None if driver == "XYZ" else LAMBERT)
    assert set(tmp_path.iterdir()) - before == {result.case, result.directory}


@pytest.mark.parametrize("name", ["houses.geojson", "houses.shp", "houses.gpkg"])
def test_polygons_give_their_attribute_inside_and_not_in_holes(run, tmp_path, name):
    save_raster(tmp_path / "terrain.tif")
    save_houses(tmp_path / "houses.geojson")
    if not (tmp_path / name).exists():
        gdal.VectorTranslate(str(tmp_path / name), str(tmp_path / "houses.geojson"))
    settings = {"input.houses.attribute": "floors", "input.houses.outside": -1}
    result = run(SITE, {**HOUSES, "input.houses.file": name, **settings})
    floors, counts = np.unique(np.round(relief(result) / 3, 6), return_counts=True)
    assert (list(floors), list(counts)) == ([-1, 0.5, 2], [44, 2, 8])
    assert result.stderr == ""


@pytest.mark.sanitize
def test_means_hold_the_volume_of_the_pixels_with_the_same_bits_on_any_rank_count(run, tmp_path):
    values = np.random.default_rng(1).random((300, 400)).astype(np.float32)
    tiles = ["TILED=YES", "BLOCKXSIZE=128", "BLOCKYSIZE=128", "COMPRESS=DEFLATE"]
    save_raster(tmp_path / "terrain.tif", values, pixel=0.1, creationOptions=tiles)
    settings = {
        "input.terrain.sampling": "mean",
        "mesh.cells": "7 5",
        "mesh.shape": "triangle",
        "boundary.default.type": "open",
        "initial.u": 1,
        "time.end": 0.3,
    }
    alone, shared = (run(SITE, settings, ranks=ranks) for ranks in (1, 3))
    assert alone.cells()["bed"].mean() == pytest.approx(
        values[40:280, 20:380].mean(dtype=float), rel=1e-9
    )
    assert shared.summary["checksum"] == alone.summary["checksum"]
    assert shared.stderr == ""


def test_scale_and_unit_of_a_band_are_applied(run, tmp_path):
    def edit(band):
        band.SetScale(0.5)
        band.SetOffset(4)
        band.SetUnitType("ft")

    save_raster(tmp_path / "terrain.tif", np.full((30, 40), 12), edit=edit)
    assert run(SITE).cells()["bed"] == pytest.approx(3.048)


def test_a_terrain_clipped_to_the_outline_is_level_to_its_edge(run, tmp_path, gmsh):
    disc = f'SetFactory("OpenCASCADE"); Disk(1) = {{{WEST + 125}, {SOUTH + 125}, 0, 100}};'
    centres = 25 * np.arange(10) - 112.5
    values = np.where(np.hypot(centres, centres[:, None]) < 100, 10, -9999)
    save_raster(tmp_path / "terrain.tif", values, pixel=25, noData=-9999)
    settings = {"mesh.file": gmsh(disc + "Mesh.MeshSizeMax = 12;")}
    alone, shared = (run(SITE, settings, ranks=ranks) for ranks in (1, 2))
    assert set(alone.cells()["bed"]) == {10}
    assert "just off its data" in alone.stderr and shared.stderr == alone.stderr


@pytest.mark.parametrize(
    ("marker", "width", "status", "message"),
    [
        (-32768, 1, 0, "pixels of -32768 are taken for a void"),
        (-32768, 5, 2, "an undeclared void of -32768"),
        (-20000, 1, 0, "pixels of -20000, which look like a void"),
    ],
)
def test_an_undeclared_void_is_caught(run, tmp_path, marker, width, status, message):
    values = np.full((8, 10), 10)
    values[2 : 2 + width, 2 : 2 + width] = marker
    save_raster(tmp_path / "a.asc", values, pixel=4, driver="AAIGrid", crs=None)
    result = run(SITE, {"model.bed": "file:a.asc", "input.terrain.file": ""}, status=status)
    assert message in result.stderr
    assert "taken for" not in message or set(result.cells()["bed"]) == {10}


REFUSALS = {
    "but the mesh is in WGS 84 / UTM zone 31N": {"mesh.crs": "EPSG:32631"},
    "a mesh must be in metres": {"mesh.crs": "EPSG:4326"},
    "is no known coordinate system": {"mesh.crs": "Lambert"},
    "but terrain.tif is in": {**HOUSES, "input.terrain.file": "terrain.tif"},
    "degrees.tif: it is in degrees": {"input.terrain.file": "degrees.tif"},
    "seem to be in degrees": {**HOUSES, "input.houses.file": "degrees.geojson"},
    "which may be in degrees": {"mesh.x": "3.1 3.2", "mesh.y": "48.5 48.6"},
    "did you mean 'floors'?": {**HOUSES, "input.houses.attribute": "floor"},
    "damaged or cut short": {"input.terrain.file": "cut.tif"},
}


@pytest.mark.parametrize("message", REFUSALS)
def test_files_that_do_not_fit_are_refused(run, tmp_path, message):
    save_raster(tmp_path / "terrain.tif")
    save_raster(tmp_path / "degrees.tif", crs="EPSG:4326")
    (tmp_path / "cut.tif").write_bytes((tmp_path / "terrain.tif").read_bytes()[:3000])
    save_houses(tmp_path / "houses.geojson", "EPSG:32631")
    save_houses(tmp_path / "degrees.geojson", None, [[[3, 48], [4, 48], [4, 49], [3, 48]]])
    assert message in run(SITE, REFUSALS[message], status=2).stderr


def test_a_mesh_that_looks_like_degrees_gets_a_notice(run):
    settings = {
        "mesh.x": "3.1 3.2",
        "mesh.y": "48.5 48.6",
        "model.bed": 0,
        "input.terrain.file": "",
    }
    assert "look like degrees" in run(SITE, settings).stderr
    assert run(SITE, {**settings, "mesh.crs": "local"}).stderr == ""


def test_network_paths_are_refused_before_anything_is_opened(run, tmp_path):
    save_raster(tmp_path / "terrain.tif")
    with socket.create_server(("127.0.0.1", 0)) as mock:
        url = f"http://127.0.0.1:{mock.getsockname()[1]}/a.tif"
        for path in (url, f"/vsicurl/{url}"):
            refusal = run(SITE, {"input.terrain.file": path}, status=2).stderr
            assert "only local files are read" in refusal
        gdal.BuildVRT(str(tmp_path / "a.vrt"), [str(tmp_path / "terrain.tif")]).FlushCache()
        mosaic = (tmp_path / "a.vrt").read_text().replace("terrain.tif", f"/vsicurl/{url}")
        (tmp_path / "a.vrt").write_text(mosaic.replace('relativeToVRT="1"', 'relativeToVRT="0"'))
        assert "merge its tiles" in run(SITE, {"input.terrain.file": "a.vrt"}, status=2).stderr
        save_houses(tmp_path / "houses.geojson", {"type": "link", "properties": {"href": url}})
        assert "only local files are read" in run(SITE, HOUSES, status=2).stderr
        mock.setblocking(False)
        with pytest.raises(BlockingIOError):
            mock.accept()


def test_without_gdal_grids_are_still_read(tmp_path):
    save_raster(tmp_path / "terrain.tif")
    save_raster(tmp_path / "a.asc", driver="AAIGrid")
    (tmp_path / "a.ini").write_text(SITE)
    check = [shutil.copy(harness.RESSAC, tmp_path), "check", "a.ini"]
    assert "need GDAL" in harness.execute(check, cwd=tmp_path, status=2).stderr
    harness.execute([*check, "--set", "input.terrain.file=a.asc"], cwd=tmp_path)


@pytest.mark.verify
@pytest.mark.parametrize("layout", ["TILED=YES", "TILED=NO"])
@pytest.mark.parametrize("sampling", ["point", "mean"])
def test_a_terrain_of_3_gigabytes_is_never_held_whole(run, tmp_path, layout, sampling):
    side = 20000
    options = [layout, "SPARSE_OK=YES"]
    driver = gdal.GetDriverByName("GTiff")
    raster = driver.Create(str(tmp_path / "terrain.tif"), side, side, 1, gdal.GDT_Float32, options)
    raster.SetGeoTransform([WEST, 1, 0, SOUTH + side, 0, -1])
    del raster
    settings = {
        "mesh.x": f"{WEST} {WEST + side}",
        "mesh.y": f"{SOUTH} {SOUTH + side}",
        "mesh.cells": "200 200",
        "input.terrain.sampling": sampling,
    }
    assert run(SITE, settings, ranks=2).summary["peak_rss_bytes"] < side**2 * 8 / 10
