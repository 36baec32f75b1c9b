"""The partition's unit tests, on several ranks."""

import pytest

import harness

PROGRAM = harness.RESSAC.parent / "unit" / "test_partition"


@pytest.mark.parametrize("ranks", [2, 3, 7])
def test_domains_match_the_whole_mesh(ranks):
    assert PROGRAM.exists(), "`make unit-test` builds it"
    done = harness.execute([*harness.launcher(ranks), PROGRAM])
    assert done.stderr.count("PASSED") == ranks
