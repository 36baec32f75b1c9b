#include "src/commands/check_table.h"

#include "io/config_store.h"
#include "io/input_report.h"
#include "src/run/console.h"

#define TABLE_SECTION INPUT_PREFIX "table"

typedef struct {
    const char *path;
    json_t *columns;
} column_list_t;

static void add_column(const table_t *table, const fault_t *fault, void *context)
{
    const column_list_t *list = context;
    json_t *column = fault_clear(fault) ? input_report_table(table, list->path)
                                        : json_pack("{so so so}", "text", json_text(fault->message),
                                                    "fault", json_text(fault->message), "title",
                                                    json_text(table->title.text.text));
    json_t *places = json_array(), *values = json_array();
    for (int r = 0; fault_clear(fault) && r < table->count; r++) {
        json_array_append_new(places, json_number(table->rows[r].at));
        json_array_append_new(values, json_number(table->rows[r].value));
    }
    const char *against = table->assumed_time ? ""
                          : table->axis_title.role == TITLE_DISTANCE && table->against != AXIS_T
                              ? "distance"
                              : table_axis_name(table->against);
    json_object_set_new(column, "name", json_text(table->title.name.text));
    json_object_set_new(column, "axis", json_string(against));
    json_object_set_new(column, "places", places);
    json_object_set_new(column, "values", values);
    json_array_append_new(list->columns, column);
}

static bool read_keys(config_t *config, const run_request_t *request, fault_t *fault)
{
    static const config_key_t time_keys[] = {{.name = "start"}, {0}};
    for (int i = 0; fault_clear(fault) && i < request->override_count; i++)
        config_override(config, request->overrides[i], fault);
    if (request->unrefined || request->petsc_option_count > 0)
        fault_input(fault, request->case_path, 0,
                    "is a table, and --unrefined and PETSc options apply to cases; leave them out");
    return config_expect_sections(config, (const char *const[]){"time", TABLE_SECTION, NULL},
                                  fault) &&
           CONFIG_EXPECT(config, "time", fault, time_keys) && input_check_sections(config, fault);
}

static void print_columns(json_t *columns, notes_t *notes, bool as_json)
{
    console_notes(notes, 0);
    if (as_json)
        json_dumpf(columns, stdout, JSON_COMPACT);
    else
        input_report_print(columns, stdout);
    fputs(as_json ? "\n" : "", stdout);
}

void check_table(comm_t comm, const run_request_t *request, bool as_json, fault_t *fault)
{
    const char *path = request->case_path;
    config_t *config = config_create(path);
    column_list_t list = {path, json_array()};
    if (comm.rank == 0 && read_keys(config, request, fault) &&
        input_read_columns(config, TABLE_SECTION, path, add_column, &list, fault)) {
        notes_t *notes = &input_set_of(config)->notes;
        config_note_unused(config, notes);
        if (json_array_size(list.columns) > 0)
            print_columns(list.columns, notes, as_json);
        else
            fault_input(fault, path, 0, "the table has no column of values");
    }
    json_decref(list.columns);
    config_free(config);
    comm_agree(&comm, fault);
}
