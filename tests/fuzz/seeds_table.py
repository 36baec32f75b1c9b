"""First inputs for fuzz_table.c."""

from text_seeds import write_seeds

write_seeds(
    [
        "temps (s);débit (m³/s)\n0;0,5\n;\n60;12,25\n",
        "# gauge 7\n0 1\n\n1.5\t-2e-3 ! peak\n2.0D+01 1.5-101\n",
        '1995 flood\n"time","level"\n"0","0,25"\n"10","1,5",\n',
        "% export\n| 0 | 1e308 |\n| 1e308 | -1e308 |\n",
        ",date,q (l/s),flag\n0,2024-03-12T00:00+01:00,1,ok\n1,2024-03-12 08:30:15Z,-9999,\n",
        "Date (dd/mm/yy);Time;rain_mm_h\n12/03/24;11:00 PM;#N/A\n13-Mar-2024;24:00;2,5\n",
        "x [km]  bed in ft\n3 1\n2 NaN\n1 4\n",
        "stage\tq\nm AOD\tft^3 s-1\n1\t0\n2\t\n3\t5\n",
        "date q\n202403120000 1\n202403120130 3\n",
        "t (mm:ss),rain (mm/15min)\n00:00,1\n12:30,2\n",
        "# 7 00060 Flow, cubic feet per second\nsite\tdate\ttz_cd\t7_00060\n5s\t20d\t6s\t14n\n"
        "A\t2023-03-12 01:30\tEST\tIce\nA\t2023-03-12 03:00\tEDT\t4\nA\t2023-03-12 04:00\tEDT\t5\n",
        'Date,Time (GMT+1),note,cumulative (mm)\n14Feb2020,2300,"a\nb",1\n14Feb2020,2400,#3,2\n',
        "# Time zone: Europe/Paris\n2024-10-27 02:30,1\n2024-10-27 02:30,2\n",
        "date,Q (en kg/(m2 s))\n2023-02-07 06:00:00 +0100,4\n2023-02-07 07:00 -1000,12\n",
        "Time in minutes, units: l/s\nT Q(1) SL(2)\ns m3/s m\n0. 10. 4.2\n1800. 40. 4.5\n",
        "hours since 2024-03-12 (CET),q\n0,1\n1,dry\n2,3\n",
        "-1e308, .5\n+5., \u22123\n",
    ]
)
