// A data file as a function of place and time: a table, a raster or polygons. A case names one in
// [input.NAME] or as file:PATH, and its config owns it. No MPI.
#pragma once

#include "io/config.h"
#include "io/gis.h"
#include "io/table.h"
#include "mesh/mesh.h"

#define INPUT_PREFIX "input."

typedef enum { INPUT_TABLE, INPUT_RASTER, INPUT_POLYGONS } input_kind_t;

// Where a value is asked for. `mesh` is NULL if the point belongs to no cell.
typedef struct {
    point_t point;
    const mesh_t *mesh;
    lidx_t cell;
} input_place_t;

// What a raster or polygons give the cells of one mesh.
typedef struct {
    lidx_t count;
    double *values;
    uint8_t *results; // raster_result_t; RASTER_NEAR stands for outside all polygons
    bool *used;
    uint64_t *shapes; // a hash of each cell's corners, which tells when the mesh has changed
} input_cells_t;

typedef struct {
    const char *path;
    const char *section; // NULL for file:PATH
    input_kind_t kind;
    title_t title; // with the unit that the file's values had
    crs_t crs;

    table_t table;
    double needed_from; // the time at which the run starts, or continues

    raster_t *raster;
    excerpt_t variable; // of a netCDF file
    bool downward;      // the file says that its values are depths
    bool mean;
    double low, high; // of the pixels that any rank used, in SI, once the case has been reviewed
    bool is_length;   // some key in metres uses it
    bool near_points; // a point without a cell took its neighbours' value

    polygons_t polygons;
    double outside;
    bool on_cells; // cells use them, and each that holds a centroid is marked

    input_cells_t cells;
} input_t;

// All that one case reads.
typedef struct input_set {
    int count;
    input_t **list; // in the order of their first use, which is the same on every rank
    notes_t notes;
    excerpt_t imposed_start; // by input_impose_start, or ""
    double resumed_at;       // the time of the checkpoint that the run continues, or 0
} input_set_t;

// input.c

// NaN with the fault set where it has no value; the message then starts with `label`. The first
// request in a cell samples the whole of that cell's mesh, in one pass over the file.
double input_at(input_t *input, const input_place_t *place, double time, const char *label,
                fault_t *fault);

static inline bool input_varies_in_time(const input_t *input)
{
    return input->kind == INPUT_TABLE && input->table.against == AXIS_T;
}

// Refuses a table in time that does not span the times from `needed_from` to `end`.
bool input_covers(const input_t *input, double end, const char *label, fault_t *fault);

void input_free(input_t *input);

// input_keys.c

input_set_t *input_set_of(config_t *config);
void input_set_free(input_set_t *set);

// Checks the names and the keys of every [input.NAME], and time.start. It opens no file.
bool input_check_sections(config_t *config, fault_t *fault);

// The date of t = 0 that the tables read so far count from, as 2024-03-12T08:30:00+01:00 or without
// the zone, or "" if none has dates.
excerpt_t input_start(config_t *config);

// Makes the tables that are read from now on count from `start`, which input_start gave, in place
// of their first rows. `start` in [time] still overrides it. "" imposes nothing.
void input_impose_start(config_t *config, const char *start);

// Each opens the file on its first use, and returns NULL with the fault set on failure. `hints` has
// what the use implies for a table.
input_t *input_named(config_t *config, const char *section, table_options_t hints, fault_t *fault);
input_t *input_of_path(config_t *config, const char *path, table_options_t hints, fault_t *fault);

// Hands each column of the table at `path` to `visit`, as table_parse_each does. It is read by the
// keys of `section`, if the config has that, and by time.start.
bool input_read_columns(config_t *config, const char *section, const char *path,
                        table_visitor_t *visit, void *context, fault_t *fault);

// Reads the key `crs` of a section. It is checked only where GDAL is at hand.
bool input_read_crs(config_t *config, const char *section, crs_t *crs, fault_t *fault);
