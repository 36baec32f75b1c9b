// The waves that the forcing is about to make: a sea floor that rises, a storm, a pulse at an
// inlet.
//
// The state shows nothing of such a wave until a step on coarse cells has spoilt it. So two trial
// steps are taken, one with the forcing as it is and one with its mean over the time to come. Their
// difference is the response, and is judged by the indicator as the state is.
#pragma once

#include "src/adapt/indicator.h"

// Replaces the indicator's rows by the response, and returns true, unless the case has no forcing
// in time. It spoils the copy of the state that is not the present one. Collective.
bool response_find(indicator_t *indicator, const outlook_t *outlook);
