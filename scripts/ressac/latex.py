"""A study's tables as LaTeX: a bare `tabular` each, which needs no package."""

from __future__ import annotations

import re
from pathlib import Path

from . import quantities
from .common import Json, load_json, notice, reading, save_text
from .latex_text import LETTER_DEFINITION, foreign_letters, text
from .sweep_plan import short_names

Row = list[str]  # an empty one is a rule


def heading(name: str, units: dict[str, str], norms: dict[str, str] = quantities.NORMS) -> str:
    words = text(quantities.title(name, units, norms)).replace("L1 ", "$L^1$ ", 1)
    return re.sub(r"(?<=[(/]m)([23])(?=[/)])", r"$^\1$", words)


def number(value: float | None, digits: int = 3, scientific: bool = False) -> str:
    if value is None:
        return "--"
    if value == 0:
        return "$0$"
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    if scientific or not -3 <= int(power) < 6:
        return rf"${mantissa} \times 10^{{{int(power)}}}$"
    return f"${value:.{max(0, digits - 1 - int(power))}f}$"


def order(value: float | None) -> str:
    return "--" if value is None else f"${value:.2f}$"


def percent(share: float | None) -> str:
    return number(None if share is None else 100 * share, 2)


def tabular(heads: Row, rows: list[Row], labels: int) -> str:
    """The first `labels` columns are text."""
    lines = [" & ".join(row) + r" \\" if row else r"\hline" for row in [[], heads, [], *rows, []]]
    start = r"\begin{tabular}{" + "l" * labels + "r" * (len(heads) - labels) + "}"
    return "\n".join([start, *lines, r"\end{tabular}", ""])


LIMIT_HEADS = ["order", "extrapolated", r"GCI (\%)"]


def with_limit(table: Json, name: str) -> Row:
    limit = [number(table.get(f"{name}_extrapolated"), 5), percent(table.get(f"{name}_gci"))]
    return [number(table.get(name), 5), order(table.get(f"{name}_order")), *limit]


def error_table(study: Json, names: list[str]) -> str:
    several = len(study["series"]) > 1
    norms = quantities.norms_of(study)
    adapts = any("mean_cells" in level for s in study["series"] for level in s["levels"])
    heads = ["scheme"] * several + ["mean cells" if adapts else "cells", r"$\Delta x$ (m)"]
    heads += [h for name in names for h in (heading(f"{name}.l1", study["units"], norms), "order")]
    rows: list[Row] = []
    for series in study["series"]:
        rows += [[]] * bool(rows and series["levels"])
        for index, level in enumerate(series["levels"]):
            row = ["" if index else text(quantities.series_label(series))] * several
            row += [f"{level.get('mean_cells', level['cells']):.0f}", number(level["h"])]
            for name in names:
                row += [number(level["errors"][name]["l1"], scientific=True)]
                row += [order(level["orders"][name]["l1"])]
            rows.append([*row, number(level.get("cpu_seconds"), 2)])
    return tabular([*heads, "cost (s)"], rows, int(several))


def quantity_table(study: Json, names: list[str]) -> str:
    several = len(study["series"]) > 1
    units = quantities.units_of(study, names)
    rows = [
        [text(quantities.series_label(series))] * several
        + [heading(name, units), *with_limit(quantities.flatten(series["levels"][-1]), name)]
        for series in study["series"]
        for name in (names if series["levels"] else [])
    ]
    return tabular(["scheme"] * several + ["quantity", "finest", *LIMIT_HEADS], rows, 1 + several)


def convergence_tables(study: Json, folder: Path, fields: list[str] | None) -> dict[str, str]:
    variables = [name for name in study["units"] if not fields or name in fields]
    changing = quantities.with_errors(study, variables)
    names = quantities.extrapolated(study, folder, fields)
    if not changing and study["reference"] == "self":
        names = [f"{name}.rms" for name in variables[: None if fields else 1]] + names
    tables = [quantity_table(study, names)] if names else []
    if changing or not tables:
        tables.insert(0, error_table(study, changing[: None if fields else 1]))
    return dict(zip(["convergence", "convergence_quantities"], tables))


def sweep_tables(study: Json, fields: list[str] | None) -> dict[str, str]:
    known = dict.fromkeys(name for run in study["runs"] for name in run["results"])
    names = quantities.chosen(fields, known) if fields else study["headline"]
    heads = [*map(text, short_names(list(study["vary"])).values())]
    rows = [[*map(text, run["values"].values())] for run in study["runs"]]
    counts = [str(run.get("cells", "--")) for run in study["runs"]]
    if tuple(counts) not in zip(*rows):
        heads += ["cells"]
        rows = [[*row, count] for row, count in zip(rows, counts)]
    for name in names:
        extra = LIMIT_HEADS[: 1 if quantities.is_error(name) else 3] * (f"{name}_order" in known)
        heads += [heading(name, study["units"], quantities.norms_of(study)), *extra]
        for row, run in zip(rows, study["runs"]):
            cells = with_limit(run["results"], name)[: 1 + len(extra)]
            if quantities.is_error(name):
                cells[0] = number(run["results"].get(name), scientific=True)
            row.extend(cells)
    return {"sweep": tabular(heads, rows, len(study["vary"]))}


def scaling_tables(study: Json) -> dict[str, str]:
    heads = ["ranks", "cells", "time (s)", "speed-up", r"efficiency (\%)"]
    rows = [
        [
            str(run["ranks"]),
            str(run["cells"]),
            number(run["seconds"]),
            number(run["speedup"]),
            percent(run["efficiency"]),
        ]
        for run in study["runs"]
    ]
    return {"scaling": tabular(heads, rows, 0)}


def save_tables(
    source: Path, fields: list[str] | None = None, output: Path | None = None
) -> list[Path]:
    """`source` is the study's JSON file."""
    study = load_json(source)
    with reading(source):
        if source.stem == "scaling":
            tables = scaling_tables(study)
        elif source.stem == "sweep":
            tables = sweep_tables(study, fields)
        else:
            tables = convergence_tables(study, source.parent, fields)
    paths = [(output or source.parent) / f"{name}.tex" for name in tables]
    for path, table in zip(paths, tables.values()):
        letters = foreign_letters(table)
        save_text(path, f"{LETTER_DEFINITION}\n{table}" if letters else table)
        if letters:
            notice(
                f"{path}: pdflatex shows the code points of {letters}, unless the document loads a "
                "font encoding that has them; XeLaTeX and LuaLaTeX need only a font"
            )
    return paths
