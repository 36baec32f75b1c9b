"""`ressac plot`: finds what a folder holds, and has it drawn."""

import argparse
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from .common import BAD_INPUT, Fault, Parser

HELP = """\
usage: ressac plot DIR... [options]

Draws what each folder holds: a run's field maps, profiles, gauges and lines, and the
curves of a convergence or scaling study. The figures go into the same folder. Naming
one file, such as DIR/gauges.csv, draws that alone.

  --time T                 the snapshot nearest to this time (default: the last)
  --fields A,B,...         only these arrays or variables (default: all)
  --format png|pdf|svg     (default: png)
  --output DIR             where the figures go, if there is one folder to draw
  --quiet                  do not list the figures
"""

SOURCES = ("solution.pvd", "gauges.csv", "line_*.csv", "convergence.json", "scaling.json")


def parse(words: list[str]) -> argparse.Namespace:
    parser = Parser("plot", HELP)
    parser.add_argument("paths", nargs="+", type=Path, metavar="DIR")
    parser.add_argument("--time", type=float)
    parser.add_argument("--fields", type=lambda text: [name.strip() for name in text.split(",")])
    parser.add_argument("--format", choices=["png", "pdf", "svg"], default="png")
    parser.add_argument("--output", type=Path)
    parser.add_argument("--quiet", action="store_true")
    options = parser.parse_args(words)
    if options.time is not None and not math.isfinite(options.time):
        parser.error("--time needs a finite number")
    if options.output and len(options.paths) > 1:
        parser.error("with --output, the figures of several folders would replace each other")
    return options


def sources_in(path: Path) -> list[Path]:
    if not path.exists():
        raise Fault(BAD_INPUT, f"{path}: does not exist; name the folder of a run or a study")
    if path.is_dir():
        found = [file for pattern in SOURCES for file in sorted(path.glob(pattern))]
    else:
        found = [path] if any(path.match(pattern) for pattern in SOURCES) else []
    if not found:
        raise Fault(BAD_INPUT, f"{path}: has nothing to draw; plot reads {', '.join(SOURCES)}")
    return found


def draw(options: argparse.Namespace) -> Iterator[Path]:
    """Yields each figure's path once it is written."""
    sources = [source for path in options.paths for source in sources_in(path)]
    # Imported late: they take a second to load, and `scale` must work without them.
    try:
        from . import figures, plot_fields, plot_histories, plot_studies
    except ImportError as error:
        raise Fault(
            BAD_INPUT,
            f"ressac plot: {sys.executable} lacks {error.name}; install NumPy and matplotlib "
            "(python3-matplotlib on Debian), or set RESSAC_PYTHON to a Python that has them",
        ) from error

    painters = {".pvd": plot_fields.draw, ".csv": plot_histories.draw, ".json": plot_studies.draw}
    choice = figures.Choice(options.time, options.fields)
    for source in sources:
        for name, figure in painters[source.suffix](source, choice):
            target = (options.output or source.parent) / f"{name}.{options.format}"
            figures.save(figure, target)
            yield target
    choice.check_all_found()


def main(words: list[str]) -> None:
    options = parse(words)
    for path in draw(options):
        if not options.quiet:
            print(path)
