// Opens the files that a case names, as the keys of [input.NAME] say.
#include <string.h>
#include <strings.h>

#include "base/alloc.h"
#include "io/config_store.h"
#include "io/grid.h"
#include "io/input.h"
#include "io/table_zones.h"

enum { MOST_DATA_MIB = 8192, MOST_PRJ_MIB = 1, MOST_BANDS = 65535 };

enum { FILE_NAME, UNIT };
static const config_key_t common_keys[] = {
    [FILE_NAME] = {.name = "file"}, [UNIT] = {.name = "unit"}, {0}};
static const config_key_t nodata_keys[] = {{.name = "nodata"}, {0}};
static const config_key_t crs_keys[] = {{.name = "crs"}, {0}};

enum { COLUMN, AXIS_COLUMN, AGAINST, TIME_UNIT, DATE_ORDER, ZONE, INTERPOLATION, ACCUMULATED };
static const config_key_t table_keys[] = {
    [COLUMN] = {.name = "column"},
    [AXIS_COLUMN] = {.name = "axis_column"},
    [AGAINST] = {.name = "against"},
    [TIME_UNIT] = {.name = "time_unit"},
    [DATE_ORDER] = {.name = "date_order"},
    [ZONE] = {.name = "zone"},
    [INTERPOLATION] = {.name = "interpolation", .fallback = "linear"},
    [ACCUMULATED] = {.name = "accumulated"},
    {0},
};

enum { BAND, SAMPLING, VARIABLE };
static const config_key_t raster_keys[] = {[BAND] = {.name = "band"},
                                           [SAMPLING] = {.name = "sampling", .fallback = "point"},
                                           [VARIABLE] = {.name = "variable"},
                                           {0}};

enum { LAYER, ATTRIBUTE, OUTSIDE };
static const config_key_t polygon_keys[] = {
    [LAYER] = {.name = "layer"},
    [ATTRIBUTE] = {.name = "attribute"},
    [OUTSIDE] = {.name = "outside", .fallback = "0"},
    {0},
};

static const config_key_t start_key = {.name = "start"};

typedef struct {
    input_t *input;
    config_t *config;
    const char *section; // NULL for file:PATH, which has no keys
    const char *wanted;  // the unit of the key that first uses the input, or NULL
    fault_t *fault;
} input_reader_t;

static bool has(const input_reader_t *reader, const config_key_t *key)
{
    return reader->section && config_has(reader->config, reader->section, key->name);
}

static const char *text_of(const input_reader_t *reader, const config_key_t *key)
{
    return has(reader, key) ? config_text(reader->config, reader->section, key, reader->fault)
                            : NULL;
}

static int choice_of(const input_reader_t *reader, const config_key_t *key,
                     const char *const *choices, int otherwise)
{
    return has(reader, key) || (reader->section && key->fallback)
               ? config_choice(reader->config, reader->section, key, choices, reader->fault)
               : otherwise;
}

static void refuse_keys(const input_reader_t *reader, const config_key_t *keys)
{
    static const char *const kinds[] = {
        [INPUT_TABLE] = "a table", [INPUT_RASTER] = "a raster", [INPUT_POLYGONS] = "polygons"};
    for (; keys->name; keys++)
        if (has(reader, keys))
            config_refuse(reader->config, reader->section, keys->name, reader->fault,
                          "%s holds %s, for which %s has no meaning; remove it",
                          reader->input->path, kinds[reader->input->kind], keys->name);
}

static nodata_t read_nodata(const input_reader_t *reader)
{
    const char *text = text_of(reader, nodata_keys);
    const char *word = text ? text + (*text == '-' || *text == '+') : NULL;
    if (!text || strcasecmp(word, "nan") == 0 || strcasecmp(word, "inf") == 0)
        return (nodata_t){0};
    if (strcasecmp(text, "none") == 0)
        return (nodata_t){.no_guessing = true};
    return (nodata_t){
        .given = true,
        .value = config_number(reader->config, reader->section, nodata_keys, reader->fault)};
}

