"""The manual's recipes, on smaller meshes and with fewer values."""

import json
import math
import re
import shlex
import sys

import pytest

import harness

PAGE = (harness.ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
SMALLER = {
    "--levels 4": "--levels 2 --set 'mesh.cells=24 2'",
    "50,100,200,400": "20,40",
    "0.2,0.4,0.6": "0.2,0.6",
    "0.02,0.03,0.04,0.05": "0.02,0.05 --set 'mesh.cells=15 6' --set scheme.order=1",
}


@pytest.fixture
def follow(ressac, tmp_path):
    def call(title, study):
        section = next(part for part in PAGE.split("\n## ") if part.startswith(title))
        commands = re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1]
        for full, small in SMALLER.items():
            commands = commands.replace(full, small)
        (tmp_path / "cases").symlink_to(harness.CASES)
        for line in commands.splitlines():
            notices = ressac(*shlex.split(line)[1:]).stderr.splitlines()
            assert all("alpha has no effect" in notice for notice in notices)
        for name in re.findall(r"`(\w+/\w+\.(?:pdf|tex))`", section):
            assert (tmp_path / name).read_bytes().startswith((b"%PDF", rb"\begin{tabular}")), name
        return json.loads((tmp_path / study).read_text())

    return call


def test_srnhr_beats_rusanov_and_order_2_beats_order_1(follow):
    series = follow("Numerical fluxes", "fluxes/convergence.json")["series"]
    errors = {(s["flux"], s["order"]): s["levels"][-1]["errors"]["h"]["l1"] for s in series}
    assert errors["srnhr", 2] < errors["srnhr", 1] < errors["rusanov", 1]


def test_the_faucet_converges_at_each_void(follow):
    results = [run["results"] for run in follow("The faucet", "faucet/sweep.json")["runs"]]
    for coarse, fine in zip(results, results[2:]):
        order = math.log2(coarse["void.l1"] / fine["void.l1"])
        assert fine["void.l1_order"] == pytest.approx(order) and 0.4 < order < 1


def test_friction_lowers_the_peak(follow):
    sweep = follow("Peak", "peaks/sweep.json")
    smooth, rough = (run["results"] for run in sweep["runs"])
    peak = "bridge.volume_rate.max"
    assert sweep["headline"] == [peak]
    assert 5 < rough[peak] < smooth[peak] < 100
    assert all(0 < results[f"{peak}_gci"] < 0.5 for results in (smooth, rough))


def test_the_calibration_finds_the_n_that_made_the_records(tmp_path):
    recipe = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]
    assert len(recipe.splitlines()) < 30
    (tmp_path / "cases").symlink_to(harness.CASES)
    command = [sys.executable, "-c", recipe]
    done = harness.execute(command, cwd=tmp_path, env=harness.PYTHON_ENVIRONMENT)
    n, error, misfit = map(float, re.findall(r"\d\.\d+", done.stdout))
    assert abs(n - 0.042) <= 3 * error < 0.002
    assert misfit == pytest.approx(0.02, rel=0.25)
