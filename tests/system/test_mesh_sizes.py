"""mesh.size_factor on structured scripts, and scripts that ask for too many cells."""

import json
import resource

import numpy as np
import pytest

import harness

SQUARE = """size = 0.1;
Point(1) = {0, 0, 0, size}; Point(2) = {1, 0, 0, size};
Point(3) = {1, 1, 0, size}; Point(4) = {0, 1, 0, size};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};
"""
GRADED = """n = 10; Transfinite Curve{1, 3} = n + 1;
Transfinite Line{2, 4} = 11 // towards the top
  Using Progression 1 + 0.2; Transfinite Surface{1}; Recombine Surface{1};
"""
LAYERS = """Point(1) = {0, 0, 0}; a[] = Extrude{1, 0, 0}{Point{1}; Layers{4 + 6};};
counts[] = {2, 8}; Extrude{0, 1, 0}{Curve{a[1]}; Layers{counts[], {0.1, 1}}; Recombine;}
"""
WALL = """Field[1] = BoundaryLayer; Field[1].CurvesList = {1}; Field[1].PointsList = {1, 2};
Field[1].Size = 0.01; Field[1].Ratio = 1.2; Field[1].Thickness = 0.1; Field[1].Quads = 1;
BoundaryLayer Field = 1;
"""
POISSON = """
[mesh]
file = mesh.geo
[model]
name = darcy
conductivity = 1
source = 2 * pi^2 * sin(pi * x) * sin(pi * y)
[boundary.default]
type = dirichlet
value = 0
[exact]
head = sin(pi * x) * sin(pi * y)
"""


@pytest.fixture
def check(ressac, tmp_path):
    """check(script, factor) -> the description with its notices, or the refusal"""

    def call(script, factor, **options):
        (tmp_path / "mesh.geo").write_text(script + "\n")
        (tmp_path / "case.ini").write_text(POISSON + "[scheme]\nflux = multipoint\n")
        done = ressac("check", "case.ini", "--json", f"--set=mesh.size_factor={factor}", **options)
        assert not list(tmp_path.rglob(".ressac*"))
        if done.returncode:
            return done.stderr
        return {**json.loads(done.stdout)["mesh"], "notices": done.stderr}

    return call


def edges(report):
    return report["quality"]["min_edge"], report["quality"]["max_edge"]


def progression(ratio, cells):
    """The first and the last cell on a unit length."""
    first = (ratio - 1) / (ratio**cells - 1)
    return pytest.approx((first, first * ratio ** (cells - 1)), rel=1e-5)


@harness.cross(factor=[0.25, 2, 0.7])
def test_a_graded_curve_keeps_its_grading(check, factor):
    report, cells = check(SQUARE + GRADED, factor), np.ceil(10 / factor)
    assert (report["cells"], report["notices"]) == (cells**2, "")
    assert edges(report) == progression(1.2 ** (10 / cells), cells)


@pytest.mark.verify
@pytest.mark.parametrize("law", ["Progression 1.2", "Bump 0.2"])
def test_remeshing_a_graded_grid_gives_second_order(ressac, tmp_path, law):
    (tmp_path / "mesh.geo").write_text(SQUARE + GRADED.replace("Progression 1 + 0.2", law))
    (tmp_path / "case.ini").write_text(POISSON)
    ressac("converge", "case.ini", "--levels", "3", "--remesh")
    levels = json.loads((tmp_path / "case.out" / "convergence.json").read_text())["levels"]
    assert [level["orders"]["head"]["l1"] for level in levels[1:]] == pytest.approx([2, 2], abs=0.1)


