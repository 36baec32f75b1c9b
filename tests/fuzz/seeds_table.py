"""First inputs for fuzz_table.c."""

from text_seeds import write_seeds

write_seeds(
    [
        "temps (s);débit (m³/s)\n0;0,5\n;\n60;12,25\n",
        "# gauge 7\n0 1\n\n1.5\t-2e-3 ! peak\n2.0D+01 1.5-101\n",
        '1995 flood\n"time","level"\n"0","0,25"\n"10","1,5",\n',
        "% export\n| 0 | 1e308 |\n| 1e308 | -1e308 |\n",
        "-1e308, .5\n+5., \u22123\n",
    ]
)
