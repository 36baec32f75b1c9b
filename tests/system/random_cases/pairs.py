"""What must hold of a case of crossed.py, and between it and a run that differs in one way."""

import functools
import random
import re

import numpy as np
import pytest

from .crossed import changed, text_of, write_case
from .features import altered, end_time, solves_systems, watched_variable
from .frame import Frame
from results import read_columns

MOST_RANKS = 7
OTHER_MESH = 0.03  # also holds where rounding has tipped a flag, and so changed an adaptive mesh
# The semi-implicit step solves for its pressure roughly, in a way that depends on the ranks.
TIGHT_SOLVE = ["--", "-ksp_rtol", "1e-12"]
ROUGH_VOLUME = 1e-5  # its phases fill each cell to this share, which a snapshot leaves out
NO_CHECKPOINT_BUT_THE_LAST = {"checkpoint_every": 1e9}


class Trial:
    """One draw of features with its first run. Each check runs the case again, and compares."""

    def __init__(self, s, run, folder):
        self.s, self.launch, self.folder = s, run, folder
        self.rng, self.name = random.Random(f"pairs {s.seed}"), watched_variable(s)
        self.case = write_case(s, folder)
        self.base = self.run("base", self.case)
        self.summary = self.base.summary

    def run(self, name, case, folder=None, args=(), **options):
        """A breakdown fails, whatever notices came before it."""
        path = (folder or self.folder) / f"{name}.ini"
        path.write_text(text_of(case))
        args = [*args, *TIGHT_SOLVE] if self.s.model == "semi_implicit" else args
        return self.launch(path, args=args, **{"output": f"{name}.out"} | options)

    def run_other(self, name, s, frame=None, **sections):
        folder = self.folder / name
        return self.run(name, changed(write_case(s, folder, frame), **sections), folder)

    def has_notice(self, words):
        return any(words in notice for notice in self.summary["notices"])

    def profile(self, result):
        """The watched variable along both lines, at the end."""
        lines = [read_columns(result.directory / f"line_{name}.csv") for name in ("low", "high")]
        return np.concatenate([line[self.name][line["time"] == line["time"][-1]] for line in lines])

    def assert_near(self, other, tolerance, base=None):
        base = base or self.base
        ours, theirs = self.profile(base), self.profile(other)
        earlier = read_columns(base.directory / "line_high.csv")[self.name]
        size = max(earlier.max(), ours.max(), theirs.max()) - min(ours.min(), theirs.min(), 0)
        assert np.abs(ours - theirs).mean() <= tolerance * size

    def assert_twin_is_near(self, name, s, frame, tolerance):
        """Returns both runs. No wave limits a step on dry ground, so there snapshots must."""
        base = self.base
        if s.water == "dry":
            s = altered(s, every=0.02)
            base = self.run_other(f"{name}_base", altered(self.s, every=s.every))
        twin = self.run_other(name, s, frame)
        is_same_mesh = twin.summary["cells"] == base.summary["cells"]
        self.assert_near(twin, tolerance if is_same_mesh else OTHER_MESH, base)
        return base, twin

    def assert_same_bits(self, other):
        if solves_systems(self.s):
            self.assert_near(other, 1e-5)
            return
        for key in ("checksum", "steps", "time", "balance", "cell_updates"):
            assert other.summary[key] == self.summary[key], key
        for name in ("gauges.csv", "integrals.csv", "line_low.csv"):
            assert (other.directory / name).read_bytes() == (
                self.base.directory / name
            ).read_bytes()
        theirs = other.cells()
        for name, values in self.base.cells().items():
            assert name == "rank" or np.array_equal(values, theirs[name]), name


