// One level of a study: computed, continued from its checkpoint, or read back from its folder.
#pragma once

#include "src/study/study.h"

// Takes an open run to its end, and adds its level to the track. Collective.
bool level_finish(const study_t *study, track_t *track, int index, run_t *run, fault_t *fault);
