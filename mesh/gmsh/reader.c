// The frame of an MSH file: its format, its sections, and their headers.
#include "mesh/gmsh/reader.h"

#include <stdio.h>
#include <string.h>

#include "base/alloc.h"

static const char save_again[] = "save it from Gmsh as MSH 4.1 or 2.2";

static bool starts_with(const cursor_t *cursor, const char *bytes)
{
    const size_t length = strlen(bytes);
    return (size_t)(cursor->end - cursor->at) >= length && memcmp(cursor->at, bytes, length) == 0;
}

// Names the files that are commonly mistaken for an MSH file.
static void check_start(cursor_t *cursor)
{
    static const struct {
        const char *start, *what, *advice;
    } others[] = {
        {"\x1f\x8b", "is compressed", "unpack it with gunzip"},
        {"\xff\xfe", "is UTF-16 text", "save it as ASCII or UTF-8"},
        {"\xfe\xff", "is UTF-16 text", "save it as ASCII or UTF-8"},
        {"version https://git-lfs", "is a Git LFS pointer", "fetch the mesh with git lfs pull"},
        {"$NOD", "is in the MSH 1 format", save_again},
        {"(", "looks like a Fluent mesh", "give a Gmsh .msh or .geo"},
    };
    if (starts_with(cursor, "\xef\xbb\xbf"))
        cursor->at += 3;
    if (cursor_field(cursor) == cursor->end)
        cursor_fail(cursor, NULL, "the file is empty; give a Gmsh .msh or .geo");
    for (int i = 0; i < COUNT_OF(others); i++)
        if (starts_with(cursor, others[i].start))
            cursor_fail(cursor, NULL, "the file %s; %s", others[i].what, others[i].advice);
    if (!memmem(cursor->at, (size_t)(cursor->end - cursor->at), "$MeshFormat",
                strlen("$MeshFormat")))
        cursor_fail(cursor, cursor->at,
                    "this is not a Gmsh mesh, as it has no $MeshFormat; give a .msh saved by Gmsh, "
                    "a script whose name ends in .geo, or a Selafin or SMS 2DM mesh");
}

// A binary file gives the integer 1, to show its byte order.
static void read_byte_order(gmsh_reader_t *reader)
{
    cursor_t *cursor = &reader->cursor;
    const bool converted = starts_with(cursor, "\r\n");
    cursor_line(cursor);
    reader->raw->source.has_lines = false;
    cursor->binary = true;
    const int one = cursor_int(cursor, "the byte-order mark");
    cursor->swapped ^= one == 1 << 24;
    if (converted || (one != 1 && one != 1 << 24))
        cursor_fail(cursor, NULL, "this binary file is damaged%s; copy it unchanged, or %s",
                    converted ? ": its line ends were converted as if it were text" : "",
                    save_again);
}

static void read_format(gmsh_reader_t *reader)
{
    cursor_t *cursor = &reader->cursor;
    const double version = cursor_real(cursor, "the format's version");
    const int type = cursor_int(cursor, "0 for ASCII or 1 for binary");
    const int width = cursor_int(cursor, "the data size");
    reader->version = version >= 2 && version < 3 ? GMSH_2
                      : version == 4              ? GMSH_4_0
                      : version == 4.1            ? GMSH_4_1
                                                  : GMSH_UNKNOWN;
    reader->binary = type == 1;
    cursor->size_width = reader->version == GMSH_2 || width == 4 ? 4 : 8;
    reader->tag_width = reader->version == GMSH_4_1 ? cursor->size_width : 4;
    if (reader->version == GMSH_UNKNOWN)
        cursor_fail(cursor, cursor->at, "MSH version %g cannot be read; %s", version, save_again);
    else if (type != 0 && type != 1)
        cursor_fail(cursor, cursor->at, "the file type is %d; it is 0 for ASCII or 1 for binary",
                    type);
    else if (reader->binary && width != 8 && (width != 4 || reader->version != GMSH_4_1))
        cursor_fail(cursor, cursor->at, "a data size of %d cannot be read; %s", width, save_again);
    else if (reader->binary)
        read_byte_order(reader);
}

