#include "io/history.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "io/decimal.h"
#include "io/json.h"
#include "io/output_file.h"

enum { MOST_ROWS = 256, MOST_NUMBERS = 1 << 17 };

struct history {
    comm_t comm;
    char *path, *header;
    json_t *names;
    int width, rows, capacity;
    double *numbers;
    history_combine_t *combine; // NULL if the rows are the file's
    const void *context;

    int64_t size; // of the file, on rank 0
};

void history_put_name(FILE *stream, const char *name)
{
    const char *quote = strpbrk(name, ",;\"\r\n") ? "\"" : "";
    fprintf(stream, ",%s%s", quote, strspn(name, "=+-@\t") > 0 ? "'" : "");
    for (const char *c = name; *c; c++) {
        if (*c == '"')
            fputc('"', stream);
        fputc(*c == '\n' ? ' ' : *c, stream);
    }
    fputs(quote, stream);
}

static char *make_header(const char *const *names, int count)
{
    char *header = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&header, &size);
    if (!stream)
        alloc_exhausted(1, BUFSIZ);
    fputs("time", stream);
    for (int i = 0; i < count; i++)
        history_put_name(stream, names[i]);
    fputc('\n', stream);
    fclose(stream);
    return header;
}

static void make_room(history_t *history, int count)
{
    const int fitting = MOST_NUMBERS / (count + 1) + 1;
    history->width = count + 1;
    history->capacity = fitting < MOST_ROWS ? fitting : MOST_ROWS;
    free(history->numbers);
    ALLOC(history->numbers, history->capacity * history->width);
}

history_t *history_create(comm_t comm, const char *folder, const char *file_name,
                          const char *const *names, int count)
{
    history_t *history = alloc_zeroed(1, sizeof *history);
    *history = (history_t){.comm = comm,
                           .path = alloc_format("%s/%s", folder, file_name),
                           .header = make_header(names, count)};
    history->names = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(history->names, json_text(names[i]));
    make_room(history, count);
    return history;
}

void history_gather_raw(history_t *history, int width, history_combine_t *combine,
                        const void *context)
{
    make_room(history, width);
    history->combine = combine;
    history->context = context;
}

void history_free(history_t *history)
{
    if (!history)
        return;
    free(history->path);
    free(history->header);
    json_decref(history->names);
    free(history->numbers);
    free(history);
}

// The bytes of the header and of the whole rows up to `time`: 0 if there is no whole header, and
// -1 if there is another one.
static int64_t bytes_until(const history_t *history, double time)
{
    FILE *file = fopen(history->path, "r");
    if (!file)
        return 0;
    char *line = NULL;
    size_t room = 0;
    int64_t bytes = 0;
    ssize_t length = 0;
    while (bytes >= 0 && (length = getline(&line, &room, file)) > 0 && line[length - 1] == '\n') {
        if (bytes > 0 && strtod(line, NULL) > time)
            break;
        bytes = bytes == 0 && strcmp(line, history->header) != 0 ? -1 : bytes + length;
    }
    free(line);
    fclose(file);
    return bytes;
}

bool history_continues(const history_t *history, fault_t *fault)
{
    if (history->comm.rank == 0 && bytes_until(history, -1) < 0)
        fault_input(fault, history->path, 1,
                    "the case now asks for other columns than these; restore its gauges, lines "
                    "and integrals, or move this file away");
    return comm_agree(&history->comm, fault);
}

bool history_starts_after(const history_t *history, double time, const char *what, fault_t *fault)
{
    if (history->comm.rank == 0 && bytes_until(history, time) > (int64_t)strlen(history->header))
        fault_input(fault, history->path, 0,
                    "[%s] has changed since these rows were written, and its columns would join "
                    "two things; restore it, or move this file away",
                    what);
    return comm_agree(&history->comm, fault);
}

