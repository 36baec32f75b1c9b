// Doubles as text that reads back to the same bits. Gauges write dozens of them at every step, and
// printf would take longer than a small mesh's step.
#pragma once

enum { DECIMAL_SIZE = 32 };

// Writes 15 significant digits if they are enough, otherwise 17, without trailing zeros, into room
// for DECIMAL_SIZE bytes. Returns the place of the closing NUL.
char *decimal_write(char *text, double value);