// Comments, data, periodic links and whatever else a program has added.
static void skip_section(cursor_t *cursor, cursor_word_t name, const char *closing)
{
    const char *found =
        memmem(cursor->at, (size_t)(cursor->end - cursor->at), closing, strlen(closing));
    if (!found) {
        cursor_fail(cursor, name.start, "section %s has no %s; the file is truncated or damaged",
                    cursor_quote(name).text, closing);
        return;
    }
    cursor->at = found;
    cursor_word(cursor);
}

static void close_section(cursor_t *cursor, const char *closing)
{
    const cursor_word_t word = cursor_word(cursor);
    if (word.length == 0)
        cursor_expected(cursor, closing);
    else if (!cursor_word_is(word, closing))
        cursor_fail(cursor, word.start, "found '%s' where %s should be%s", cursor_quote(word).text,
                    closing,
                    *word.start == '$' ? "" : "; the section holds more than its header says");
}

static const struct {
    const char *name;
    void (*read)(gmsh_reader_t *reader);
    bool always_text;
} sections[GMSH_SECTION_KINDS] = {
    {"$MeshFormat", read_format, true},
    {"$PhysicalNames", gmsh_read_names, true},
    {"$Entities", gmsh_read_entities, false},
    {"$PartitionedEntities", gmsh_read_partitions, false},
    {"$Nodes", gmsh_read_nodes, false},
    {"$ParametricNodes", gmsh_read_parametric_nodes, false},
    {"$Elements", gmsh_read_elements, false},
};

// A repeated section adds to the earlier ones. Gmsh writes the whole mesh again before each view
// that it appends, and such a copy adds nothing.
static void read_mesh_section(gmsh_reader_t *reader, int kind, const char *closing)
{
    cursor_t *cursor = &reader->cursor;
    const char *start = cursor->at;
    cursor_word_t *last = &reader->last_read[kind];
    if (last->start && (size_t)(cursor->end - start) >= last->length &&
        memcmp(start, last->start, last->length) == 0) {
        cursor->at += last->length;
        return;
    }
    cursor->binary = reader->binary && !sections[kind].always_text;
    if (cursor->binary)
        cursor_line(cursor);
    sections[kind].read(reader);
    cursor->binary = false;
    close_section(cursor, closing);
    *last = (cursor_word_t){start, (size_t)(cursor->at - start)};
}

static void read_section(gmsh_reader_t *reader, cursor_word_t name)
{
    cursor_t *cursor = &reader->cursor;
    int kind = 0;
    while (kind < GMSH_SECTION_KINDS && !cursor_word_is(name, sections[kind].name))
        kind++;
    char *closing = alloc_format("$End%s", cursor_quote(name).text + 1);
    if (kind == GMSH_SECTION_KINDS) {
        if (cursor_word_is(name, "$NodeData") || cursor_word_is(name, "$ElementData"))
            gmsh_find_view(reader, cursor_word_is(name, "$ElementData"));
        else if (!cursor_word_is(name, "$Comments"))
            raw_mesh_pass_over(reader->raw, "%s", cursor_quote(name).text);
        skip_section(cursor, name, closing);
    } else if (reader->version == GMSH_UNKNOWN && !sections[kind].always_text) {
        cursor_fail(cursor, name.start, "%s comes before $MeshFormat; %s", sections[kind].name,
                    save_again);
    } else {
        read_mesh_section(reader, kind, closing);
    }
    free(closing);
}

gmsh_header_t gmsh_read_header(gmsh_reader_t *reader, const char *items, int fields, int bytes)
{
    cursor_t *cursor = &reader->cursor;
    gmsh_header_t header = {.items = items};
    if (reader->version == GMSH_2) {
        cursor->binary = false;
        header.total = cursor_count(cursor, 4, fields, items);
        cursor->binary = reader->binary;
        if (cursor->binary)
            cursor_line(cursor);
    } else {
        header.block_count = cursor_count(cursor, cursor->size_width, 4, "blocks");
        header.total = cursor_count(cursor, cursor->size_width, fields, items);
        for (int bound = 0; bound < 2 && reader->version == GMSH_4_1; bound++)
            cursor_integer(cursor, cursor->size_width, "a bound of the tags");
    }
    return cursor_has_memory(cursor, header.total, bytes, items) ? header
                                                                 : (gmsh_header_t){.items = items};
}

