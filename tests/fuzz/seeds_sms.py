"""First inputs for fuzz_sms.c."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

from foreign_meshes import CELL_2DM, QUADRATIC_2DM, SMS_2DM

for number, seed in enumerate([SMS_2DM, QUADRATIC_2DM, CELL_2DM]):
    (Path(sys.argv[1]) / f"seed{number}").write_bytes(seed)
