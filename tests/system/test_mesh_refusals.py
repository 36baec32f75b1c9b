"""A broken mesh gets one message, which says where and why."""

import gzip
import os
import shutil

import pytest

from msh_writer import ELEMENTS, NODES, msh

GOOD = msh(NODES, ELEMENTS)
BLOCKS = msh(NODES, ELEMENTS, version="4.1")
BINARY = msh(NODES, ELEMENTS, version="4.1", order="<")
BOX = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMin = 0.4; '


def changed(nodes, *elements):
    """The good mesh, with element 7 onwards from line 22 if one node is added."""
    return msh({**NODES, **nodes}, [*ELEMENTS, *elements])


def inner(*points):
    return changed(dict(enumerate(points, 7)), (8, *range(7, 7 + len(points))))


BROKEN = {
    "flat": (changed({}, (8, 1, 2, 3)), ":21: element 7 at (1, 0) is degenerate: it has no area"),
    "collapsed": (changed({}, (8, 1, 2, 2)), ":21: element 7 at (0.666666667, 0) is degenerate"),
    "bow tie": (changed({5: (0, 1), 6: (1, 1)}), ":18: element 4 at (0.5, 0.5) is folded"),
    "fold": (changed({3: (1.25, 0.75)}), "overlaps element 5 at (1.41666667, 0.583333333)"),
    "fin": (changed({7: (1.5, 0.25, 1)}, (8, 2, 5, 7)), "(1, 0) to (1, 1) with element 4"),
    "island": (inner((0.2, 0.2), (0.4, 0.2), (0.3, 0.5)), "overlaps element 7 at (0.3, 0.3)"),
    "across": (inner((0.4, -1), (0.6, -1), (0.6, 2), (0.4, 2)), "overlaps element 7 at (0.5, 0.5)"),
    "twin": (inner((0, 0), (1, 0), (1, 1), (0, 1)), ":22: element 4 at (0.5, 0.5) overlaps"),
    "lost node": (changed({}, (8, 1, 2, 99)), ":21: element 7 uses node 99, which $Nodes does"),
    "node twice": (GOOD.replace(b"\n5 1 1", b"\n4 1 1"), "node 4 is defined twice"),
    "nan": (GOOD.replace(b"\n5 1 1", b"\n5 nan 1"), ":10: found 'nan' where a node's coordinate"),
    "comma": (GOOD.replace(b"\n5 1 1", b"\n5 1,5 1"), ":10: found '1,5' where"),
    "binary nan": (msh({**NODES, 5: (float("nan"), 1)}, ELEMENTS, order="<"), ": node 5 has a"),
    "far": (changed({5: (1e300, 1)}), ":10: node 5 has a coordinate of 1e+300"),
    "no z": (GOOD.replace(b"\n5 1 1 0", b"\n5 1 1"), ":10: node 5 must have three coordinates"),
    "short": (GOOD.replace(b"1 2 3 4\n", b"1 2 3\n"), ":19: element 5 must end its line with"),
    "type": (GOOD.replace(b"\n5 2 2", b"\n5 34 2"), ":19: element type 34 cannot be read"),
    "huge": (GOOD.replace(b"$Nodes\n6", b"$Nodes\n4000000000"), ":5: the header claims 4000000000"),
    "negative": (GOOD.replace(b"$Nodes\n6", b"$Nodes\n-6"), ":5: the number of nodes is -6"),
    "fewer": (GOOD.replace(b"$Nodes\n6", b"$Nodes\n7"), ":12: found '$EndNodes' where a node's"),
    "more": (GOOD.replace(b"$Elements\n6", b"$Elements\n5"), ":20: found '6' where $EndElements"),
    "blocks": (BLOCKS.replace(b"\n1 6 1 6", b"\n1 5 1 6"), "claims 5 nodes, but the blocks hold"),
    "cut": (GOOD[:-20], ":20: the file ends where an element's"),
    "binary cut": (BINARY[:-20], ": the file ends where an element's node should be"),
    "binary as text": (BINARY.replace(b"\n", b"\r\n"), "its line ends were converted"),
    "two meshes": (GOOD + changed({3: (3, 0)}), "a file must hold one mesh"),
    "regrouped": (
        BLOCKS + msh(NODES, [(9, *nodes) for _, *nodes in ELEMENTS], version="4.1"),
        "the physical groups of curve 1 are given or changed after $Elements",
    ),
    "version": (GOOD.replace(b"2.2 0 8", b"3 0 8"), ":2: MSH version 3 cannot be read"),
    "version 1": (b"$NOD\n0\n$ENDNOD\n", "MSH 1"),
    "empty": (b"", ": the file is empty"),
    "gzip": (gzip.compress(GOOD), "gunzip"),
    "other": (b"solid cube\n", ":1: this is not a Gmsh mesh"),
    "name": (msh(NODES, ELEMENTS, [(1, 1, b"n" * 256)]), "the limit is 255 bytes"),
    "groups": (changed({}, *((tag, 1, 2) for tag in range(1, 102))), "too many physical groups"),
}


@pytest.fixture
def refusal(ressac):
    def call(path, **options):
        done = ressac("check", path, "--json", status=2, **options)
        assert done.stdout == ""
        [message] = done.stderr.splitlines()
        assert message.startswith(f"{path}:")
        return message

    return call


@pytest.mark.parametrize("name", BROKEN)
def test_broken_files(refusal, tmp_path, name):
    content, words = BROKEN[name]
    (tmp_path / "bad.msh").write_bytes(content)
    assert words in refusal("bad.msh")


@pytest.mark.sanitize
def test_three_ranks_refuse_once(refusal, tmp_path):
    (tmp_path / "bad.msh").write_bytes(BROKEN["fin"][0])
    assert "non-manifold" in refusal("bad.msh", ranks=3)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("Rectangle(1) = {0, 0, 0, 2, 2}; Disk(2) = {1, 1, 0, 0.5};", "overlaps element"),
        ("Sphere(1) = {0, 0, 0, 1};", "the mesh folds over"),
        ("Rectangle(1) = {0, 0, 0, 1, 1}; Physical Curve(1) = {1};", "Physical Surface"),
        ("\n\nRectangle(1) = {0, 0;", "bad.geo:3: gmsh could not read it: syntax error"),
    ],
)
def test_broken_scripts(refusal, tmp_path, script, words):
    (tmp_path / "bad.geo").write_text(BOX + script + "\n")
    assert words in refusal("bad.geo", env={"TMPDIR": str(tmp_path)})
    assert not list(tmp_path.glob("ressac-*"))


def test_a_solid(refusal, gmsh):
    assert "3D mesh" in refusal(gmsh(BOX + "Box(1) = {0, 0, 0, 1, 1, 1};", "-3", "-bin"))


def test_gmsh_is_missing(refusal, tmp_path):
    (tmp_path / "a.geo").write_text(BOX)
    (tmp_path / "ssh").symlink_to(shutil.which("false"))  # Open MPI will not start without one
    assert "not on the PATH" in refusal("a.geo", env={"PATH": str(tmp_path)})


def test_what_is_not_a_file(refusal, tmp_path):
    (tmp_path / "folder.msh").mkdir()
    os.mkfifo(tmp_path / "pipe.msh")
    assert "a directory" in refusal("folder.msh")
    assert "not a regular file" in refusal("pipe.msh")
    assert "No such file" in refusal("absent.geo")
