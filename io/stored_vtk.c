// Reads back the XML that vtk.c and series.c write, and no other.
#include "io/stored_parts.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

#include "base/alloc.h"
#include "io/vtk.h"

enum { MOST_HEADER_BYTES = 1 << 16, MOST_BLOCK_BYTES = 1 << 20 };

static const char data_mark[] = "<AppendedData encoding=\"raw\">\n_";

typedef struct {
    stored_parts_t parts;
    char **paths; // by part
    long filled;  // how many of the first parts may have cells
} stored_vtk_t;

// The bytes to read of one array, whose own header the file has come to.
typedef struct {
    FILE *file;
    uint64_t file_size, first, size;
    char *into;
} byte_range_t;

// The value of the first attribute of that name on the line, or an empty one. To be freed.
static char *attribute(const char *line, const char *name)
{
    char *start = alloc_format(" %s=\"", name);
    const char *found = strstr(line, start);
    const char *value = found && found < strchrnul(line, '\n') ? found + strlen(start) : "";
    free(start);
    return alloc_format("%.*s", (int)strcspn(value, "\""), value);
}

static double number_attribute(const char *line, const char *name)
{
    char *text = attribute(line, name);
    const double number = *text ? strtod(text, NULL) : -1;
    free(text);
    return number;
}

static bool read_size(FILE *file, uint64_t most, uint64_t *size)
{
    return fread(size, sizeof *size, 1, file) == 1 && *size <= most;
}

// Copies what the range has of the block that starts at byte `start` of the array.
static bool unpack_block(const byte_range_t *range, uint64_t packed_size, uint64_t start,
                         uint64_t size)
{
    Bytef *packed = alloc_resize(NULL, packed_size + 1, 1), *plain = alloc_resize(NULL, size, 1);
    const uint64_t end = range->first + range->size,
                   from = start > range->first ? start : range->first,
                   to = start + size < end ? start + size : end;
    uLongf found = size;
    const bool done = fread(packed, 1, packed_size, range->file) == packed_size &&
                      uncompress(plain, &found, packed, packed_size) == Z_OK && found >= to - start;
    if (done)
        memcpy(range->into + (from - range->first), plain + (from - start), to - from);
    free(plain);
    free(packed);
    return done;
}

static bool read_packed(const byte_range_t *range)
{
    FILE *file = range->file;
    uint64_t count = 0, block = 0, last = 0, skipped = 0;
    if (!read_size(file, range->file_size / sizeof count, &count) ||
        !read_size(file, MOST_BLOCK_BYTES, &block) || !read_size(file, block, &last) ||
        block == 0 || range->first + range->size > count * block)
        return false;
    uint64_t *sizes = alloc_zeroed(count, sizeof *sizes);
    const uint64_t first = range->first / block;
    bool done = true;
    for (uint64_t b = 0; done && b < count; b++) {
        done = read_size(file, compressBound(block), &sizes[b]);
        skipped += b < first ? sizes[b] : 0;
    }
    done = done && fseek(file, (long)skipped, SEEK_CUR) == 0;
    for (uint64_t b = first; done && b * block < range->first + range->size; b++)
        done = unpack_block(range, sizes[b], b * block, block);
    free(sizes);
    return done;
}

static bool read_plain(const byte_range_t *range)
{
    uint64_t size = 0;
    return read_size(range->file, range->file_size, &size) && range->first + range->size <= size &&
           fseek(range->file, (long)range->first, SEEK_CUR) == 0 &&
           fread(range->into, 1, range->size, range->file) == range->size;
}

static stored_array_t decode(const void *bytes, uint64_t size, const char *type, size_t width)
{
    const bool is_real = strncmp(type, "Float", strlen("Float")) == 0, is_long = strstr(type, "64");
    const size_t count = size / (is_long ? sizeof(double) : sizeof(float));
    stored_array_t array = {alloc_zeroed(count, sizeof(double)), count / width, width};
    for (size_t i = 0; i < count; i++)
        array.values[i] = is_real
                              ? (is_long ? ((const double *)bytes)[i] : ((const float *)bytes)[i])
                          : is_long ? (double)((const int64_t *)bytes)[i]
                                    : ((const int32_t *)bytes)[i];
    return array;
}

// `line` is the array's in the header.
static stored_array_t read_entry(FILE *file, const char *header, const char *line, size_t first,
                                 size_t count)
{
    const double offset = number_attribute(line, "offset"),
                 width = number_attribute(line, "NumberOfComponents");
    struct stat status;
    if (!(offset >= 0 && offset < (double)(INT64_MAX / 2) && (width == 1 || width == 3)) ||
        fseek(file, (long)(strlen(header) + strlen(data_mark)) + (long)offset, SEEK_SET) != 0 ||
        fstat(fileno(file), &status) != 0)
        return (stored_array_t){0};
    char *type = attribute(line, "type");
    const size_t row = (size_t)width * (strstr(type, "64") ? sizeof(double) : sizeof(float));
    const byte_range_t range = {file, (uint64_t)status.st_size, first * row, count * row,
                                alloc_zeroed(count, row)};
    stored_array_t array = {0};
    if (strstr(header, "compressor=") ? read_packed(&range) : read_plain(&range))
        array = decode(range.into, range.size, type, (size_t)width);
    free(range.into);
    free(type);
    return array;
}