void gmsh_check_total(gmsh_reader_t *reader, const gmsh_header_t *header, int64_t held)
{
    if (held != header->total)
        cursor_fail(&reader->cursor, reader->cursor.at,
                    "the header claims %d %s, but the blocks hold %s; the file is damaged, so %s",
                    header->total, header->items, held > header->total ? "more" : "fewer",
                    save_again);
}

gmsh_block_t gmsh_read_block(gmsh_reader_t *reader, const gmsh_header_t *header, lidx_t done)
{
    cursor_t *cursor = &reader->cursor;
    const int first = cursor_int(cursor, "a block's entity"),
              second = cursor_int(cursor, "a block's entity");
    gmsh_block_t block = {.dimension = reader->version == GMSH_4_0 ? second : first,
                          .entity = reader->version == GMSH_4_0 ? first : second};
    block.kind = cursor_int(cursor, "a block's type");
    block.count = cursor_count(cursor, cursor->size_width, 2, header->items);
    if (block.dimension < 0 || block.dimension > 3)
        cursor_fail(cursor, cursor->at, "a block of %s has dimension %d; it must be from 0 to 3",
                    header->items, block.dimension);
    if (block.count > header->total - done)
        gmsh_check_total(reader, header, (int64_t)done + block.count);
    return cursor->failed ? (gmsh_block_t){0} : block;
}

static void check_content(gmsh_reader_t *reader)
{
    const mesh_source_t *source = &reader->raw->source;
    if (reader->raw->mesh.cell_count == 0)
        cursor_fail(&reader->cursor, NULL, "the mesh has no triangles or quads%s",
                    reader->has_lines
                        ? ", only lines; mesh it in 2D (gmsh -2), and if it has physical groups, "
                          "give it a Physical Surface too. For a 1D grid, use mesh.x and mesh.cells"
                        : "; define a surface, and mesh it in 2D (gmsh -2)");
    else if (reader->curved_count > 0 && !reader->cursor.failed)
        notes_add(source->notes, "%s: high-order elements: %d; only their corners are used",
                  source->path, reader->curved_count);
}

static void choose_elevations(gmsh_reader_t *reader)
{
    raw_mesh_t *raw = reader->raw;
    if (reader->view_count > 0) {
        gmsh_read_views(reader);
    } else if (raw->elevation_choice && !raw_mesh_elevation_is(raw, "nodes") &&
               !raw_mesh_elevation_is(raw, "none")) {
        char *others = mesh_join_clauses(&raw->passed_over, ", ");
        cursor_fail(&reader->cursor, NULL,
                    "it has no view '%s' to take z from; beside the mesh it has %s",
                    raw->elevation_choice, others[0] ? others : "nothing");
        free(others);
    }
}

bool gmsh_read(raw_mesh_t *raw)
{
    const mesh_source_t *source = &raw->source;
    gmsh_reader_t reader = {
        .cursor = {.raw = raw, .at = source->bytes, .end = source->bytes + source->size},
        .raw = raw};
    snprintf(raw->elevation_source, sizeof raw->elevation_source, "the nodes' coordinates");
    check_start(&reader.cursor);
    // Like Gmsh, this passes over any line between two sections.
    for (cursor_word_t word; (word = cursor_word(&reader.cursor)).length > 0;)
        if (*word.start == '$')
            read_section(&reader, word);
        else
            cursor_line(&reader.cursor);
    check_content(&reader);
    if (!reader.cursor.failed)
        choose_elevations(&reader);
    notes_add(&raw->mesh.reading, "Gmsh MSH %s",
              reader.version == GMSH_2     ? "2"
              : reader.version == GMSH_4_0 ? "4.0"
                                           : "4.1");
    free(reader.views);
    free(reader.nodes.table);
    index_map_free(&reader.nodes.map);
    index_map_free(&reader.entities);
    return !reader.cursor.failed;
}
