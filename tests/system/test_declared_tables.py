"""What a table declares is honoured, and the run says how it read the table."""

import json

import pytest

CFS = 0.3048**3
BASIN = """
    [mesh]
    x = 0 40000
    y = 0 25000
    cells = 2 1
    [input.q]
    file = q.txt
    [model]
    name = shallow_water
    [initial]
    h = 1
    [boundary.default]
    type = wall
    [time]
    end = 3600
    [output]
    vtk = no
"""
RIVER = {"boundary.left.type": "inflow", "boundary.left.discharge": "q"}
RAIN = {"model.rain": "q"}
AREA = 1e9


def usgs(*rows):
    """As the USGS serves a gauge's record."""
    lines = ["agency_cd|datetime|tz_cd|41_00060|41_00060_cd", "5s|20d|6s|14n|10s"]
    lines += [f"USGS|2023-03-12 {row}|P" for row in rows]
    caption = "#    41   00060     Discharge, cubic feet per second\n#\n"
    return caption + "\n".join(lines).replace("|", "\t")


# Each with its keys, and the volume that it brings in an hour.
DOWNLOADS = {
    "a unit in words, a column of zones and a code": (
        usgs("01:30|EST|100", "01:45|EST|Ice", "03:00|EDT|300", "03:30|EDT|100"),
        RIVER,
        200 * CFS * 3600,
    ),
    "a zone in a title": (
        "Date,Time (GMT),Flow\n2021/07/24,02:00,9\n2021/07/24,06:00,2\n2021/07/24,07:00,4\n",
        {**RIVER, "time.start": "2021-07-24 02:00 EDT"},
        3 * 3600,
    ),
    "a region's clocks": (
        "2024-03-31 01:30,1\n2024-03-31 03:00,3\n2024-03-31 03:30,1\n",
        {**RIVER, "input.q.zone": "Europe/Paris", "time.start": "2024-03-31 00:30Z"},
        2 * 3600,
    ),
    "an offset after a blank": (
        "date,Q\n2023-02-07 06:00:00 +0100,4\n2023-02-07 07:00:00 +0100,12\n",
        RIVER,
        8 * 3600,
    ),
    "dates without marks": (
        "Date,Flow (cfs)\n14Feb2020 2330,100\n14Feb2020 2400,300\n15Feb2020 0030,100\n",
        RIVER,
        200 * CFS * 3600,
    ),
    "constant columns of dates": (
        "debut;date_obs;Valeur (en l/s)\n2024-03-12T00:05Z;2024-03-12T02:00Z;9000.0\n"
        "2024-03-12T00:05Z;2024-03-12T01:00Z;4000.0\n",
        RIVER,
        6.5 * 3600,
    ),
    "TELEMAC's liquid boundaries": (
        "# Boundaries\nT Q(1) SL(2)\ns m3/s m\n0. 10. 4.2\n1800. 40. 4.5\n3600. 20. 4.3\n",
        {**RIVER, "input.q.column": "Q(1)"},
        99000,
    ),
    "a line break in the first row": (
        'date,remark,rain (mm/h)\n2024-03-14 08:00,"cleaned\nand reset",0\n'
        "2024-03-14 09:00,ok,0\n2024-03-14 10:00,ok,60\n",
        RAIN,
        0,
    ),
    "a total by its title": (
        "time (min),cumulative rain (mm)\n0,0\n10,2\n20,14\n45,21\n60,22\n",
        RAIN,
        0.022 * AREA,
    ),
    "a total by its key, with a gap": (
        "time (min),tp (kg m-2)\n-30,1\n30,5\n45,\n90,11\n",
        {**RAIN, "input.q.accumulated": "yes"},
        0.005 * AREA,
    ),
    "rain as a mass": (
        "time (s),rate (kg m-2 s-1)\n0,0\n1800,0.004\n3600,0\n",
        RAIN,
        0.0072 * AREA,
    ),
}


@pytest.mark.parametrize("kind", DOWNLOADS)
def test_a_download_brings_its_volume(run, tmp_path, kind):
    table, settings, volume = DOWNLOADS[kind]
    (tmp_path / "q.txt").write_text(table)
    balance = run(BASIN, settings).summary["balance"]["volume"]
    assert balance["boundary_inflow"] + balance["sources"] == pytest.approx(volume, rel=1e-12)


def test_run_check_and_the_summary_say_how_a_table_was_read(run, ressac, tmp_path):
    (tmp_path / "q.txt").write_text(
        "date (CET);Q (l/s)\n2024-03-12 08:00;500\n2024-03-12 09:00;2500\n"
    )
    result = run(BASIN, RIVER, ranks=2)
    (read,) = result.summary["inputs"]
    assert read["text"].endswith(
        "q.txt: column 2 'Q (l/s)' against column 1 'date (CET)'; 2 rows, t = 0 to 3600 s, "
        "2024-03-12T08:00:00+01:00 to 2024-03-12T09:00:00+01:00, zone CET; in l/s; "
        "values from 0.5 to 2.5 m3/s"
    )
    assert (read["name"], read["rows"], read["range"]) == ("q", 2, [0.5, 2.5])
    assert result.stdout.count(f"input {read['text']}\n") == 1
    check = ["check", result.case, *(f"--set={key}={value}" for key, value in RIVER.items())]
    assert f"input {read['text']}\n" in ressac(*check).stdout
    assert json.loads(ressac(*check, "--json").stdout)["inputs"] == [read]


TWO_TABLES = {
    **RIVER,
    "input.r.file": "utc.txt",
    "model.rain": "r",
    "time.start": "2024-03-12 08:00",
}
MESSAGES = {
    "q.txt:2: 'dawn,5' has a value but no time": (
        "date,Q\ndawn,5\n2024-03-12,1\n2024-03-13,1\n",
        RIVER,
        0,
    ),
    "cannot be converted to m/s; if it is a running total": ("t,rain (mm)\n0,1\n3600,2\n", RAIN, 2),
    "is in kg/s, which cannot be converted": ("t,Q (kg/s)\n0,1\n3600,2\n", RIVER, 2),
    "are in different zones": ("date (CET),Q\n2024-03-12,1\n2024-03-13,1\n", TWO_TABLES, 2),
    "q.txt: its dates have no zone": ("date,Q\n2024-03-12,1\n2024-03-13,1\n", TWO_TABLES, 0),
    "the table ends at t = 1800": (
        "0,0\n900,0\n1800,1\n",
        {**RAIN, "input.q.accumulated": "yes"},
        2,
    ),
    "zone = Paris is not known": ("0,1\n", {**RIVER, "input.q.zone": "Paris"}, 2),
}


@pytest.mark.parametrize("message", MESSAGES)
def test_what_is_in_doubt_is_named(run, tmp_path, message):
    table, settings, status = MESSAGES[message]
    (tmp_path / "q.txt").write_text(table)
    (tmp_path / "utc.txt").write_text("2024-03-12 00:00Z,0\n2024-03-13 00:00Z,0\n")
    assert message in run(BASIN, settings, status=status).stderr


def test_a_list_of_keys_names_each_once(run):
    refusal = run(BASIN, {"scheme.zzzzzz": 1, "input.q.file": ""}, status=2).stderr
    keys = refusal.partition("expected one of: ")[2].strip().split(", ")
    assert "entropy_fix" in keys and len(keys) == len(set(keys))
