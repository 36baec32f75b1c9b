// Lists the cells of a distributed mesh in an order that does not depend on their owners. A cell's
// row is its place in that list. Every function is collective, and no rank holds the whole list.
#pragma once

#include "partition/domain.h"

// The row of each owned cell along one Hilbert curve through the whole mesh. A 1D grid keeps the
// order of its ids. To be freed.
gidx_t *rows_along_curve(const domain_t *domain);

// The row of each owned cell in a list of all the ids, of which this rank has `count` from row
// `first` on. To be freed.
gidx_t *rows_as_listed(const domain_t *domain, const gidx_t *ids, gidx_t first, lidx_t count);

// As blocks_gather and blocks_scatter, for `count` values with these keys and a block of
// blocks_width values. They work in turns, for a fraction of the memory.
void rows_gather(const domain_t *domain, const gidx_t *keys, lidx_t count, const double *values,
                 double *block);
void rows_scatter(const domain_t *domain, const gidx_t *keys, lidx_t count, const double *block,
                  double *values);

// Brings a record of each cell to the rank whose block has the cell's row. The records travel in
// batches, so that no copy of the mesh or of the state is ever whole in memory.
typedef struct {
    const domain_t *domain;
    const gidx_t *rows;
    gidx_t block_rows;  // at least blocks_width
    lidx_t batch_rows;  // 0 leaves the choice to rows_deliver
    size_t record_size; // a multiple of 8
    void (*fill)(void *context, lidx_t cell, void *record);

    // Gets the records of the block's next rows. Every rank is called as often, if need be with
    // no record.
    void (*take)(void *context, const void *const *records, lidx_t count);
    void *context;
} delivery_t;

void rows_deliver(const delivery_t *delivery);