// The XML before the appended data, to be freed. NULL if the file is no piece of this byte order.
static char *read_header(FILE *file)
{
    const char *order = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian";
    char *header = alloc_zeroed(MOST_HEADER_BYTES + 1, 1);
    char *end =
        file && fread(header, 1, MOST_HEADER_BYTES, file) > 0 ? strstr(header, data_mark) : NULL;
    if (end)
        *end = '\0';
    if (end && strstr(header, order))
        return header;
    free(header);
    return NULL;
}

static part_size_t measure_piece(stored_parts_t *parts, int part, fault_t *fault)
{
    const char *path = ((stored_vtk_t *)parts)->paths[part];
    FILE *file = fopen(path, "rb");
    char *header = read_header(file);
    const char *line = header ? strstr(header, "<Piece ") : NULL;
    part_size_t size = {-1, -1};
    if (line)
        size = (part_size_t){number_attribute(line, "NumberOfCells"),
                             number_attribute(line, "NumberOfPoints")};
    else
        stored_refuse(path, fault);
    if (file)
        fclose(file);
    free(header);
    return size;
}

static stored_array_t read_array(stored_parts_t *parts, int part, const char *name, size_t first,
                                 size_t count, fault_t *fault)
{
    const char *path = ((stored_vtk_t *)parts)->paths[part];
    FILE *file = fopen(path, "rb");
    char *header = read_header(file), *title = alloc_format(" Name=\"%s\"", name);
    const char *line = header ? strstr(header, title) : NULL;
    while (line && line > header && line[-1] != '\n')
        line--;
    const stored_array_t array =
        line ? read_entry(file, header, line, first, count) : (stored_array_t){0};
    if (!header || (line && !array.values))
        stored_refuse(path, fault);
    if (file)
        fclose(file);
    free(title);
    free(header);
    return array;
}

static void close_series(stored_parts_t *parts)
{
    stored_vtk_t *series = (stored_vtk_t *)parts;
    for (int part = 0; part < parts->count; part++)
        free(series->paths[part]);
    free(series->paths);
    free(parts->path);
    free(series);
}

// Calls `take` on each line of the file that has the element. False if there is no such file.
static bool scan_lines(stored_vtk_t *series, const char *folder, const char *element,
                       void (*take)(stored_vtk_t *, const char *folder, const char *line))
{
    FILE *file = fopen(series->parts.path, "r");
    if (!file)
        return false;
    char *line = NULL;
    size_t room = 0;
    while (getline(&line, &room, file) > 0)
        if (strstr(line, element))
            take(series, folder, line);
    free(line);
    fclose(file);
    return true;
}

static char *path_in(const char *folder, const char *line, const char *key)
{
    char *name = attribute(line, key), *path = alloc_format("%s/%s", folder, name);
    free(name);
    return path;
}

static void take_snapshot(stored_vtk_t *series, const char *folder, const char *line)
{
    free(series->parts.path);
    series->parts.path = path_in(folder, line, "file");
    series->parts.time = number_attribute(line, "timestep");
}

// Leaves out the empty pieces of a merged snapshot.
static void take_piece(stored_vtk_t *series, const char *folder, const char *line)
{
    const char *filled = strstr(line, VTK_FILLED_PIECES);
    if (filled)
        series->filled = strtol(filled + strlen(VTK_FILLED_PIECES), NULL, 10);
    if (!strstr(line, "<Piece ") || series->parts.count >= series->filled)
        return;
    series->paths = alloc_resize(series->paths, (size_t)series->parts.count + 1, sizeof(char *));
    series->paths[series->parts.count++] = path_in(folder, line, "Source");
}

stored_t *stored_open_vtk(const char *folder, fault_t *fault)
{
    stored_vtk_t *series = alloc_zeroed(1, sizeof *series);
    series->filled = INT32_MAX;
    series->parts = (stored_parts_t){.path = alloc_format("%s/solution.pvd", folder),
                                     .measure = measure_piece,
                                     .read = read_array,
                                     .close = close_series};
    if (!scan_lines(series, folder, "<DataSet ", take_snapshot)) {
        close_series(&series->parts);
        return NULL;
    }
    scan_lines(series, folder, "Piece", take_piece);
    return stored_cut(&series->parts, fault);
}
