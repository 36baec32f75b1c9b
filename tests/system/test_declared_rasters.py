"""What a raster declares is honoured, and classes, small cells and thin polygons are not lost."""

import json

import numpy as np
import pytest
from scipy.io import netcdf_file

from results import read_columns

gdal = pytest.importorskip("osgeo.gdal")
osr = pytest.importorskip("osgeo.osr")
gdal.UseExceptions()

SITE = """
    [mesh]
    x = 20 100
    y = 10 50
    cells = 7 5
    [input.ground]
    file = ground.nc
    [model]
    name = shallow_water
    bed = ground
    [initial]
    h = 1
    [boundary.default]
    type = wall
    [time]
    end = 0
"""
X, Y = np.arange(5.0, 120, 10), np.arange(5.0, 70, 10)
slow = pytest.mark.verify


def plane(x, y):
    return 3 + x / 16 + y / 4


def misfit(result, ground=plane):
    cells = result.cells()
    return np.abs(cells["bed"] - ground(cells["x"], cells["y"])).max()


def save_netcdf(path, x=X, y=Y, *, order="yx", metres=1, transform=None, others=(), **attributes):
    """The plane as `elevation`. The coordinates have no attribute unless they are not in metres."""
    with netcdf_file(path, "w") as file:
        for name, values in (("x", x), ("y", y)):
            file.createDimension(name, len(values))
            coordinate = file.createVariable(name, "d", (name,))
            coordinate[:] = values / metres
            if metres != 1:
                coordinate.units = {1000: "km"}[metres]
        if transform:
            mapping = file.createVariable("spatial_ref", "i", ())
            mapping.GeoTransform, mapping.spatial_ref = transform, wkt_of("EPSG:32631")
            attributes["grid_mapping"] = "spatial_ref"
        for name in (*others, "elevation"):
            variable = file.createVariable(name, "d", tuple(order))
            values = plane(x, y[:, None]) * (name == "elevation")
            variable[:] = values if order == "yx" else values.T
            for key, value in attributes.items():
                setattr(variable, key, value)


def wkt_of(code, *options):
    system = osr.SpatialReference()
    system.SetFromUserInput(code)
    return system.ExportToWkt(list(options))


def save_grid(path, values, pixel=10, header=""):
    rows, columns = values.shape
    header = f"ncols {columns}\nnrows {rows}\nxllcorner 0\nyllcorner 0\ncellsize {pixel}{header}"
    np.savetxt(path, values, header=header, comments="")
    return {"input.ground.file": path.name}


LAYOUTS = {
    "plain axes": {},
    "transposed": {"order": "xy", "x": X[::-1]},
    "uneven": {"x": np.array([0, 30, 50, 55, 60, 62, 90, 130.0]), "y": np.array([70, 30, 25, 0.0])},
    "stale transform": {"transform": "0 10 0 70 0 -10"},
    "north first": {"y": Y[::-1]},
    "transposed and north first": {"order": "xy", "y": Y[::-1]},
    "kilometres": {"metres": 1000},
}


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[slow] * (n > 3)) for n, kind in enumerate(LAYOUTS)]
)
def test_netcdf_is_placed_by_its_own_coordinates(run, tmp_path, kind):
    save_netcdf(tmp_path / "ground.nc", **LAYOUTS[kind])
    result = run(SITE)
    assert misfit(result) < 1e-12 and result.stderr == ""


@slow
@pytest.mark.parametrize("ranks", [3, 7])
def test_a_transposed_file_of_many_tiles_gives_the_same_bits_on_any_rank_count(
    run, tmp_path, ranks
):
    save_netcdf(
        tmp_path / "ground.nc", np.linspace(120, 0, 901), np.linspace(0, 60, 701), order="xy"
    )
    settings = {"mesh.cells": "90 40", "mesh.shape": "triangle", "time.end": 0.1}
    alone, shared = run(SITE, settings), run(SITE, settings, ranks=ranks)
    assert misfit(alone) < 1e-12
    for key in ("checksum", "inputs"):
        assert shared.summary[key] == alone.summary[key]


def test_variable_picks_one_of_several(run, tmp_path):
    save_netcdf(tmp_path / "ground.nc", others=["error"])
    assert "set variable in [input.NAME] to one of: " in run(SITE, status=2).stderr
    result = run(SITE, {"input.ground.variable": "elevation"})
    assert misfit(result) < 1e-12
    assert "variable elevation, 12 x 7 pixels of 10 x 10, x = 0 to 120" in result.stdout


@slow
def test_longitudes_and_latitudes_beside_a_variable_are_not_others(run, tmp_path):
    save_grid(tmp_path / "a.asc", plane(X, Y[::-1, None]))
    options = {"outputSRS": "EPSG:2154", "creationOptions": ["WRITE_LONLAT=YES", "FORMAT=NC4"]}
    gdal.Translate(str(tmp_path / "ground.nc"), str(tmp_path / "a.asc"), **options)
    assert misfit(run(SITE)) < 1e-12


def test_depths_are_negative_elevations_but_stay_depths(run, tmp_path):
    save_netcdf(tmp_path / "ground.nc", positive="down")
    result = run(SITE, {"initial.h": "ground"})
    assert misfit(result, lambda x, y: -plane(x, y)) < 1e-12 and "counts downward" in result.stderr
    assert result.cells()["surface"] == pytest.approx(0, abs=1e-12)
    assert run(SITE, {"model.bed": "-ground"}).cells()["bed"] == pytest.approx(
        result.cells()["bed"]
    )


