"""The studies' tables compile with pdflatex alone, whatever letters the user's names have."""

import shutil
import sys

import pytest

import harness

sys.path.insert(0, str(harness.ROOT / "scripts"))

from ressac import latex_text

CASE = """
[constants]
depth = 1
[mesh]
x = 0 4
cells = 8
[model]
name = shallow_water
[time]
end = 0.5
[initial]
h = depth + 0.1 * exp(-x^2)
[boundary.default]
type = wall
[gauge.Δ1]
x = 1
[gauge.Łęg_50%]
x = 2
[gauge.Мост]
x = 3
"""


@pytest.fixture
def typeset(tmp_path):
    """typeset(source, preamble) -> pdflatex's log, which shows the page's boxes letter by letter"""
    if not shutil.which("pdflatex"):
        pytest.skip("there is no pdflatex")

    def call(source, preamble=""):
        (tmp_path / "paper.tex").write_text(
            rf"\documentclass{{article}}{preamble}\showoutput\begin{{document}}"
            f"\n{source}\n\\end{{document}}\n",
            encoding="utf-8",
        )
        command = ["pdflatex", "-draftmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
        harness.execute(command, cwd=tmp_path)
        log = (tmp_path / "paper.log").read_text(errors="replace")
        assert "Missing character" not in log
        return log

    return call


def test_greek_and_signs_become_commands():
    assert latex_text.text("Δ1 é 5°") == r"$\Delta$1 é 5${}^\circ$"


def test_every_letter_compiles(typeset):
    codes = [*range(0x530), *range(0x1E00, 0x2300), 0x6C34, 0xDCE9, 0x1F30A]
    lines = [latex_text.text(chr(code)) + r"\par" for code in codes]
    typeset("\n".join([latex_text.LETTER_DEFINITION, *lines]))


@pytest.mark.verify
def test_the_tables_of_all_three_studies_compile(typeset, ressac, tmp_path):
    (tmp_path / "case.ini").write_text(CASE, encoding="utf-8")
    ressac(
        "converge", "case.ini", "--levels", "3", "--fluxes", "srnhr,rusanov", "--output=converge"
    )
    ressac("scale", "case.ini", "--ranks", "1,2", "--repeats", "1", "--output=scale")
    done = ressac("sweep", "case.ini", "--vary", "constants.depth=1,2^1,1<2?3:4", "--output=sweep")
    assert "pdflatex shows the code points of ęМост" in done.stderr
    tables = sorted(path.relative_to(tmp_path) for path in tmp_path.glob("*/*.tex"))
    assert len(tables) == 4
    log = typeset("\n\n".join(rf"\input{{{table}}}" for table in tables))
    assert r"\OT1/cmr/m/n/10 ^^A" in log  # the place of Δ in that font
