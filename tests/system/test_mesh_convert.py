"""Selafin and SMS meshes, read as they are and through `ressac convert`."""

import json

import numpy as np
import pytest

import harness
from foreign_meshes import (
    CODES,
    DISCHARGE,
    LEVEL,
    QUADRATIC_2DM,
    QUADS,
    SMS_2DM,
    TRIANGLES,
    WALL,
    conditions,
    selafin,
)
from results import read_cells

LAKE = """
[model]
name = shallow_water
[time]
end = 0.1
[initial]
surface = 13 + 0.1 * y
[boundary.default]
type = wall
"""


@pytest.fixture
def convert(ressac, tmp_path):
    """convert(bytes, name, *options) -> the description of the result, with convert's notices"""

    def call(content, name, *options):
        (tmp_path / name).write_bytes(content)
        notices = ressac("convert", name, "new/out.msh", *options).stderr
        return {**json.loads(ressac("check", "new/out.msh", "--json").stdout), "notices": notices}

    return call


def lengths(report):
    return {boundary["name"]: boundary["length"] for boundary in report["boundaries"]}


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"order": "<", "real": "d", "date": True, "origin": (700000, 5300000)},
        {"variables": ["FOND"], "cells": QUADS, "planes": 1},
    ],
)
def test_selafin_in_every_form(convert, form):
    report = convert(selafin(**form) + b"\n", "a.slf")
    x, y = form.get("origin", (0, 0))
    assert report["bounds"] == {"x": [x, x + 3], "y": [y, y + 2], "z": [6, 13]}
    assert (report["area"], report["cells"]) == (6, len(form.get("cells", TRIANGLES)))
    assert report["notices"] == ""


def test_the_bed_of_a_selafin_file_is_never_guessed(convert):
    content = selafin(["BOTTOM FRICTION", "SURVEY"])
    report = convert(content, "named.geo")
    assert report["bounds"]["z"] == [0, 0]
    assert "z is 0" in report["notices"] and "friction is not read" in report["notices"]
    assert convert(content, "a.slf", "--bed", "survey")["bounds"]["z"] == [6, 13]


@pytest.mark.sanitize
def test_liquid_boundaries_follow_the_conditions_file(convert, tmp_path):
    (tmp_path / "a.cli").write_bytes(conditions(first=2))
    report = convert(selafin(), "a.slf", "--boundaries", "a.cli")
    liquid = dict.fromkeys(["liquid_1", "liquid_2", "telemac_1", "telemac_2"], 2)
    assert (lengths(report), report["notices"]) == ({**liquid, "wall": 6}, "")


W, L, Q = WALL, LEVEL, DISCHARGE
WEST = "discharge (codes 4 5), from (0, 2) to (0, 0)"
EAST = "level (codes 5 4), from (3, 0) to (3, 2)"


@pytest.mark.parametrize(
    ("codes", "first", "listed"),
    [
        # The western boundary ends at the south-western node, and so comes last.
        (CODES, 0, [f"telemac_2 = liquid_1: {WEST}", f"telemac_1 = liquid_2: {EAST}"]),
        # A boundary that runs through that node comes first, wherever the rows start.
        ([Q, Q, W, L, L, L, W, W, Q, Q], 2, [f"telemac_2 = liquid_1: {EAST}", "telemac_1 = liq"]),
        # Two liquid boundaries meet.
        ([W, Q, Q, L, L, L, W, W, W, W], 3, [f"telemac_2 = liquid_1: {EAST}", "telemac_1 = liq"]),
    ],
)
@pytest.mark.parametrize("turn", [1, -1])
def test_telemac_numbers_from_the_south_west(ressac, tmp_path, codes, first, listed, turn):
    (tmp_path / "a.slf").write_bytes(selafin(cells=[cell[::turn] for cell in TRIANGLES]))
    (tmp_path / "a.cli").write_bytes(b"# a comment\n" + conditions(codes, first))
    done = ressac("convert", "a.slf", "a.msh", "--boundaries", "a.cli")
    assert all(line in done.stdout for line in listed)
    assert "liquid_1 is TELEMAC's boundary 2" in done.stderr


def test_the_steering_file_s_numbers_give_the_flow_its_direction(convert, run, tmp_path):
    (tmp_path / "a.cli").write_bytes(conditions())
    convert(selafin(bed=lambda x, y: 12), "a.slf", "--boundaries", "a.cli")
    case = LAKE + "[boundary.telemac_2]\ntype = inflow\ndischarge = 1\n"
    case += "[boundary.telemac_1]\ntype = level\nsurface = 13\n"
    overrides = {"mesh.file": "new/out.msh", "time.end": 200, "model.manning": 0.1}
    cells = read_cells(run(case, overrides).snapshots[-1][1])
    assert np.mean(cells["h"] * cells["velocity"][:, 0]) == pytest.approx(0.5, rel=0.02)


@pytest.mark.parametrize("comment", [b"# Surveyed in May\n", b"\n$ 2 squares\r\n// by SMS\n"])
def test_an_sms_mesh_may_start_with_comments(convert, comment):
    assert convert(comment + SMS_2DM, "a.2dm") == convert(SMS_2DM, "a.2dm")


def test_the_cards_that_are_passed_over_are_named(ressac, tmp_path):
    (tmp_path / "a.2dm").write_bytes(SMS_2DM + b"SI 0\ne3t 9 10 20 60 1\n")
    done = ressac("check", "a.2dm")
    assert "not read: MESHNAME, BEGPARAMDEF, GM, ENDPARAMDEF" in done.stdout
    assert ", e3t" in done.stdout and "its units are not SI" in done.stderr