static const char *read_unit(const input_reader_t *reader)
{
    const char *text = text_of(reader, &common_keys[UNIT]);
    if (text && !unit_parse(text, &(unit_t){0}))
        config_refuse(reader->config, reader->section, common_keys[UNIT].name, reader->fault,
                      "unit = %s is not known; give one such as mm/h, l/s or ft, or 1 to take the "
                      "values as they are",
                      EXCERPT(text));
    return text;
}

excerpt_t input_start(config_t *config)
{
    const input_set_t *set = input_set_of(config);
    for (int i = 0; i < set->count; i++)
        if (set->list[i]->table.dated)
            return date_write(&set->list[i]->table.start, 0);
    return (excerpt_t){""};
}

void input_impose_start(config_t *config, const char *start)
{
    input_set_of(config)->imposed_start = scan_excerpt(start, SIZE_MAX);
}

// False if the case gives none, and none is imposed.
static bool read_start(config_t *config, date_t *start, fault_t *fault)
{
    if (!config_has(config, "time", start_key.name))
        return date_scan(input_set_of(config)->imposed_start.text, start) > 0;
    const char *text = config_text(config, "time", &start_key, fault);
    if (!date_read(text, start) && !date_from_digits(text, strlen(text), start))
        return config_refuse(config, "time", start_key.name, fault,
                             "start = %s is no date; write it as 2024-03-12 08:30", EXCERPT(text));
    if (date_is_ambiguous(start, start->orders))
        return config_refuse(config, "time", start_key.name, fault,
                             "day and month could be either way round in start = %s; write it as "
                             "2024-03-12 08:30",
                             text);
    date_settle(start, start->orders);
    return true;
}

// Tables that count from different moments would be shifted against each other.
static void check_same_start(const input_reader_t *reader, bool start_given)
{
    const input_t *input = reader->input;
    const input_set_t *set = input_set_of(reader->config);
    for (int i = 0; i < set->count && input->table.dated; i++) {
        const input_t *other = set->list[i];
        if (other->table.dated && date_between(&other->table.start, &input->table.start) != 0)
            config_refuse(reader->config, "time", NULL, reader->fault,
                          start_given
                              ? "%s and %s are in different zones; give start in [time] its "
                                "own, as in 2024-03-12 08:30 UTC"
                              : "%s and %s start at different dates; set start in [time] "
                                "to the date of t = 0",
                          other->path, input->path);
    }
}

// `nodata` of a table may be a word, such as a gauge's code.
static void read_gaps(const input_reader_t *reader, table_options_t *options)
{
    const char *text = text_of(reader, nodata_keys);
    const bool word = text && expression_allows_name(text) && strcasecmp(text, "none") != 0 &&
                      !config_has(reader->config, CONFIG_CONSTANTS, text);
    options->gap_word = word ? text : NULL;
    options->nodata = word ? (nodata_t){0} : read_nodata(reader);
}

static void read_total(const input_reader_t *reader, table_options_t *options)
{
    const config_key_t *key = &table_keys[ACCUMULATED];
    if (has(reader, key))
        options->total =
            config_flag(reader->config, reader->section, key, reader->fault) ? TOTAL_YES : TOTAL_NO;
    if (options->total == TOTAL_YES && options->step)
        config_refuse(reader->config, reader->section, table_keys[INTERPOLATION].name,
                      reader->fault,
                      "a running total is linear between its rows, which makes steps of its rate; "
                      "remove interpolation");
}

