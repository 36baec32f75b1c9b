"""The package of `make deb`, which has had lintian check it. The system is left as it is."""

import re

import harness
import installed


def test_the_debian_package_runs_and_names_its_libraries(tmp_path):
    (package,) = installed.BUILD.glob("deb/ressac_*.deb")
    harness.execute(["apt-get", "install", "--simulate", package])
    harness.execute(["dpkg-deb", "--extract", package, tmp_path])
    prefix = tmp_path / "usr"
    env = {"PYTHONPATH": str(prefix / "lib" / "python3" / "dist-packages")}
    installed.check(prefix, tmp_path / "work", python="/usr/bin/python3", env=env)

    depends = harness.execute(["dpkg-deb", "--field", package, "Depends"]).stdout
    for name in ("libopenmpi", "libmetis", "libhdf5", "libpetsc", "libgdal", "gmsh"):
        assert re.search(rf"\b{name}", depends), name
    assert "-dev" not in depends
