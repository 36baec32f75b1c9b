"""Runs ressac and reads its results, and holds those of its subcommands that are in Python.

import ressac
run = ressac.run("dam_break.ini", set={"mesh.refine": 1}, ranks=2, output="fine.out")
run = ressac.read("fine.out")
run.times, run.gauges["downstream.h"], run.snapshot(-1)["h"]
"""

import importlib
from typing import TYPE_CHECKING

from .common import Fault

# The program and every package take their version from this line.
__version__ = "0.3.0"

__all__ = ["Fault", "Fields", "Results", "read", "run"]

if TYPE_CHECKING:
    from .results import Fields, Results, read
    from .running import run
else:
    # Imported late, since `scale` must work without NumPy.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'ressac' has no attribute '{name}'")
        module = importlib.import_module(".running" if name == "run" else ".results", __name__)
        return getattr(module, name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
