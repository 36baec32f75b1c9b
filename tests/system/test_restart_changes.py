"""What a restart changes in its case is applied and listed, or else refused."""

import shutil

import pytest
from jobs import contents

from ressac import read

import harness
from harness import cross

POND = """
[constants]
middle = 50
[mesh]
x = 0 100
y = 0 40
cells = 10 4
shape = crossed
[model]
name = shallow_water
[initial]
surface = x < 30 ? 2 : 1
[boundary.default]
type = wall
[time]
end = 4
[output]
every = 2
checkpoint_every = 1e9
"""
MEASURED = f"""{POND}
[gauge.a]
x = middle
y = 22
[line.axis]
from = 0 22
to = 100 22
points = 3
[cross_section.cut]
from = 40 -5
to = 40 45
[integral.deep]
value = h > middle / 40
"""
AREA = 4000
FIRST = {"output": "case.out"}
RESTART = {"output": "case.out", "args": ["--restart"]}
LATER = {"time.end": 8}


def volume(result, part):
    return result.summary["balance"]["volume"][part]


def test_a_case_that_means_the_same_draws_no_notice(run, tmp_path):
    first = run(MEASURED, {"model.manning": 0.03}, **FIRST)
    same = {"gauge.a.x": "5e1", "model.manning": "3 / 100", "model.gravity": 9.81}
    limits = {"time.steps": 1000, "time.walltime": 600, "output.checkpoint_every": 1}
    assert run(MEASURED, {**same, **limits, **LATER}, **RESTART).stderr == ""
    as_run = shutil.copy(first.directory / "case.ini", tmp_path / "as_run.ini")
    assert run(as_run, {"time.end": 10}, **RESTART).stderr == ""


@cross(ranks=[2, 7], stepping=[{}, {"time.stepping": "local"}, {"adapt.levels": 1}])
def test_changed_keys_apply_and_are_listed(run, ranks, stepping):
    spring = {"source.spring.x": 52, "source.spring.y": 21, "source.spring.discharge": 3}
    run(POND, {**stepping, **spring, "model.rain": "1e-5 * middle * (x > 0)"}, **FIRST)
    changes = {"constants.middle": 100, "model.rain": "1e-5 * middle * (x > 0)"}
    changes |= {"boundary.left.type": "inflow", "boundary.left.discharge": 7, "model.bed": -1}
    result = run(POND, {**stepping, **changes, **LATER}, ranks=ranks, **RESTART)

    assert volume(result, "sources") == pytest.approx(4 * (3 + 1.5e-3 * AREA))
    assert volume(result, "boundary_inflow") == pytest.approx(4 * 7)
    assert (result.cells()["bed"] == -1).all()
    for words in [
        "[model] rain = 1e-5 * middle * (x > 0) has other constants from t = 4 on",
        "[model] bed was z, and is -1",
        "[boundary.left] discharge was not set, and is 7",
        "[source.spring] discharge was 3, and is not set",
    ]:
        assert result.stderr.count(words) == 1, result.stderr


def test_a_long_list_of_changes_is_cut_short(run):
    run(POND, **FIRST)
    keys = {"x": 52, "y": 21, "discharge": 0.1}
    springs = {f"source.s{i}.{key}": value for i in range(20) for key, value in keys.items()}
    notices = run(POND, {**springs, **LATER}, **RESTART).stderr.splitlines()
    assert len(notices) == 41 and "20 more changes" in notices[-1]


def test_a_file_counts_by_its_content_and_not_by_its_path(run, tmp_path):
    (tmp_path / "rain.csv").write_text("0,1e-3\n100,1e-3\n")
    run(POND, {"model.rain": "file:rain.csv"}, **FIRST)
    (tmp_path / "rain.csv").rename(tmp_path / "moved.csv")
    moved = {"model.rain": "file:moved.csv"}
    assert run(POND, {**moved, "time.end": 6}, **RESTART).stderr == ""

    (tmp_path / "moved.csv").write_text("0,2e-3\n100,2e-3\n")
    result = run(POND, {**moved, **LATER}, **RESTART)
    assert "moved.csv has another content from t = 6 on" in result.stderr
    assert volume(result, "sources") == pytest.approx((6e-3 + 4e-3) * AREA)


@pytest.mark.parametrize(
    ("changes", "table", "section"),
    [
        ({"gauge.a.y": 12}, "gauges.csv", "gauge.a"),
        ({"constants.middle": 10}, "gauges.csv", "gauge.a"),
        ({"constants.middle": 10, "gauge.a.x": 50}, "integrals.csv", "integral.deep"),
        ({"cross_section.cut.from": "45 -10"}, "integrals.csv", "cross_section.cut"),
        ({"line.axis.to": "100 12"}, "line_axis.csv", "line.axis"),
    ],
)
def test_a_table_is_not_continued_with_another_measure(run, changes, table, section):
    folder = run(MEASURED, **FIRST).directory
    before = contents(folder)
    refusal = run(MEASURED, {**changes, **LATER}, status=2, **RESTART).stderr
    assert f"{table}: [{section}] has changed" in refusal
    assert contents(folder) == before


