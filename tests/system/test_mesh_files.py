"""Ordinary mesh files, in all their variety, give the right cells and groups."""

import csv
import json
import math
import os
import shutil

import pytest

import harness
from msh_writer import ELEMENTS, FORMS, NAMES, NODES, msh

# Two unit squares side by side, of triangles and of quads, the second drawn clockwise.
SHAPE = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {2, 1, 0}; Point(5) = {1, 1, 0}; Point(6) = {0, 1, 0};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
Transfinite Curve{1:7} = 5; Transfinite Surface{1, 2}; Recombine Surface{2};
"""
GROUPS = """
Physical Curve("open sea", 10) = {6};
Physical Curve("walls", 20) = {1, -2, 4, 5};
Physical Curve(30) = {1, 2};
Physical Surface("west", 10) = {1};
Physical Surface("all", 50) = {1, 2};
"""
BOUNDARIES = {"open sea": (10, 4, 1), "walls": (20, 16, 4), "30": (30, 8, 2)}
REGIONS = {"west": (10, 32, 1), "all": (50, 48, 2)}
LAKE = """
[model]
name = shallow_water
[time]
end = 1
[initial]
h = 1
[boundary.default]
type = wall
"""


@pytest.fixture
def check(ressac, tmp_path):
    """check(path or bytes) -> the description, with its notices joined into one text"""

    def call(mesh, **options):
        if isinstance(mesh, bytes):
            (tmp_path / "made.msh").write_bytes(mesh)
            mesh = "made.msh"
        report = json.loads(ressac("check", mesh, "--json", **options).stdout)
        return {**report, "notices": "\n".join(report["notices"])}

    return call


def counts(report):
    return report["triangles"], report["quads"], report["boundary_edges"]


def groups(report):
    return (
        {b["name"]: (b["tag"], b["edges"], round(b["length"], 9)) for b in report["boundaries"]},
        {r["name"]: (r["tag"], r["cells"], round(r["area"], 9)) for r in report["regions"]},
    )


def assert_two_squares(report):
    assert counts(report) == (32, 16, 24)
    assert (report["cells"], report["nodes"], report["untagged_edges"]) == (48, 45, 4)
    assert report["area"] == pytest.approx(2, rel=1e-12)
    assert groups(report) == (BOUNDARIES, REGIONS)


@pytest.mark.parametrize(
    "options",
    [
        "-format msh22",
        "-format msh22 -bin",
        "-format msh22 -save_parametric",
        "-format msh22 -bin -save_parametric",
        "-format msh22 -part 3",
        "-format msh40",
        "-format msh40 -part 3",
        "-format msh41 -save_all -save_parametric",
        "-format msh41 -bin -save_parametric",
        "-format msh41 -part 3 -part_ghosts",
        "-format msh41 -bin -part 3 -part_ghosts",
    ],
)
def test_every_format_of_gmsh(check, gmsh, options):
    report = check(gmsh(SHAPE + GROUPS, *options.split()))
    assert_two_squares(report)
    assert report["notices"] == ""


@pytest.mark.parametrize("incomplete", [0, 1])
@pytest.mark.parametrize(
    "order", [2, 3, *(pytest.param(n, marks=pytest.mark.verify) for n in range(4, 11))]
)
def test_high_order_elements_give_their_corners(check, gmsh, order, incomplete):
    script = SHAPE + GROUPS + f"Mesh.SecondOrderIncomplete = {incomplete};"
    report = check(gmsh(script, "-order", order, "-bin"))
    assert_two_squares(report)
    assert "high-order elements: 48" in report["notices"]


def test_pieces_of_a_split_mesh_leave_out_their_ghosts(check, tmp_path):
    (tmp_path / "two.geo").write_text(SHAPE + GROUPS)
    command = ["gmsh", "-2", "two.geo", "-part", 2, "-part_split", "-part_ghosts"]
    harness.execute(command, cwd=tmp_path)
    pieces = [check(f"two_{n}.msh") for n in (1, 2)]
    assert sum(piece["cells"] for piece in pieces) == 48
    assert sum(piece["area"] for piece in pieces) == pytest.approx(2)


@pytest.mark.parametrize("version", ["msh22", "msh41"])
def test_no_groups_and_periodic_links(check, gmsh, version):
    report = check(gmsh(SHAPE + "Periodic Curve{3} = {-6};", "-format", version))
    assert counts(report) == (32, 16, 24)
    assert (report["untagged_edges"], groups(report)) == (24, ({}, {}))


def test_tagged_lines_inside_are_no_boundary(check, gmsh):
    report = check(gmsh(SHAPE + GROUPS + 'Physical Curve("dam") = {7};'))
    assert_two_squares(report)
    assert "'dam' that are inside the domain or apart from it: 4" in report["notices"]


@pytest.mark.parametrize(("axis", "plane"), [("1, 0, 0", "x-z"), ("1, 1, 1", "y-z")])
def test_an_upright_mesh_is_laid_flat(check, gmsh, axis, plane):
    angle = "Pi / 2" if plane == "x-z" else "2 * Pi / 3"
    turn = f"Rotate {{{{{axis}}}, {{0, 0, 0}}, {angle}}} {{ Point{{1:6}}; }}"
    report = check(gmsh(SHAPE + GROUPS + turn))
    assert_two_squares(report)
    assert report["bounds"]["x"] == pytest.approx([0, 2])
    assert f"{plane} plane" in report["notices"]


@pytest.mark.parametrize(("scale", "east", "north"), [(1e-9, 0, 0), (0.125, 712345, 5312345)])
def test_any_scale_and_origin(check, scale, east, north):
    nodes = {tag: (east + scale * x, north + scale * y) for tag, (x, y) in NODES.items()}
    report = check(msh(nodes, ELEMENTS))
    assert report["area"] == pytest.approx(2 * scale**2, rel=1e-14, abs=0)
    assert report["notices"] == ""


def assert_rectangle(report):
    assert counts(report) == (2, 1, 6)
    assert groups(report) == (
        {"inlet": (1, 1, 1), "2": (2, 2, 2)},
        {"left half": (7, 1, 1), "8": (8, 2, 1)},
    )


@pytest.mark.sanitize
@pytest.mark.parametrize("form", FORMS, ids=lambda form: "".join(map(str, form.values())))
def test_either_byte_order_and_size(check, form):
    assert_rectangle(check(msh(NODES, ELEMENTS, NAMES, **form)))


@pytest.mark.parametrize("tags", [range(6), [9, 2, 14, 5, 7, 3], [10**17, 0, 2**32, 1, 2**33, 77]])
def test_node_tags_in_any_order(check, tags):
    nodes = {tags[tag - 1]: point for tag, point in NODES.items()}
    elements = [(group, *(tags[n - 1] for n in corners)) for group, *corners in ELEMENTS]
    assert_rectangle(check(msh(nodes, elements, NAMES, version="4.1", first=0)))


def test_text_as_editors_and_other_programs_leave_it(check):
    text = msh(NODES, ELEMENTS, NAMES)
    text = text.replace(b"\n4 2 1 0", b"\n\n\t4  +0.2D+01 1. -.0e0 ")
    text = text.replace(b"$Nodes", b"$Comments\nof $Nodes\n$EndComments\n\n$Nodes")
    text += b'$NodeData\n1\n"depth"\n1\n0\n3\n0\n1\n1\n1 nan\n$EndNodeData'
    assert_rectangle(check(b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n")))


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("entrée 水".encode(), "entrée 水"),
        ("entrée €".encode("cp1252"), "entrée €"),
        (b"\x81\xff", "\x81\xff"),
        (b"\xf4\x90\x80\x80", "\xf4\x90\x80\x80"),
        (b'<a> & "b"\\\x00\x1b.', '<a> & "b"\\  .'),
    ],
)
def test_names_become_utf8(check, written, read):
    assert check(msh(NODES, ELEMENTS, [(1, 1, written)]))["boundaries"][0]["name"] == read


def test_two_groups_with_one_name(check):
    report = check(msh(NODES, ELEMENTS, [(1, 1, b"wall"), (1, 2, b"wall"), (2, 7, b"wall")]))
    assert [boundary["tag"] for boundary in report["boundaries"]] == [1, 2]
    assert report["notices"].count("named 'wall'") == 1


def test_a_copied_cell_counts_once(check):
    report = check(msh(NODES, [*ELEMENTS, (8, 4, 3, 2)], NAMES))
    assert_rectangle(report)
    assert "duplicate elements: 1, the first being a copy of element 5" in report["notices"]


def test_quality(check):
    report = check(msh(NODES, ELEMENTS))
    assert report["bounds"] == {"x": [0, 2], "y": [0, 1], "z": [0, 0]}
    exact = {
        "min_angle": 45,
        "max_angle": 90,
        "min_area": 0.5,
        "max_edge": math.sqrt(2),
        "min_span": 1 - math.sqrt(0.5),
        "max_span": 0.5,
        "max_aspect_ratio": (1 + math.sqrt(2)) / math.sqrt(3),
        "duplicate_nodes": 0,
    }
    assert {key: report["quality"][key] for key in exact} == pytest.approx(exact)


@pytest.mark.parametrize(
    ("nodes", "elements", "notice"),
    [
        ({7: (2, 1)}, [*ELEMENTS[:-1], (8, 2, 7, 5)], "duplicate nodes: 1, the first at (2, 1)"),
        ({7: (0.5, -0.001)}, [*ELEMENTS, (8, 1, 7, 2)], "sliver at (0.5, -0.000333333333)"),
        ({7: (0.5, -0.001)}, [*ELEMENTS, (8, 1, 7, 2)], "is 586 times thinner than the median"),
        ({6: (0.7, 0.3)}, ELEMENTS, "not convex: 1, the first being element 4"),
        (
            {7: (1, 0.5)},
            [(7, 1, 2, 5, 6), (8, 2, 3, 7), (8, 7, 3, 4), (8, 7, 4, 5)],
            "hanging nodes: 1, the first at (1, 0.5) on a side of element 1",
        ),
    ],
)
def test_notices(check, nodes, elements, notice):
    assert notice in check(msh({**NODES, **nodes}, elements))["notices"]


def test_the_description_in_words(ressac, gmsh):
    words = ressac("check", gmsh(SHAPE + GROUPS)).stdout
    assert "48 (32 triangles, 16 quads)" in words
    assert ["10", "4", "1", "open", "sea"] in [line.split() for line in words.splitlines()]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_script_is_meshed_and_leaves_nothing(check, tmp_path, ranks):
    (tmp_path / "a b;$(c).geo").write_text(SHAPE + GROUPS)
    (tmp_path / "scratch").mkdir()
    assert_two_squares(check("a b;$(c).geo", ranks=ranks, env={"TMPDIR": f"{tmp_path}/scratch"}))
    assert not list(tmp_path.rglob("*.msh")) + list(tmp_path.rglob("ressac-*"))


def test_gmsh_gets_a_path_and_none_of_the_launcher(ressac, tmp_path):
    (tmp_path / "-v.geo").write_text(SHAPE)
    (tmp_path / "case.ini").write_text("[mesh]\nfile = -v.geo\n" + LAKE)
    spy = tmp_path / "gmsh"
    spy.write_text(f'#!/bin/sh\nenv >seen\nexec {shutil.which("gmsh")} "$@"\n')
    spy.chmod(0o755)
    path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    assert "48 cells" in ressac("check", "case.ini", ranks=2, env=path).stdout
    seen = (tmp_path / "seen").read_text().splitlines()
    assert not [line for line in seen if line.startswith(("PMIX_", "PMI_", "OMPI_COMM"))]


def test_public_meshes(check, ressac, shared_data):
    with open(shared_data / "msh" / "INDEX.tsv", encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t", quoting=csv.QUOTE_NONE))
    assert rows
    for row in rows:
        path = shared_data / "msh" / row["file"]
        if row["expected"] == "refuse":
            assert ressac("check", path, status=2).stderr.startswith(f"{path}:")
            continue
        report = check(path)
        expected = tuple(int(row[key]) for key in ("triangles", "quads", "boundary_edges"))
        assert counts(report) == expected, path
        area = float(row["area_xy"]) or float(row["special"].split("area there ")[1].split(")")[0])
        assert report["area"] == pytest.approx(area, rel=1e-10, abs=0), path


@harness.cross(quick=2, form=[FORMS[0], FORMS[-1], *FORMS[1:-1]])
def test_repeated_sections_add_up(check, form):
    whole = msh(NODES, ELEMENTS, NAMES, **form)
    assert check(whole + whole) == check(whole)
    left = {tag: NODES[tag] for tag in (1, 2, 5, 6)}
    right = {tag: NODES[tag] for tag in (5, 4, 3, 2)}
    pieces = msh(left, [(7, 1, 2, 5, 6)], **form)
    pieces += msh(right, [(7, 2, 3, 4), (7, 2, 5, 4)], first=2, **form)
    report = check(pieces)
    assert (report["nodes"], report["cells"], report["boundary_edges"]) == (6, 3, 6)
    assert (report["regions"][0]["area"], report["notices"]) == (2, "")