def test_a_netcdf_file_that_is_cut_short_is_not_filled_with_zeros(run, tmp_path):
    path = tmp_path / "ground.nc"
    save_netcdf(path)
    path.write_bytes(path.read_bytes()[:700])
    assert "cut short" in run(SITE, status=2).stderr


def test_a_missing_netcdf_driver_is_named(run, tmp_path):
    save_netcdf(tmp_path / "ground.nc")
    assert "libgdal-netcdf" in run(SITE, env={"GDAL_SKIP": "netCDF HDF5"}, status=2).stderr


def test_heights_are_in_the_unit_of_the_vertical_system(run, tmp_path):
    settings = save_grid(tmp_path / "a.asc", plane(X, Y[::-1, None]) * 3937 / 1200)
    (tmp_path / "a.prj").write_text(wkt_of("EPSG:26915+6360", "FORMAT=WKT1_ESRI"))
    result = run(SITE, settings)
    assert misfit(result) < 1e-12 and "US survey foot" in result.stderr


@pytest.mark.parametrize(
    ("name", "driver", "kind", "options", "stored"),
    [
        ("a.rst", "RST", gdal.GDT_Float32, [], -5),
        ("a.tif", "GTiff", gdal.GDT_Byte, ["PIXELTYPE=SIGNEDBYTE"], 251),
    ],
)
def test_signed_bytes_and_an_unspecified_unit_are_read(
    run, tmp_path, name, driver, kind, options, stored
):
    raster = gdal.GetDriverByName("MEM").Create("", 12, 7, 1, kind)
    raster.SetGeoTransform([0, 10, 0, 70, 0, -10])
    raster.GetRasterBand(1).Fill(stored)
    gdal.GetDriverByName(driver).CreateCopy(str(tmp_path / name), raster, options=options)
    assert set(run(SITE, {"input.ground.file": name}).cells()["bed"]) == {-5}


def test_infinity_may_mark_a_grids_gaps(run, tmp_path):
    values = np.full((7, 12), 2.0)
    values[0, 0], values[3, 5] = np.inf, -np.inf
    result = run(SITE, save_grid(tmp_path / "a.asc", values, header="\nNODATA_value -inf"))
    assert set(result.cells()["bed"]) == {2}


def test_classes_are_kept_by_nearest_and_their_blending_is_noticed(run, tmp_path):
    classes = np.where(np.indices((4, 6)).sum(axis=0) % 2, 21, 42)
    settings = {
        **save_grid(tmp_path / "a.asc", classes, pixel=30),
        "mesh.x": "0 180",
        "mesh.y": "0 120",
        "mesh.cells": "18 12",
        "model.bed": "x < 0 || 42 == ground",
    }
    assert "set sampling = nearest in [input.ground]" in run(SITE, settings).stderr
    assert run(SITE, {**settings, "model.bed": "x == 0 ? 0 : ground + (y != 0)"}).stderr == ""
    result = run(SITE, {**settings, "input.ground.sampling": "nearest"})
    assert 100 * result.cells()["bed"].sum() == 10800 and result.stderr == ""


def test_a_raster_with_a_palette_is_of_classes(run, tmp_path):
    raster = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "a.tif"), 12, 7)
    raster.SetGeoTransform([0, 10, 0, 70, 0, -10])
    palette = gdal.ColorTable()
    palette.SetColorEntry(3, (0, 99, 0))
    raster.GetRasterBand(1).SetColorTable(palette)
    raster.GetRasterBand(1).WriteArray(3 * (np.indices((7, 12)).sum(axis=0) % 2))
    del raster
    assert set(run(SITE, {"input.ground.file": "a.tif"}).cells()["bed"]) == {0, 3}


@pytest.mark.parametrize(("cells", "shape"), [("37 23", "triangle"), ("2 23", "quad")])
def test_means_over_cells_narrower_than_the_pixels_make_no_terraces(run, tmp_path, cells, shape):
    settings = save_grid(tmp_path / "a.asc", plane(X, Y[::-1, None]))
    settings |= {"input.ground.sampling": "mean", "mesh.cells": cells, "mesh.shape": shape}
    assert misfit(run(SITE, settings)) < 1e-12


def test_each_polygon_that_holds_no_centroid_is_named(run, tmp_path):
    """Of a house under a larger one, a wall, and a house off the mesh, the wall alone is lost."""
    boxes = [(22, 12, 30, 16), (20, 10, 40, 30), (53, 0, 54, 60), (200, 0, 210, 10)]
    rings = [[[w, s], [e, s], [e, n], [w, n], [w, s]] for w, s, e, n in boxes]
    features = [
        {
            "type": "Feature",
            "properties": {},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }
        for ring in rings
    ]
    (tmp_path / "a.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    result = run(SITE, {"input.ground.file": "a.json"}, ranks=3)
    (notice,) = result.summary["notices"]
    assert "feature 2, which spans x from 53 to 54" in notice
    assert result.summary["inputs"][0]["missed_features"] == [2]
    summed = {"input.ground.file": "a.json", "model.bed": 0, "integral.built.value": "ground"}
    assert run(SITE, summed).summary["notices"] == [notice]


@slow
def test_means_on_cells_of_half_a_pixel_bring_a_flood_when_points_do(run, shared_data):
    """The reference is the same case sampled at points. Terraces would delay the flood by 6 %."""
    settings = {"mesh.cells": "1344 352", "time.end": 1200, "output.vtk": "no"}
    result = run(shared_data / "boscastle" / "slow.ini", settings, ranks=2, timeout=900)
    flow = read_columns(result.directory / "integrals.csv")
    arrived = np.abs(flow["village.volume_rate"]) > 13.6
    assert flow["time"][arrived.argmax()] == pytest.approx(1097, rel=0.01)
