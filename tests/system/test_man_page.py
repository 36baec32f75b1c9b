"""The man page against the program's own help."""

import re

import harness

OPTION = r"(?<!=)--[a-z][a-z-]*"  # not one that is the value of another


def test_it_has_every_command_and_option(ressac):
    page = (harness.ROOT / "docs" / "ressac.1").read_text().replace("\\-", "-")
    sections = dict(re.findall(r"^\.SS (\w+)\n(.*?)(?=^\.S[SH])", page, re.DOTALL | re.MULTILINE))
    assert list(sections) == re.findall(r"^  (\w+) ", ressac("--help").stdout, re.MULTILINE)
    for command, text in sections.items():
        listed = re.findall(OPTION, ressac(command, "--help").stdout)
        assert set(re.findall(OPTION, text)) == set(listed), command
