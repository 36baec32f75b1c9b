"""`ressac plot` on floods, on several runs, with measurements, and for print."""

import re

import numpy as np
import pytest
from PIL import Image

from ressac import figures, plot
from ressac.common import Fault

from flood_case import CASE, GEO, X0, Y0


@pytest.fixture
def flood(run, gmsh):
    return run(CASE, {"mesh.file": gmsh(GEO)}, output="first.out")


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """drawn(*words) -> the figures that `ressac plot` would save, by name"""
    monkeypatch.chdir(tmp_path)

    def call(*words):
        found = {}
        monkeypatch.setattr(
            figures, "save", lambda figure, path, _: found.update({path.stem: figure})
        )
        plot.main([str(word) for word in words])
        return found

    return call


def pixels(image):
    """An image's values, and its pixels' x and y from (X0, Y0)."""
    left, right, bottom, top = image.get_extent()
    values = np.ma.filled(image.get_array(), np.nan)
    rows, columns = np.indices(values.shape) + 0.5
    x, y = (
        left + (right - left) * columns / values.shape[1],
        bottom + (top - bottom) * rows / len(values),
    )
    return values, x - X0, y - Y0


def test_a_flood_lies_on_its_lit_terrain(flood, drawn):
    maps = drawn(flood.directory, "--fields", "arrival_time", "--only", "map")
    axes = maps["map_arrival_time"].axes[0]
    (shade, x, _), (arrival, _, _) = map(pixels, axes.images)
    assert np.nanmin(arrival) == 0 and np.isnan(arrival[x > 23]).all()
    # The slope faces west, towards the light, so it is evenly brighter than flat ground.
    slope = shade[50:-50][(abs(x - 30) < 8)[50:-50]]
    assert np.median(slope) > 0.88 and slope.std() < 0.03
    marks = [tuple(line.get_xydata()[0] - (X0, Y0)) for line in axes.lines]
    assert marks == [(10, 5), (30, 5)] and [t.get_text() for t in axes.texts] == ["pier", "field"]


def test_zoom_arrows_and_the_colour_scale(flood, drawn):
    window = f"{X0 + 10},{X0 + 30},{Y0 - 5},{Y0 + 10}"
    options = ["--fields", "h", "--only", "map", "--time", 0]
    (figure,) = drawn(flood.directory, *options, "--zoom", window, "--arrows").values()
    image = figure.axes[0].images[-1]
    depth, x, y = pixels(image)
    assert (np.isfinite(depth) == ((x < 20) & (y > 0))).all()
    assert np.nanmax(abs(depth - (2 - 0.1 * x))) < 0.1 and image.get_clim()[1] < 1.1
    (arrows,) = figure.axes[0].collections
    assert arrows.X.max() < X0 + 20 and np.allclose(arrows.U, 0.3)
    assert np.allclose(arrows.V, 0.04 * (arrows.Y - Y0), atol=0.04)

    options += ["--zoom", "wet", "--min-depth", 1, "--no-gauges", "--logc", "--clim", "0.1,10"]
    axes = drawn(flood.directory, *options)["map_h"].axes[0]
    assert axes.get_xlim()[1] - X0 == pytest.approx(11.5, abs=1) and not axes.lines
    assert axes.images[-1].norm(1) == pytest.approx(0.5)