@pytest.mark.sanitize
def test_sms_materials_and_node_strings_become_groups(convert):
    report = convert(b"\xef\xbb\xbf" + SMS_2DM.replace(b"\n", b"\r\n"), "a.2dm")
    assert (report["triangles"], report["quads"], report["notices"]) == (2, 1, "")
    assert lengths(report) == {"1": 2, "west side": 1, "9": 1}
    assert {region["name"]: region["cells"] for region in report["regions"]} == {"1": 2, "pré": 1}


def test_what_an_sms_mesh_loses_is_noted(convert):
    report = convert(QUADRATIC_2DM, "a.2dm")
    assert (report["area"], report["nodes"], lengths(report)) == (6, 5, {"1": 4})
    for loss in ("high-order elements: 2", "1D elements: 1", "material 0: 1", "their material: 1"):
        assert loss in report["notices"]


@pytest.mark.parametrize(
    ("name", "content"), [("a.slf", selafin()), ("a.2dm", SMS_2DM)], ids=[0, 1]
)
def test_a_mesh_runs_as_its_conversion_does(convert, run, tmp_path, name, content):
    convert(content, name)
    direct = run(LAKE, {"mesh.file": tmp_path / name})
    converted = run(LAKE, {"mesh.file": tmp_path / "new" / "out.msh"}, ranks=2)
    assert direct.summary["checksum"] == converted.summary["checksum"]
    cells = read_cells(direct.snapshots[0][1])
    assert cells["bed"] == pytest.approx(10 + cells["x"] - 2 * cells["y"])
    harness.execute(["gmsh", "new/out.msh", "-check", "-parse_and_exit"], cwd=tmp_path)


def test_malpasset_runs_from_its_published_file(ressac, run, cases, shared_data, tmp_path):
    ressac("convert", shared_data / "malpasset" / "geo_malpasset-small.slf", "malpasset.msh")
    ours, theirs = (
        run(cases / "shallow_water" / "malpasset.ini", {"data.folder": folder, "time.end": 1})
        for folder in (tmp_path, shared_data / "malpasset")
    )
    assert ours.summary["cells"] == 26000
    assert len(ours.summary["notices"]) == len(theirs.summary["notices"])
    cells = [read_cells(result.snapshots[-1][1]) for result in (ours, theirs)]
    assert cells[0]["area"].sum() == pytest.approx(51854366.01, rel=1e-9)
    # The other mesh has nine digits.
    assert np.abs(cells[0]["surface"] - cells[1]["surface"]).max() < 1e-3


GOOD = selafin()
BROKEN = [
    ("a.slf", GOOD[:400], [], "it is truncated"),
    ("a.slf", GOOD[:-10], [], "ends inside the record of the bed"),
    ("a.slf", GOOD[:50] + GOOD[51:], [], "does not end as it starts"),
    ("a.slf", b"text", [], "not a Selafin file"),
    ("a.slf", selafin(planes=3), [], "3D mesh"),
    ("a.slf", selafin(cells=[(1, 2, 13)]), [], "element 1 uses node 13"),
    ("a.slf", GOOD, ["--bed", "Z"], "no variable 'Z' for the bed; it has VELOCITY U, BOTTOM"),
    ("a.slf", GOOD, ["--boundaries", "short.cli"], "short.cli: node 5 of the boundary has no row"),
    ("a.2dm", SMS_2DM, ["--boundaries", "short.cli"], "not a Selafin file"),
    ("a.2dm", SMS_2DM, ["--bed", "Z"], "z cannot be taken from 'Z'"),
    ("a.2dm", SMS_2DM.replace(b"ND 20 1 0 11", b"ND 20 1 0"), [], "a.2dm:9: the line ends where"),
    ("a.2dm", SMS_2DM.replace(b"ND 20", b"ND 21"), [], "a.2dm:4: node 20 has no ND card"),
    ("a.2dm", SMS_2DM.replace(b"ND 20", b"ND 10"), [], "a.2dm:9: node 10 is defined twice"),
    ("a.2dm", SMS_2DM.replace(b"-40 9", b"40"), [], "node string has no end"),
    ("a.2dm", SMS_2DM.replace(b"10 60 50", b"10 20 30"), [], "a.2dm:6: element 2 at (1, 0) is deg"),
]


@pytest.mark.parametrize(("name", "content", "options", "words"), BROKEN, ids=range(len(BROKEN)))
def test_broken_files_leave_the_target_alone(ressac, tmp_path, name, content, options, words):
    (tmp_path / name).write_bytes(content)
    (tmp_path / "short.cli").write_bytes(b"".join(conditions().splitlines(True)[:-1]))
    (tmp_path / "out.msh").write_text("mine")
    assert words in ressac("convert", name, "out.msh", *options, status=2).stderr
    assert (tmp_path / "out.msh").read_text() == "mine"


def test_the_source_is_never_overwritten(ressac, tmp_path):
    (tmp_path / "a.msh").write_bytes(GOOD)
    (message,) = ressac("convert", "a.msh", "./a.msh", status=2, ranks=2).stderr.splitlines()
    assert "the mesh to read" in message
    assert "ends in .msh" in ressac("convert", "a.msh", "a.slf", status=2).stderr
    assert "is missing" in ressac("convert", "a.msh", status=2).stderr
