// Keeps two runs out of one folder, even on different nodes. No MPI.
#pragma once

#include "base/fault.h"

#define LOCK_FILE ".ressac.lock"

typedef struct lock lock_t;

// NULL, with the fault set, if another run holds the folder or it cannot be written.
lock_t *lock_take(const char *folder, fault_t *fault);

// Takes NULL too.
void lock_release(lock_t *lock);
