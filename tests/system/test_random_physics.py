"""The one random test, which every feature joins: see random_cases/.

A seed draws a case that crosses the features, and compares pairs of its runs. It then takes one of
the experiments, in turn. A breakdown always fails. RESSAC_SEEDS="1000 2000" tries other seeds, and
pytest keeps the case files of a failure in its temporary folder.
"""

import os
from types import SimpleNamespace

import pytest
from random_cases import experiments, features, pairs, refinement

QUICK_SEEDS = 8
FIRST, LAST = map(int, os.environ.get("RESSAC_SEEDS", "0 120").split())
EXPERIMENTS = [*experiments.ALL, refinement.the_error_falls_over_five_levels]


@pytest.mark.parametrize(
    "seed",
    [pytest.param(n, marks=[pytest.mark.verify] * (n >= QUICK_SEEDS)) for n in range(FIRST, LAST)],
)
def test_a_random_case(ressac, run, tmp_path, record_property, seed):
    drawn = features.draw(seed)
    print({key: value for key, value in vars(drawn).items() if value})
    trial = pairs.Trial(drawn, run, tmp_path)
    for name, check in pairs.checks_for(trial).items():
        record_property("check", name)
        check(trial)

    experiment = EXPERIMENTS[seed % len(EXPERIMENTS)]
    record_property("check", experiment.__name__)
    try:
        experiment(SimpleNamespace(ressac=ressac, run=run, folder=tmp_path), seed)
    except experiments.Warned as warning:
        record_property("warned", str(warning))
