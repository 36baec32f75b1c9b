"""Writes seed texts to the folder named on the command line."""

import sys
from pathlib import Path

ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]


def write_seeds(texts):
    """Each text in UTF-8, and the first also with CRLF in every other encoding."""
    seeds = [text.encode() for text in texts]
    seeds += [texts[0].replace("\n", "\r\n").encode(encoding) for encoding in ENCODINGS]
    for number, seed in enumerate(seeds):
        (Path(sys.argv[1]) / f"seed{number}").write_bytes(seed)