// `options` starts as the hints, and comes to point at `start` if the case gives one.
static table_options_t read_table_keys(const input_reader_t *reader, table_options_t options,
                                       date_t *start)
{
    static const char *const axes[] = {"t", "x", "y", NULL};
    static const char *const time_units[] = {"s", "min", "h", "d", NULL};
    static const char *const orders[] = {"dmy", "mdy", "ymd", NULL};
    static const char *const interpolations[] = {"linear", "step", NULL};
    reader->input->kind = INPUT_TABLE;
    refuse_keys(reader, raster_keys);
    refuse_keys(reader, polygon_keys);
    refuse_keys(reader, crs_keys);
    options.column = text_of(reader, &table_keys[COLUMN]);
    options.axis_column = text_of(reader, &table_keys[AXIS_COLUMN]);
    options.against = choice_of(reader, &table_keys[AGAINST], axes, (int)options.against);
    if (has(reader, &table_keys[TIME_UNIT]))
        options.time_unit = time_units[choice_of(reader, &table_keys[TIME_UNIT], time_units, 0)];
    if (has(reader, &table_keys[DATE_ORDER]))
        options.date_orders = 1U << choice_of(reader, &table_keys[DATE_ORDER], orders, 0);
    options.zone = text_of(reader, &table_keys[ZONE]);
    if (options.zone && !zone_read(options.zone, &(time_zone_t){0}))
        config_refuse(reader->config, reader->section, table_keys[ZONE].name, reader->fault,
                      "zone = %s is not known; give one such as UTC, EST or +01:00, or a region of "
                      "the package tzdata, such as Europe/Paris",
                      EXCERPT(options.zone));
    if (options.against == AXIS_FROM_TITLES && (options.time_unit || options.date_orders))
        options.against = AXIS_T;
    options.step = choice_of(reader, &table_keys[INTERPOLATION], interpolations, 0);
    options.unit = read_unit(reader);
    read_gaps(reader, &options);
    read_total(reader, &options);
    options.start = read_start(reader->config, start, reader->fault) ? start : NULL;
    return options;
}

bool input_read_columns(config_t *config, const char *section, const char *path,
                        table_visitor_t *visit, void *context, fault_t *fault)
{
    const input_reader_t reader = {&(input_t){.path = path}, config, section, NULL, fault};
    date_t start;
    const table_options_t options =
        read_table_keys(&reader, (table_options_t){.against = AXIS_FROM_TITLES}, &start);
    if (options.total == TOTAL_YES)
        config_refuse(config, section, table_keys[ACCUMULATED].name, fault,
                      "a table alone is shown as it is; accumulated applies in a case");
    char *text = fault_clear(fault) ? text_load(path, MOST_DATA_MIB, fault) : NULL;
    if (text)
        table_parse_each(text, path, &options, visit, context, &input_set_of(config)->notes, fault);
    free(text);
    return fault_clear(fault);
}

static void read_table(const input_reader_t *reader, text_file_t *file, table_options_t hints)
{
    input_t *input = reader->input;
    date_t start;
    const table_options_t options = read_table_keys(reader, hints, &start);
    // The parser writes in its text, which a mapped file does not allow.
    char *copy = file->mapped ? text_load(input->path, MOST_DATA_MIB, reader->fault) : NULL;
    if (fault_clear(reader->fault) &&
        table_parse(&input->table, copy ? copy : file->text, input->path, &options,
                    &input_set_of(reader->config)->notes, reader->fault))
        check_same_start(reader, options.start != NULL);
    input->title = input->table.title;
    free(copy);
    text_close(file);
}

// `own` is the unit that the file gives, or "".
static void read_map_unit(const input_reader_t *reader, const char *own)
{
    title_t *title = &reader->input->title;
    const char *given = read_unit(reader), *text = given ? given : own;
    if (!*text || strcmp(text, "1") == 0)
        return;
    title->text = title->unit_text = scan_excerpt(text, SIZE_MAX);
    title->has = TITLE_KNOWN_UNIT;
    if (!unit_parse(text, &title->unit))
        fault_input(reader->fault, reader->input->path, 0,
                    "the unit of its values, '%s', is not known; set unit in [input.NAME]",
                    EXCERPT(text));
}

static void read_raster(const input_reader_t *reader, const gis_file_t *file)
{
    enum { POINT, MEAN, NEAREST };
    static const char *const samplings[] = {"point", "mean", "nearest", NULL};
    const config_key_t *key = &raster_keys[SAMPLING];
    input_t *input = reader->input;
    input->kind = INPUT_RASTER;
    input->raster = raster_create(&file->raster, read_nodata(reader));
    input->variable = file->variable;
    input->downward = file->downward;
    refuse_keys(reader, table_keys);
    refuse_keys(reader, polygon_keys);
    if (has(reader, &raster_keys[VARIABLE]) && !*file->variable.text)
        config_refuse(reader->config, reader->section, raster_keys[VARIABLE].name, reader->fault,
                      "%s is not netCDF, so variable has no meaning; remove it", input->path);
    const int sampling =
        file->classes && !has(reader, key) ? NEAREST : choice_of(reader, key, samplings, POINT);
    input->mean = sampling == MEAN;
    input->raster->nearest = sampling == NEAREST;
    if (input->mean && (file->raster.x.centres || file->raster.y.centres))
        config_refuse(reader->config, reader->section, key->name, reader->fault,
                      "the coordinates of %s are unevenly spaced, and mean needs pixels of one "
                      "size; use point",
                      input->path);
    read_map_unit(reader, file->unit.text);
}

