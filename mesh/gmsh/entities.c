// The sections that say which physical groups each curve and surface is in.
#include <stdlib.h>

#include "mesh/gmsh/reader.h"

static void skip_list(cursor_t *cursor, const char *items)
{
    const lidx_t count = cursor_count(cursor, cursor->size_width, 1, items);
    for (lidx_t i = 0; i < count && !cursor->failed; i++)
        cursor_int(cursor, "a tag");
}

static void read_entity(gmsh_reader_t *reader, int dimension, bool partitioned)
{
    cursor_t *cursor = &reader->cursor;
    const int tag = cursor_int(cursor, "an entity's tag");
    bool counts = dimension == 1 || dimension == 2;
    if (partitioned) {
        // A curve that only parts two pieces of a surface may repeat the groups of that surface.
        counts &= cursor_int(cursor, "the dimension of an entity's parent") == dimension;
        cursor_int(cursor, "the tag of an entity's parent");
        skip_list(cursor, "partitions");
    }
    cursor_skip_reals(cursor, dimension == 0 && reader->version == GMSH_4_1 ? 3 : 6,
                      "a coordinate");
    int label = 0;
    const lidx_t count = cursor_count(cursor, cursor->size_width, 1, "physical tags");
    for (lidx_t i = 0; i < count && !cursor->failed; i++) {
        const int physical =
            abs(cursor_int(cursor, "a physical tag")); // the sign is an orientation
        if (counts)
            label = groups_with(&reader->raw->groups, label, dimension, physical);
    }
    if (dimension > 0)
        skip_list(cursor, "bounding entities");
    const int known = index_map_add(&reader->entities, index_pair(dimension, tag), label);
    if (reader->raw->origins && known != label && known != GMSH_GHOST)
        cursor_fail(cursor, cursor->at,
                    "the physical groups of %s %d are given or changed after $Elements; they must "
                    "come before, and stay the same",
                    dimension == 1 ? "curve" : "surface", tag);
}

static void read_entity_lists(gmsh_reader_t *reader, bool partitioned)
{
    static const char *const kinds[] = {"points", "curves", "surfaces", "volumes"};
    cursor_t *cursor = &reader->cursor;
    lidx_t counts[COUNT_OF(kinds)];
    for (int dimension = 0; dimension < COUNT_OF(kinds); dimension++)
        counts[dimension] = cursor_count(cursor, cursor->size_width, 5, kinds[dimension]);
    for (int dimension = 0; dimension < COUNT_OF(kinds); dimension++)
        for (lidx_t i = 0; i < counts[dimension] && !cursor->failed; i++)
            read_entity(reader, dimension, partitioned);
}

void gmsh_read_entities(gmsh_reader_t *reader)
{
    read_entity_lists(reader, false);
}

void gmsh_read_partitions(gmsh_reader_t *reader)
{
    cursor_t *cursor = &reader->cursor;
    cursor_integer(cursor, cursor->size_width, "the number of partitions");
    const lidx_t ghost_count = cursor_count(cursor, cursor->size_width, 2, "ghost entities");
    for (lidx_t i = 0; i < ghost_count && !cursor->failed; i++) {
        const int tag = cursor_int(cursor, "a ghost entity's tag");
        cursor_int(cursor, "a ghost entity's partition");
        index_map_add(&reader->entities, index_pair(2, tag), GMSH_GHOST);
    }
    read_entity_lists(reader, true);
}
