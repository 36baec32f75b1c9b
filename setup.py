"""Has pip build the solver into the Python package, where the solver's libraries are found.

RESSAC_SOLVER=yes makes their absence an error, and RESSAC_SOLVER=no leaves the solver out.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel  # type: ignore[import-untyped, no-redef]


def obstacle() -> str:
    """Why the solver is left out, as ressac.run will say. Empty if it is built."""
    wanted = os.environ.get("RESSAC_SOLVER", "")
    if wanted not in ("", "yes", "no"):
        sys.exit(f"RESSAC_SOLVER is yes or no, not '{wanted}'")
    if wanted == "no":
        return "RESSAC_SOLVER was no. Unset it.\n"
    if sys.platform != "linux" or not shutil.which("bash"):
        reason = "the solver builds only on Linux, with bash. Move to such a machine.\n"
    else:
        command = ["bash", "scripts/setup", "--check", "solver"]
        check = subprocess.run(command, capture_output=True, text=True, check=False)
        if check.returncode == 0:
            return ""
        listed = "".join(line for line in check.stderr.splitlines(True) if "Debian:" in line)
        reason = (
            f"these were missing:\n{listed or check.stderr}Install them, or load their modules.\n"
        )
    if wanted == "yes":
        sys.exit(f"The solver cannot be built, since {reason}")
    return reason


OBSTACLE = obstacle()


def make(*words: str) -> None:
    jobs = [] if "-j" in os.environ.get("MAKEFLAGS", "") else [f"-j{min(os.cpu_count() or 1, 8)}"]
    if subprocess.run(["make", *jobs, *words], check=False).returncode != 0:
        sys.exit("The solver did not build. RESSAC_SOLVER=no installs the reader alone.")


class BuildPackage(build_py):
    def run(self) -> None:
        if self.editable_mode:  # the package then finds the program in build/
            if not OBSTACLE:
                make("all")
            return
        package = Path(self.build_lib, "ressac").absolute()
        shutil.rmtree(package, ignore_errors=True)  # of an earlier build
        super().run()
        compiled = package / "compiled"
        if OBSTACLE:
            compiled.mkdir()
            (compiled / "missing.txt").write_text(OBSTACLE, encoding="utf-8")
        else:
            make("install-program", "DESTDIR=", f"PREFIX={compiled}")


class Package(Distribution):
    def has_ext_modules(self) -> bool:
        return not OBSTACLE


class Wheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        """The solver is tied to the platform, but to no version of Python."""
        return "py3", "none", super().get_tag()[2]


def gdal_requirement() -> str:
    """GDAL's bindings compile against the machine's GDAL, and refuse an older one."""
    if not shutil.which("gdal-config"):
        return "gdal"
    version = subprocess.check_output(["gdal-config", "--version"], text=True).strip()
    return f"gdal=={version}.*" if version.replace(".", "").isdecimal() else "gdal"


def shared_files() -> list[tuple[str, Sequence[str]]]:
    """Where `make install` puts them."""
    files = [
        (f"share/ressac/{path.parent}", [str(path)])
        for folder in ("cases", "scripts/slurm")
        for path in sorted(Path(folder).rglob("*"))
        if path.is_file() and not any(p.suffix == ".out" for p in path.parents)
    ]
    return [
        *files,
        ("share/man/man1", ["docs/ressac.1"]),
        ("share/bash-completion/completions", ["scripts/ressac.bash"]),
    ]


# Without the solver there is no command, which would hide a `ressac` that is installed otherwise.
setup(
    distclass=Package,
    cmdclass={"build_py": BuildPackage, "bdist_wheel": Wheel},
    entry_points={"console_scripts": [] if OBSTACLE else ["ressac = ressac.solver:main"]},
    extras_require={"hdf5": ["h5py"], "export": [gdal_requirement(), "h5py"]},
    data_files=[] if OBSTACLE else shared_files(),
    options={"build": {"build_base": "build/python"}},
)
