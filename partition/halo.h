// Copies values from the owners of cells to their ghosts, by non-blocking neighbour messages.
#pragma once

#include "partition/domain.h"

typedef struct halo halo_t;

// Room to exchange `width` arrays at once, each with one value per local cell.
halo_t *halo_create(const domain_t *domain, int width);
void halo_free(halo_t *halo);

// Between these two, the owned values may be read, and the ghosts' may not. Collective.
void halo_start(halo_t *halo, double *const *arrays);
void halo_finish(halo_t *halo, double *const *arrays);

// One whole exchange, for use outside the time loop. Collective.
void halo_fill(const domain_t *domain, double *const *arrays, int width);