// The file is open for this moment only, since a case may have more lines than a process has
// descriptors.
static bool put_text(history_t *history, const char *text, size_t length, bool durable)
{
    const int descriptor = open(history->path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return false;
    const bool written =
        output_at(descriptor, text, length, history->size) && (!durable || fsync(descriptor) == 0);
    const int reason = errno;
    if (written)
        history->size += (int64_t)length;
    else if (ftruncate(descriptor, history->size) == 0) // leave whole rows only
        errno = reason;
    return close(descriptor) == 0 && written;
}

static bool open_file(history_t *history, double time)
{
    const int64_t kept = bytes_until(history, time);
    history->size = kept > 0 ? kept : 0;
    return (truncate(history->path, history->size) == 0 || errno == ENOENT) &&
           (kept > 0 || put_text(history, history->header, strlen(history->header), false));
}

bool history_start(history_t *history, double time, fault_t *fault)
{
    if (history->comm.rank == 0 && !open_file(history, time))
        fault_output(fault, history->path);
    return comm_agree(&history->comm, fault);
}

double *history_add(history_t *history, double time)
{
    double *row = history->numbers + (ptrdiff_t)history->rows++ * history->width;
    row[0] = time;
    return row + 1;
}

bool history_full(const history_t *history)
{
    return history->rows == history->capacity;
}

static void put_rows(history_t *history, bool durable, fault_t *fault)
{
    const size_t count = json_array_size(history->names);
    char *text = alloc_resize(NULL, (size_t)history->rows * (count + 1), DECIMAL_SIZE), *end = text;
    double *combined = alloc_zeroed(count, sizeof *combined);
    for (int r = 0; r < history->rows; r++) {
        const double *row = history->numbers + (ptrdiff_t)r * history->width;
        if (history->combine)
            history->combine(history->context, row + 1, combined);
        end = decimal_write(end, row[0]);
        for (size_t c = 0; c < count; c++) {
            *end++ = ',';
            end = decimal_write(end, history->combine ? combined[c] : row[c + 1]);
        }
        *end++ = '\n';
    }
    free(combined);
    if (!put_text(history, text, (size_t)(end - text), durable))
        fault_output(fault, history->path);
    free(text);
}

bool history_flush(history_t *history, bool durable, fault_t *fault)
{
    if (history->rows == 0 && !durable)
        return true;
    // A bitwise or with the other ranks' zeros keeps every bit, even of a negative zero.
    const bool root = history->comm.rank == 0;
    const int count = history->rows * history->width;
    void *bits = history->numbers;
    MPI_Reduce(root ? MPI_IN_PLACE : bits, root ? bits : NULL, count, MPI_UINT64_T, MPI_BOR, 0,
               history->comm.mpi);
    if (root)
        put_rows(history, durable, fault);
    memset(history->numbers, 0, (size_t)count * sizeof *history->numbers);
    history->rows = 0;
    return comm_agree(&history->comm, fault);
}

typedef struct {
    double final, min, max;
} extremes_t;

static void take_row(extremes_t *columns, size_t count, char *line)
{
    for (size_t c = 0; c < count && (line = strchr(line, ',')); c++) {
        const double value = strtod(line + 1, &line);
        columns[c] = (extremes_t){value, fmin(columns[c].min, value), fmax(columns[c].max, value)};
    }
}

json_t *history_extremes(const history_t *history)
{
    const size_t count = json_array_size(history->names);
    extremes_t *columns = alloc_zeroed(count, sizeof *columns);
    for (size_t c = 0; c < count; c++)
        columns[c] = (extremes_t){NAN, NAN, NAN};
    FILE *file = fopen(history->path, "r");
    char *line = NULL;
    size_t room = 0;
    for (bool is_header = true; file && getline(&line, &room, file) > 0; is_header = false)
        if (!is_header)
            take_row(columns, count, line);
    free(line);
    if (file)
        fclose(file);

    json_t *extremes = json_object();
    for (size_t c = 0; c < count; c++)
        json_object_set_new(extremes, json_string_value(json_array_get(history->names, c)),
                            json_pack("{so so so}", "final", json_number(columns[c].final), "min",
                                      json_number(columns[c].min), "max",
                                      json_number(columns[c].max)));
    free(columns);
    return extremes;
}