@cross(ranks=[2, 7])
def test_a_moved_section_counts_afresh_in_a_new_file(run, tmp_path, ranks):
    folder = run(MEASURED, **FIRST).directory
    turned = {"cross_section.cut.from": "40 45", "cross_section.cut.to": "40 -5", **LATER}
    assert run(MEASURED, turned, status=2, ranks=ranks, **RESTART).stderr.count("has changed") == 1
    (folder / "integrals.csv").unlink()
    # The second restart is that of a job which was killed before its first checkpoint.
    checkpoint = (folder / "checkpoint.h5").read_bytes()
    for _ in range(2):
        (folder / "checkpoint.h5").write_bytes(checkpoint)
        result = run(MEASURED, turned, ranks=ranks, **RESTART)
    assert "its totals count from t = 4" in result.stderr
    unbroken = read(run(MEASURED, LATER).directory).integrals
    crossed = unbroken["cut.volume_total"][unbroken["time"] >= 4]
    assert read(folder).integrals["cut.volume_total"] == pytest.approx(crossed[0] - crossed[1:])


def test_a_steady_run_goes_on_only_if_its_case_has_changed(run):
    steady = {"initial.surface": 1, "time.steady": 1e-6, "time.end": 100}
    time = run(POND, steady, **FIRST).summary["time"]
    assert run(POND, {**steady, "output.every": 5}, **RESTART).summary["time"] == time < 100

    result = run(POND, {**steady, "model.rain": 0.01}, **RESTART)
    assert not result.summary["steady"]["reached"]
    assert volume(result, "final") == pytest.approx(AREA * (1 + 0.01 * (100 - time)))


GAS = {"model.name": "euler", "initial.surface": ""}
SPIN_UPS = {
    "water": ({"model.manning": 0.03}, {}, {"initial.surface": 3}),
    "slope": ({"model.manning": 0.03, "model.bed": "-x / 100"}, {"initial.u": 1}, {"initial.u": 0}),
    "gas": (GAS, {"initial.rho": 1, "initial.p": "x < 30 ? 40 : 20"}, {"initial.rho": 2}),
}
ONWARD = {"initial.surface": "", "initial.from": "spin.out", "boundary.default.type": "open"}
UNCHECKPOINTED = {"output.checkpoint_every": ""}


@cross(stepping=["global", "local"], name=list(SPIN_UPS), quick=2)
def test_the_far_field_outlasts_the_run_that_it_came_from(run, name, stepping):
    model, start, other = SPIN_UPS[name]
    spin_up = {**model, **start, **UNCHECKPOINTED}
    run(POND, spin_up, output="spin.out")
    onward = {**model, **ONWARD, "time.stepping": stepping, "mesh.map_x": "x^2 / 100"}
    unbroken = run(POND, {**onward, **LATER})
    run(POND, onward, **FIRST)
    run(POND, {**spin_up, **other, "time.end": 2}, output="spin.out")
    resumed = run(POND, {**onward, **LATER}, ranks=3, **RESTART)
    assert resumed.summary["checksum"] == unbroken.summary["checksum"]
    if stepping == "local":
        assert resumed.summary["regroupings"] > 0


@pytest.mark.verify
@pytest.mark.parametrize("integrator", ["explicit", "semi_implicit"])
def test_the_far_field_of_two_fluids_outlasts_it_too(run, integrator):
    model = {"model.name": "two_fluid", "scheme.integrator": integrator, "initial.surface": ""}
    start = {"initial.void": 0.2, "initial.p": 1e5, "initial.u_liquid": 5, "initial.u_vapour": 5}
    spin_up = {**model, **start, **UNCHECKPOINTED, "boundary.default.type": "open"}
    run(POND, spin_up, output="spin.out")
    run(POND, {**model, **ONWARD}, **FIRST)
    run(POND, {**spin_up, "initial.void": 0.6}, output="spin.out")
    resumed = run(POND, {**model, **ONWARD, **LATER}, ranks=3, **RESTART)
    assert resumed.cells()["void"] == pytest.approx(0.2, abs=1e-6)


def test_local_steps_take_the_same_far_field_from_another_run(run):
    """The stream is uniform, and stays so only if every face keeps its far field."""
    run(POND, {"initial.surface": 1, "initial.u": 1, "boundary.default.type": "open"}, **FIRST)
    onward = {**ONWARD, "initial.from": "case.out", "mesh.map_x": "x^2 / 100", **LATER}
    result = run(POND, {**onward, "time.stepping": "local"}, ranks=2)
    assert len(result.summary["classes"]) > 1
    assert result.cells()["h"] == pytest.approx(1, abs=1e-12)
    refusal = run(POND, {**onward, "adapt.levels": 1}, status=2).stderr
    assert "With [adapt], [initial] must give its own values" in refusal