// A vertical system describes the raster's values only if they are heights.
static void read_heights(const input_reader_t *reader)
{
    input_t *input = reader->input;
    if (!input->raster || !reader->wanted || strcmp(reader->wanted, "m") != 0)
        return;
    input->downward |= input->crs.downward;
    if (!*input->crs.height_unit.text || input->title.has != TITLE_NO_UNIT ||
        has(reader, &common_keys[UNIT]))
        return;
    read_map_unit(reader, input->crs.height_unit.text);
    notes_add(&input_set_of(reader->config)->notes,
              "%s: its coordinate system has heights in %s, which are converted to metres; unit in "
              "[input.NAME] settles it",
              input->path, input->crs.height_unit.text);
}

static int read_band(const input_reader_t *reader, int most)
{
    return has(reader, &raster_keys[BAND])
               ? (int)config_integer(reader->config, reader->section, &raster_keys[BAND], 1, most,
                                     reader->fault)
               : 0;
}

static void read_grid(const input_reader_t *reader, text_file_t text)
{
    input_t *input = reader->input;
    gis_file_t file = {0};
    if (!grid_open(&file.raster, text, input->path, !read_nodata(reader).no_guessing,
                   reader->fault))
        return;
    read_raster(reader, &file);
    read_band(reader, 1);
    char *path = has(reader, crs_keys) ? NULL : gis_sidecar(input->path, ".prj");
    char *system = path ? text_load(path, MOST_PRJ_MIB, &(fault_t){0}) : NULL;
    if (path && !(system && gis_describe(&input->crs, scan_trim(system))))
        notes_add(&input_set_of(reader->config)->notes,
                  "%s: is no known coordinate system, and is not compared with the others", path);
    free(system);
    free(path);
}

static void read_through_gdal(const input_reader_t *reader, bool gzipped)
{
    input_t *input = reader->input;
    excerpt_t why_not;
    const gis_backend_t *gis = gis_load(&why_not);
    if (!gis) {
        fault_input(reader->fault, input->path, 0,
                    "this is neither a table in plain text nor an ESRI ASCII grid, and other "
                    "formats need GDAL, which cannot be loaded: %s; install it and run `make` "
                    "again, or convert the file with gdal_translate -of AAIGrid",
                    why_not.text);
        return;
    }
    const gis_request_t request = {.gzipped = gzipped,
                                   .band = read_band(reader, MOST_BANDS),
                                   .layer = text_of(reader, &polygon_keys[LAYER]),
                                   .attribute = text_of(reader, &polygon_keys[ATTRIBUTE]),
                                   .variable = text_of(reader, &raster_keys[VARIABLE])};
    gis_file_t file = {0};
    if (!fault_clear(reader->fault))
        return;
    gis->open(&file, input->path, &request, reader->fault);
    input->crs = file.crs;
    input->polygons = file.polygons;
    if (file.raster.file) {
        read_raster(reader, &file);
        return;
    }
    input->kind = INPUT_POLYGONS;
    refuse_keys(reader, table_keys);
    refuse_keys(reader, raster_keys);
    refuse_keys(reader, nodata_keys);
    read_map_unit(reader, "");
    if (reader->section)
        input->outside =
            config_number(reader->config, reader->section, &polygon_keys[OUTSIDE], reader->fault);
}

