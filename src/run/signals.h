// The signals by which a batch system asks a run to stop. Nothing here is collective.
#pragma once

// From now on SIGTERM and SIGUSR1 are only noted.
void signals_catch(void);

// The last one noted, or 0.
int signals_caught(void);

// They end the program again, at once if one has been noted.
void signals_release(void);