def test_another_folder_in_initial_from_sets_the_far_field(run):
    stream = {"initial.surface": 1, "boundary.default.type": "open"}
    for speed in (1, 2):
        run(POND, {**stream, "initial.u": speed}, output=f"{speed}.out")
    run(POND, {**ONWARD, "initial.from": "1.out"}, **FIRST)
    faster = {**ONWARD, "initial.from": "2.out", "time.end": 200, "output.every": ""}
    result = run(POND, faster, **RESTART)
    assert "it sets only the far field" in result.stderr
    assert result.cells()["velocity"][:, 0] == pytest.approx(2, abs=0.2)


RIVER = {
    "mesh.x": "0 20000",
    "mesh.y": "0 10000",
    "mesh.cells": "4 2",
    "initial.surface": 1,
    "input.q.file": "river.csv",
    "boundary.left.type": "inflow",
    "boundary.left.discharge": "q",
    "output.every": 3600,
}


def download(folder, first_hour, last_hour):
    """A gauge whose discharge is the hour of the day."""
    rows = (f"2024-03-12 {hour:02}:00,{hour}\n" for hour in range(first_hour, last_hour + 1))
    (folder / "river.csv").write_text("date,discharge (m3/s)\n" + "".join(rows))


@cross(first_hour=[8, 3], ranks=[1, 3], quick=2)
def test_t_0_keeps_its_date_with_another_download(run, tmp_path, first_hour, ranks):
    download(tmp_path, 6, 8)
    run(POND, {**RIVER, "time.end": 7200}, **FIRST)
    download(tmp_path, first_hour, 12)
    for hours in (3, 4):
        result = run(POND, {**RIVER, "time.end": 3600 * hours}, ranks=ranks, **RESTART)
        assert ("has another content" in result.stderr) == (hours == 3)
    assert volume(result, "boundary_inflow") == pytest.approx(115_200)


def test_a_download_must_reach_back_to_the_checkpoint(run, tmp_path):
    download(tmp_path, 6, 8)
    run(POND, {**RIVER, "time.end": 3600}, **FIRST)
    download(tmp_path, 8, 12)
    refusal = run(POND, {**RIVER, "time.end": 7200}, status=2, **RESTART).stderr
    assert "starts at t = 7200 s" in refusal and "the checkpoint's 3600 s" in refusal


def test_a_restart_may_move_the_date_of_t_0(run, tmp_path):
    download(tmp_path, 6, 12)
    run(POND, {**RIVER, "time.end": 3600}, **FIRST)
    result = run(POND, {**RIVER, "time.end": 7200, "time.start": "2024-03-12 09:00"}, **RESTART)
    assert "moves from 2024-03-12T06:00:00 to 2024-03-12T09:00:00" in result.stderr
    assert volume(result, "boundary_inflow") == pytest.approx(3600 * (6.5 + 10.5))


SOUND = {"model.name": "acoustics", "initial.surface": "", "initial.p": "x < 30"}
SOUND |= {"scheme.flux": "centred", "time.end": 0.1, "output.every": 0.1}


def test_leap_frog_takes_a_new_cfl(run):
    first = run(POND, SOUND, **FIRST).summary["dt"]
    resumed = run(POND, {**SOUND, "time.end": 0.2, "time.cfl": 0.3}, **RESTART).summary
    assert resumed["dt"] == run(POND, {**SOUND, "time.cfl": 0.3}).summary["dt"] < first / 2
    assert resumed["time"] == 0.2


SCALAR = {"initial.surface": "", "initial.c": "x < 30"}


@cross(
    keys=[
        {**SCALAR, "model.name": "burgers", "model.source": "-c"},
        {**SCALAR, "model.name": "diffusion", "model.diffusivity": 1},
        {**SOUND, "output.every": ""},
    ]
)
def test_a_step_that_is_chosen_from_the_end_draws_a_notice(run, keys):
    run(POND, {**keys, "time.end": 0.1}, **FIRST)
    notice = "chooses its step from time.end"
    assert notice in run(POND, {**keys, "time.end": 0.2}, **RESTART).stderr
    assert notice not in run(POND, {**keys, "time.end": 0.3, "time.dt": 2e-3}, **RESTART).stderr


def test_a_released_checkpoint_is_compared_with_the_case_in_its_folder(run, tmp_path):
    released = harness.ROOT / "tests" / "released" / "0.2.0" / "runs" / "dated_table"
    case, further = released / "case.ini", {"time.steps": 6, "model.rain": 0}
    folder = shutil.copytree(released, tmp_path / "case.out")
    assert "[gauge.middle]" in run(case, {"gauge.middle.x": 1}, status=2, **RESTART).stderr
    notices = run(case, further, **RESTART).stderr
    assert "[model] rain was 1e-3, and is 0" in notices
    assert "does not hold the date of t = 0, which the tables now put at 2024-03-12T06" in notices

    shutil.copy(released / "checkpoint.h5", folder)
    (folder / "case.ini").unlink()
    assert "without being listed" in run(case, further, **RESTART).stderr