def budgets_close(trial):
    s, rows = trial.s, read_columns(trial.base.directory / "integrals.csv")
    for name, balance in trial.summary["balance"].items():
        totals = [
            rows[k] for k in rows if k.endswith(f".{name}_total") and not k.startswith("cut.")
        ]
        size = max(1, np.abs([rows[name], *totals]).max())
        tolerance = (1e-7 if solves_systems(s) else 1e-11) * size
        assert abs(balance["residual"]) <= tolerance * (100 if "momentum" in name else 1), name
        gaps = rows[name] - rows[name][0] - sum(totals) - rows[f"{name}.sources"]
        assert np.abs(gaps).max() <= 100 * tolerance, name
    if s.model == "shallow_water" and not (s.rain or s.infiltration or s.source):
        volume = trial.summary["balance"]["volume"]
        is_rounding = abs(volume["sources"]) <= 1e-9 * max(volume["initial"], volume["final"], 1)
        assert is_rounding or (s.where and trial.has_notice("the run itself"))


def values_are_physical(trial):
    cells, name = trial.base.cells(), trial.name
    assert all(np.isfinite(values).all() for values in cells.values())
    if name in ("h", "rho", "void"):
        gauges = trial.base.gauges
        assert min(cells[name].min(), gauges[f"a.{name}"].min(), gauges[f"b.{name}"].min()) >= 0
    if name == "h":
        assert (cells["h"] <= cells["max_depth"] + 1e-9).all()
        # The greatest head is 20 m, for which a front runs at 28 m/s.
        assert cells["max_speed"].max() < 40 and cells["max_depth"].max() < 25


def is_large(trial):
    return trial.summary["cells"] > 10_000


def other_ranks_give_the_same_bits(trial):
    ranks = trial.rng.randint(2, MOST_RANKS) if is_large(trial) else trial.rng.choice([2, 3, 3, 5])
    trial.assert_same_bits(trial.run("ranks", trial.case, ranks=ranks))


def a_restart_gives_the_same_bits(trial):
    steps = trial.rng.randint(1, max(trial.summary["steps"] - 1, 1))
    before, after = trial.rng.choice([(1, 1)] * 4 + [(1, 2), (3, 1)])
    first = changed(trial.case, time={"steps": steps}, output=NO_CHECKPOINT_BUT_THE_LAST)
    trial.run("leg", first, ranks=before)
    rest = trial.run("rest", trial.case, ranks=after, args=["--restart"], output="leg.out")
    trial.assert_same_bits(rest)


def a_later_end_gives_the_same_bits(trial):
    times = np.unique(read_columns(trial.base.directory / "line_low.csv")["time"])
    end = trial.rng.choice(times[1:-1].tolist())
    trial.run("short", changed(trial.case, time={"end": end}, output=NO_CHECKPOINT_BUT_THE_LAST))
    trial.assert_same_bits(trial.run("longer", trial.case, args=["--restart"], output="short.out"))


def skipping_changes_no_bit(trial):
    trial.assert_same_bits(trial.run("swept", changed(trial.case, scheme={"skipping": "no"})))


def outputs_change_no_bit(trial):
    observers = re.compile("gauge|line|cross_section|integral")
    bare = {name: keys for name, keys in trial.case.items() if not observers.match(name)}
    choices = [
        {"vtk": "no"},
        {"fields": trial.name, "precision": "single"},
        {"format": "vtkhdf", "compress": "yes"},
        {"checkpoint_every": end_time(trial.s) / 3.3},
    ]
    other = trial.run("bare", changed(bare, output=trial.rng.choice(choices)))
    assert other.summary["checksum"] == trial.summary["checksum"]


def a_lake_stays_at_rest(trial):
    s = trial.s
    calm = dict.fromkeys(["rain", "infiltration", "source", "breach", "stream", "steady"], "")
    left = s.left if s.left in ("open", "level") else "wall"
    lake = altered(s, water="lake", left=left, right=s.right.replace("outflow", "wall"), **calm)
    result = trial.run_other("lake", lake)
    is_warned = s.where and "may have stirred" in result.stderr
    assert result.cells()["max_speed"].max() < 1e-9 or is_warned


def global_steps_agree(trial):
    trial.assert_near(trial.run("global", changed(trial.case, time={"stepping": "global"})), 0.04)


def the_uniform_mesh_agrees(trial):
    s = trial.s
    fine = altered(s, adapt=0, refine=s.refine + s.adapt)
    runs = trial.assert_twin_is_near("uniform", fine, None, OTHER_MESH)
    if s.rain not in ("", "patch") and not (s.infiltration or s.source in ("pump", "table")):
        ours, theirs = (each.summary["balance"]["volume"] for each in runs)
        assert ours["sources"] == pytest.approx(theirs["sources"], rel=1e-9)


