#include "src/exact/builtin.h"

#include <stdarg.h>
#include <string.h>
#include <strings.h>

#include "src/problem/property.h"

int builtin_column(const solver_t *solver, const char *name)
{
    for (int column = 0; column < solver->column_count; column++)
        if (strcmp(solver->columns[column].name, name) == 0)
            return column;
    return NO_INDEX;
}

bool builtin_key_is(config_t *config, const char *section, const char *name, const char *word)
{
    fault_t none = {0};
    return config_has(config, section, name) &&
           strcasecmp(config_text(config, section, &(config_key_t){.name = name}, &none), word) ==
               0;
}

double builtin_parameter(const problem_t *problem, const char *name, double fallback,
                         fault_t *fault)
{
    if (!property_given(problem->config, "model", name))
        return fallback;
    const config_key_t key = {.name = name};
    property_t *property = property_read(problem, "model", &key, fault);
    if (!property)
        return fallback;
    const bool varies = property_varies_in_space(property) || property_varies_in_time(property);
    property_free(property);
    if (!varies && config_has(problem->config, "model", name))
        return config_number(problem->config, "model", &key, fault);
    builtin_refuse(problem, fault, "model.%s varies from place to place or in time", name);
    return fallback;
}

bool builtin_refuse(const problem_t *problem, fault_t *fault, const char *format, ...)
{
    char reason[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    const config_key_t key = {.name = "solution"};
    return config_refuse(problem->config, "exact", key.name, fault,
                         "solution = %s does not fit this case: %s. Give the exact solution as "
                         "fields instead, or remove it",
                         config_text(problem->config, "exact", &key, fault), reason);
}
