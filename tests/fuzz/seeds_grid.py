"""First inputs for fuzz_grid.c."""

from text_seeds import write_seeds

write_seeds(
    [
        "ncols 2 nrows 2 xllcorner 0 yllcorner 0 cellsize 1 nodata -inf\ninf 1 -Infinity 2\n",
        "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -9\n1 2 3\n4 -9 6\n",
        "NCOLS 2\nNROWS 2\nXLLCENTER 500000,5\nYLLCENTER 4,5e6\nDX 2\nDY 0,5\n0,5 1,5\n2,5 3\n",
        "# a ramp\nnrows 1 ncols 2 xllcentre -1 yllcorner 1d1 xdim 1 ydim 2 nodata nan\nnan 1e308",
        "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\nnodata -3.4e38\n-3.4e38, -1e308\n",
    ]
)