bool input_read_crs(config_t *config, const char *section, crs_t *crs, fault_t *fault)
{
    const char *text = config_text(config, section, crs_keys, fault);
    free(crs->text);
    *crs = (crs_t){0};
    return strcasecmp(text, "local") == 0 || gis_describe(crs, text) ||
           config_refuse(config, section, crs_keys->name, fault,
                         "crs = %s is no known coordinate system; give a code such as EPSG:2154, "
                         "or local for metres that are tied to no place",
                         EXCERPT(text));
}

static input_t *open_input(config_t *config, const char *section, const char *path,
                           table_options_t hints, fault_t *fault)
{
    input_t *input = alloc_zeroed(1, sizeof *input);
    *input = (input_t){.path = path, .section = section, .title.unit = UNIT_ONE};
    fault_t own = {0}; // `fault` may hold an earlier one
    const input_reader_t reader = {input, config, section, hints.wanted, &own};
    bool gzipped = false;
    text_file_t text;
    if (gis_recognise(path, &gzipped))
        read_through_gdal(&reader, gzipped);
    else if (text_open(&text, path, MOST_DATA_MIB, &own) && grid_recognise(text.text))
        read_grid(&reader, text);
    else if (text.text)
        read_table(&reader, &text, hints);
    if (fault_clear(&own) && has(&reader, crs_keys))
        input_read_crs(config, section, &input->crs, &own);
    read_heights(&reader);
    if (input->crs.geographic)
        fault_input(&own, path, 0,
                    "it is in degrees, in %s; project it to the mesh's metres with %s -t_srs, or "
                    "set crs in [input.NAME] if it is mislabelled",
                    input->crs.title.text, input->raster ? "gdalwarp" : "ogr2ogr");
    if (!fault_clear(&own)) {
        fault_set(fault, own.status, "%s", own.message);
        input_free(input);
        return NULL;
    }
    input_set_t *set = input_set_of(config);
    input->needed_from = set->resumed_at;
    set->list = alloc_resize(set->list, (size_t)set->count + 1, sizeof(input_t *));
    return set->list[set->count++] = input;
}

input_t *input_named(config_t *config, const char *section, table_options_t hints, fault_t *fault)
{
    const input_set_t *set = input_set_of(config);
    for (int i = 0; i < set->count; i++)
        if (set->list[i]->section && strcmp(set->list[i]->section, section) == 0)
            return set->list[i];
    const char *path = config_file(config, section, &common_keys[FILE_NAME], fault);
    hints.name = section + strlen(INPUT_PREFIX);
    return *path ? open_input(config, section, path, hints, fault) : NULL;
}

// What a table means depends on the key that names it, so only rasters and polygons are shared.
input_t *input_of_path(config_t *config, const char *path, table_options_t hints, fault_t *fault)
{
    const input_set_t *set = input_set_of(config);
    for (int i = 0; i < set->count; i++) {
        input_t *input = set->list[i];
        if (!input->section && input->kind != INPUT_TABLE && strcmp(input->path, path) == 0)
            return input;
    }
    return open_input(config, NULL, path, hints, fault);
}

input_set_t *input_set_of(config_t *config)
{
    return config->inputs ? config->inputs : ALLOC(config->inputs, 1);
}

void input_set_free(input_set_t *set)
{
    if (!set)
        return;
    for (int i = 0; i < set->count; i++)
        input_free(set->list[i]);
    free(set->list);
    notes_free(&set->notes);
    free(set);
}

bool input_check_sections(config_t *config, fault_t *fault)
{
    const char *section = NULL;
    for (int i = 0; (section = config_section(config, INPUT_PREFIX, i)); i++) {
        const char *name = section + strlen(INPUT_PREFIX);
        if (!expression_allows_name(name) || strcasecmp(name, "pi") == 0)
            config_refuse(config, section, NULL, fault,
                          "[%s] cannot be named in an expression; use letters, digits and _, and "
                          "not x, y, z, t or pi",
                          EXCERPT(section));
        else if (config_has(config, CONFIG_CONSTANTS, name))
            config_refuse(config, section, NULL, fault,
                          "%s is both an input and a constant; rename one of them", name);
        CONFIG_EXPECT(config, section, fault, common_keys, nodata_keys, crs_keys, table_keys,
                      raster_keys, polygon_keys);
    }
    read_start(config, &(date_t){0}, fault);
    return fault_clear(fault);
}