def test_runs_on_different_meshes_are_laid_over_each_other(flood, run, gmsh, drawn):
    settings = {"mesh.file": gmsh(GEO), "mesh.refine": 1, "initial.surface": 3, "time.end": 0.1}
    second = run(CASE, settings, ranks=2, output="second.out")
    for level, result in enumerate((flood, second)):
        (result.directory / "integrals.csv").write_text(f"time,volume\n0,{level}\n1,4\n")
    found = drawn("first.out", "second.out", "--overlay", "--fields", "h,volume")
    assert list(found) == ["profile", "gauges", "integrals", "line_axis"]
    for name in ("profile", "line_axis"):
        lines = found[name].axes[0].lines
        assert [line.get_label() for line in lines] == ["first", "second, t = 0.1 s"]
        assert [np.median(line.get_ydata()[:9]) // 1 for line in lines] == [1, 2]
    pier, field = found["gauges"].axes
    assert (pier.get_ylabel(), field.get_ylabel()) == ("pier.h (m)", "field.h (m)")
    assert (pier.lines[1].get_ydata() == second.gauges["pier.h"]).all()
    assert [line.get_ydata()[0] for line in found["integrals"].axes[0].lines] == [0, 1]
    with pytest.raises(Fault, match="one for each of first, second"):
        drawn("first.out", "second.out", "--overlay", "--labels", "a")


def test_measurements_are_converted_and_never_dropped_in_silence(flood, drawn, tmp_path, capsys):
    table = tmp_path / "seen.csv"
    table.write_text("Time [ms];pier (cm);bridge\n0;101,5;1\n100;-9999;1\n200;;1\n9000;90;1\n")
    (panel, _) = drawn("first.out/gauges.csv", "--measured", table, "--fields", "h")["gauges"].axes
    expected = [[0, 1.015], [0.1, np.nan], [0.2, np.nan]]
    assert np.allclose(panel.lines[1].get_xydata(), expected, equal_nan=True)
    assert "no curve goes with bridge" in capsys.readouterr().err

    table.write_text(f"x h\n{X0 + 5} 1.5\n")
    assert drawn("first.out", "--measured", table, "--only", "profile")["profile"].axes[0].lines[1]
    for text, words in [
        ("time,pier.h (m/s)\n0,1\n", "is in m/s; give it in m"),
        ("index,pier.h\n0,1\n", "it must be time"),
        ("time,pier.h\n0,1\n1,high\n", "seen.csv:3: "),
        ("time\tpier.h\n0\t1,250\n", "may mark decimals or thousands"),
        ("date,pier.h\n2007-06-08 14:30,1\n", "needs time.start"),
    ]:
        table.write_text(text)
        with pytest.raises(Fault, match=words):
            drawn("first.out/gauges.csv", "--measured", table)


def test_measurements_are_read_as_a_case_reads_a_table(flood, drawn, tmp_path):
    """Here in UTF-16 with a caption and a row of units, out of order, beside a broken column."""
    table = tmp_path / "seen.csv"
    rows = 'Survey\nt;note;pier;other\nms;;in;furlong\n100;"a\nb";40,5;1\n0;;41;1\n0;;42;1\n'
    table.write_text(rows, encoding="utf-16")
    (panel, _) = drawn("first.out/gauges.csv", "--measured", table, "--fields", "h")["gauges"].axes
    assert np.allclose(panel.lines[1].get_xydata(), [[0.1, 1.0287], [0, 1.0414], [0, 1.0668]])


def test_axes_follow_the_options(flood, drawn, capsys):
    options = ["--fields", "pier.h", "--xlim", "-1,2", "--logy", "--ylim", "0.1,10", "--arrows"]
    labels = ["--xlabel", "$t/T$", "--ylabel", "$\\bad{$"]
    (panel,) = drawn("first.out/gauges.csv", *options, *labels)["gauges"].axes
    assert (panel.get_xlim(), panel.get_ylim(), panel.get_yscale()) == ((-1, 2), (0.1, 10), "log")
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("$t/T$", "\\$\\bad{\\$")
    assert capsys.readouterr().err == "notice: --arrows applies to none of these figures\n"
    for bad in ("--xlim 2,1", "--logy --ylim 0,1", "--size 1", "--zoom 0,1,0,1", "--labels a"):
        with pytest.raises(Fault, match=bad.split()[0]):
            drawn("first.out", *bad.split())


def test_a_figure_for_a_journal_column(flood, ressac):
    options = ["--fields", "h", "--only", "profile", "--size", "85mm,60mm", "--format", "pdf"]
    assert ressac("plot", flood.directory, *options).stderr == ""
    content = (flood.directory / "profile.pdf").read_bytes()
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", content).groups()
    assert [float(points) * 2.54 / 72 for points in box] == pytest.approx([8.5, 6])
    assert b"/Type3" not in content and b"/Subtype /Image" not in content


def test_an_animation_keeps_its_scales(flood, ressac, drawn):
    done = ressac("plot", flood.directory, "--animate", "--fps", 4, "--size", 8, "--dpi", 60)
    with Image.open(done.stdout.strip()) as film:
        assert (film.n_frames, film.info["duration"]) == (3, 250)
    frames = drawn("first.out", "--animate", "--fields", "velocity", "--format", "png", "--dpi", 40)
    maps = [frames[f"map_velocity_{n:04}"].axes[0].images[-1] for n in range(3)]
    assert len({image.get_clim() for image in maps}) == 1
    assert maps[0].get_clim()[1] >= max(image.get_array().max() for image in maps)
    assert len({frames[f"profile_{n:04}"].axes[0].get_ylim() for n in range(3)}) == 1
