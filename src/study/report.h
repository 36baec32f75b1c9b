// What a study leaves behind: tables on standard output, and convergence.json, .csv and .png.
#pragma once

#include "src/study/study.h"

// `fault` holds how the study ended, and takes a failure to write. For rank 0 alone.
void report_study(const study_t *study, fault_t *fault);
