"""First inputs for fuzz_case.c."""

from text_seeds import write_seeds

EXPRESSIONS = [
    "x > 6 && y <= 1 || t != 0 ? -h0 : z == 1 ? 2 : +3",
    "max(0, 1.5d-1, min(x, -y)) ** 2 / sqrt (pi) ^ -T",
    "mod(t, T) * atan2(y, x) - hypot(.5, 2.) + erfc(floor(x))",
    "0 1; -1 (2 * h0)",
    "48, 10",
]

write_seeds(
    [
        "; rupture à t = 0\n[Mesh]\n  X = 0 12 ; m\n[boundary.entrée]\ntype: 'wall' # côté\n",
        '[boundary."a ""b"" [m]"] ; c\nname = "p ; q"\nbed = file:a.asc\n[gauge.empty]\n',
        '[model]\nx = yes\n--set\nmodel.x=\nline.a.b.x="1 ;"\nconstants.G=\u201c2\u201d',
        *(f"[constants]\nh0 = 2\nT = h0/4\n[model]\nx = {text}\n" for text in EXPRESSIONS),
    ]
)