def another_mesh_starts_from_the_run(trial):
    s, start = trial.s, {"from": trial.base.directory}
    if s.keep == "surface":
        start["keep"] = s.keep
    elif not s.hole and s.varying != "space":
        nx, adapt = s.nx + trial.rng.choice([-3, 0, 7]), trial.rng.choice([0, 0, s.adapt])
        s = altered(s, nx=nx, adapt=adapt)
    other = trial.run_other("copy", s, initial=start, time={"steps": 1})
    if s.keep == "surface" and not s.adapt:
        last, first = trial.base.cells(), other.cells(0)
        wet = (last["h"] > 0.01) & (first["h"] > 0)
        assert first["surface"][wet] == pytest.approx(last["surface"][wet], abs=1e-9)
    # A gas keeps its density where two adapted meshes sample a duct's section differently.
    keeps_totals = s.keep != "surface" and not (
        s.model == "euler" and s.varying == "space" and s.adapt
    )
    for name, balance in trial.summary["balance"].items():
        if "momentum" not in name and keeps_totals:
            initial = other.summary["balance"][name]["initial"]
            tolerance = ROUGH_VOLUME if s.model == "semi_implicit" else 1e-9
            assert initial == pytest.approx(balance["final"], rel=tolerance, abs=1e-9), name


def another_frame_agrees(trial, frame):
    s = trial.s
    trial.assert_twin_is_near("frame", s, frame, 1e-2 if s.adapt or s.local else 2e-3)


def frames_for(s):
    is_plane = s.mesh != "line"
    has_raster = s.bed in ("point", "mean", "netcdf") or s.manning == "classes"
    can_turn = is_plane and not has_raster  # a raster lies along the axes
    frames = {
        Frame(offset=712345.678 + 4830123.456j): True,
        Frame(datum=1850.25): s.model == "shallow_water",
        Frame(angle=0.6): can_turn,
        Frame(mirror=-1): can_turn,
        Frame(renumbers=True): is_plane,
        Frame(scale=64.0): s.flux != "lax_friedrichs",
    }
    return [frame for frame, applies in frames.items() if applies]


def checks_for(trial):
    """By name. Each is called with the trial."""
    s, is_water = trial.s, trial.s.model == "shallow_water"
    checks = {budgets_close: True, values_are_physical: True}
    # The semi-implicit step says that it cannot follow a water hammer, and its runs then part.
    if not trial.has_notice("water hammer"):
        ends_on_time = not s.steady
        # Leap-frog cannot land on a time, and split terms take a share of the run for their step.
        has_own_steps = s.flux == "centred" or s.coupling in ("source", "viscosity")
        checks |= {
            other_ranks_give_the_same_bits: True,
            a_restart_gives_the_same_bits: True,
            a_later_end_gives_the_same_bits: s.every and ends_on_time and not has_own_steps,
            skipping_changes_no_bit: is_water and (trial.base.cells(0)["h"] == 0).any(),
            outputs_change_no_bit: s.seed % 2 == 0,
            a_lake_stays_at_rest: is_water and s.seed % 2 == 0,
            another_mesh_starts_from_the_run: s.seed % 2 == 1,
            global_steps_agree: s.local and ends_on_time,
            the_uniform_mesh_agrees: s.adapt and ends_on_time and not s.where,
        }
    if is_large(trial):  # its runs are long, and it is there for the bits
        checks |= dict.fromkeys([outputs_change_no_bit, a_later_end_gives_the_same_bits], False)
        checks[global_steps_agree] = False
    named = {check.__name__: check for check, applies in checks.items() if applies}
    # Superbee's notice says that it feeds small waves, and so it feeds rounding errors too.
    is_damped = not trial.has_notice("superbee steepens")
    if len(named) > 2 and is_damped and not s.steady and not is_large(trial):
        frame = trial.rng.choice(frames_for(s))
        named["another_frame_agrees"] = functools.partial(another_frame_agrees, frame=frame)
    return named
