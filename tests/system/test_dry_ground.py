"""Dry ground: skipping it changes no bit, and no rounding draws water out of it."""

from pathlib import Path

import pytest
from random_cases import crossed, features

import harness
from harness import cross

MALPASSET = harness.CASES / "shallow_water" / "malpasset.ini"
NO_SKIPPING = {"scheme.skipping": "no"}


def steep_valley(folder, seed):
    """A dam break down a dry valley, on 15,400 graded triangles in several classes."""
    plain = dict.fromkeys([*features.CHOICES, *features.WATER_CHOICES], "")
    plain |= {"model": "shallow_water", "order": 1, "cfl": 0.9, "gauge_sampling": "cell"}
    plain["merge"] = "yes"
    plain |= {"left": "wall", "right": "wall", **features.LARGE_VALLEY}
    return crossed.text_of(
        crossed.write_case(features.altered(features.draw(seed), **plain), folder)
    )


@cross(order=[1, 2], seed=[1, 5])
def test_skipping_and_ranks_change_no_bit_under_local_steps(run, tmp_path, order, seed):
    case, settings = steep_valley(tmp_path, seed), {"scheme.order": order}
    runs = [run(case, settings | NO_SKIPPING), run(case, settings), run(case, settings, ranks=3)]
    assert len(runs[0].summary["classes"]) > 1
    assert len({each.summary["checksum"] for each in runs}) == 1


def test_skipping_keeps_the_maps_of_a_dry_bed_that_moves(run, tmp_path):
    case = steep_valley(tmp_path, 0)
    dune = {"model.bed": "0.12 * (100 - x) + (x > 80) * sin(t)", "time.end": 3}
    skipped, swept = run(case, dune).cells(), run(case, dune | NO_SKIPPING).cells()
    assert (skipped["max_surface"] == swept["max_surface"]).all()
    assert (skipped["max_surface"] - skipped["bed"])[skipped["x"] > 81].min() > 0.5


@pytest.mark.verify
@pytest.mark.parametrize("order", [1, 2])
def test_malpasset_has_one_checksum_on_one_to_eight_ranks(run, shared_data, order):
    settings = {"data.folder": shared_data / "malpasset", "time.end": 300, "scheme.order": order}
    settings["output.vtk"] = "no"
    runs = [run(MALPASSET, settings, ranks=ranks) for ranks in range(1, 9)]
    runs.append(run(MALPASSET, settings | NO_SKIPPING))
    assert len({each.summary["checksum"] for each in runs}) == 1


@pytest.mark.verify
def test_depths_stay_positive_with_fused_operations(run, shared_data, tmp_path, monkeypatch):
    """A fused multiply-add leaves a rounding error where a difference would have cancelled."""
    if " fma " not in Path("/proc/cpuinfo").read_text():
        pytest.skip("this processor has no x86 fused multiply-add")
    build, model = harness.RESSAC.parent, harness.ROOT / "src/models/shallow_water/manning.c"
    parts = ["-O2", "-mfma", "-ffp-contract=fast", "-DMODEL_ENTRY=model_manning_baseline", model]
    parts += [build / "obj/src/main.o", build / "libressac.a"]
    libraries = harness.words_from_make("link-flags")
    harness.execute([*harness.compiler(), *parts, *libraries, "-o", "fused"], cwd=tmp_path)
    monkeypatch.setattr(harness, "RESSAC", tmp_path / "fused")
    settings = {"data.folder": shared_data / "malpasset", "time.end": 120, "scheme.order": 2}
    for cfl in (0.88, 0.885, 0.89, 0.895, 0.898, 0.9, 0.902, 0.905):
        result = run(MALPASSET, {**settings, "time.cfl": cfl}, env={"RESSAC_ISA": "baseline"})
        assert result.cells()["h"].min() >= 0