def test_layers_are_scaled_in_an_included_file_too(check, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "outer.geo").write_text('Include "layers.geo";\n')
    (tmp_path / "parts" / "layers.geo").write_text(LAYERS)
    report = check('Include "parts/outer.geo";', 0.5)
    assert (report["cells"], report["notices"]) == (400, "")
    assert edges(report) == pytest.approx((0.1 / 4, 0.9 / 16))
    (tmp_path / "parts" / "layers.geo").write_text(LAYERS + "Point(9) = {;\n")
    assert check('Include "parts/outer.geo";', 0.5, status=2).startswith("parts/layers.geo:3: ")


def test_a_boundary_layer_is_scaled(check):
    report = check(SQUARE + WALL, 0.25)
    # 40 cells along the wall, and the 23 of ratio 1.2^0.25 that fit in the thickness.
    assert (edges(report)[0], report["quads"]) == (pytest.approx(0.0025), 40 * 23)


def test_what_cannot_be_scaled_is_named(check):
    notices = check(LAYERS, 0.7)["notices"]
    assert "mesh.geo:2: size_factor does not scale a list of Layers" in notices


@pytest.mark.verify
def test_a_script_that_cannot_be_followed_is_named(check, tmp_path):
    (tmp_path / "graded.geo").write_text(GRADED)
    report = check(SQUARE + 'Include StrCat("graded", ".geo");', 0.5)
    assert "mesh.geo:6: size_factor does not scale gradings" in report["notices"]
    assert 20**2 <= report["cells"] <= 22**2  # Gmsh doubles the points, not the cells


@pytest.mark.verify
def test_the_factor_counts_once_beside_the_script_s_own_options(check):
    flexible = check(SQUARE + GRADED + "Mesh.FlexibleTransfinite = 1;", 0.5)
    assert edges(flexible) == pytest.approx(edges(check(SQUARE + GRADED, 0.5)), rel=0.12)
    own = check(SQUARE + "Mesh.MeshSizeFactor = 2; Mesh 1; Mesh 2;", 0.5)
    assert own["cells"] == check(SQUARE, 1)["cells"]


def limit_memory():
    resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))


TOO_FINE = {
    "factor": (SQUARE + 'Mesh 2; Save "mine.msh";', 1e-4),
    "size": (SQUARE.replace("0.1", "1e-7"), 1),
    "size and factor": (SQUARE.replace("0.1", "1e-7"), 0.5),
    "curves": (SQUARE + "Transfinite Curve{1:4} = 1e5; Transfinite Surface{1};", 1),
    "field": (SQUARE + 'Field[1] = MathEval; Field[1].F = "1e-5"; Background Field = 1;', 1),
    "splits": (SQUARE + "Mesh 2;\nFor i In {1:14}\nRefineMesh;\nEndFor", 1),
}


@harness.cross(name=list(TOO_FINE))
def test_a_mesh_too_large_for_the_memory_is_refused_before_it_is_made(check, tmp_path, name):
    message = check(*TOO_FINE[name], status=2, preexec_fn=limit_memory)
    assert message.startswith("mesh.geo: at least") and "it can have 2 GB" in message
    assert not (tmp_path / "mine.msh").exists()


@pytest.mark.verify
def test_a_slow_mesh_that_fits_is_made_and_its_commands_run_once(check, tmp_path):
    script = SQUARE + 'SystemCall "echo once >> log; sleep 4"; Mesh 2; Save "mine.msh";'
    cells = check(script, 0.2, preexec_fn=limit_memory)["cells"]
    assert (tmp_path / "log").read_text() == "once\n"
    merged = check('Merge "mine.msh";', 0.5)
    assert merged["cells"] == cells and "does not scale a mesh that is merged" in merged["notices"]


@pytest.mark.verify
def test_a_gmsh_that_runs_out_of_memory_is_explained(check, tmp_path):
    (tmp_path / "square.geo").write_text(SQUARE)
    script = 'Include StrCat("square", ".geo");\n'
    script += "Transfinite Curve{1:4} = 1e5; Transfinite Surface{1};"
    assert "gmsh outgrew the 2 GB" in check(script, 1, status=2, preexec_fn=limit_memory)
