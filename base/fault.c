#include "base/fault.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool fault_set(fault_t *fault, status_t status, const char *format, ...)
{
    if (fault_clear(fault)) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(fault->message, sizeof fault->message, format, arguments);
        va_end(arguments);
        fault->status = status;
    }
    return false;
}

bool fault_input(fault_t *fault, const char *file, long line, const char *format, ...)
{
    char what[sizeof fault->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    if (line > 0)
        return fault_set(fault, STATUS_BAD_INPUT, "%s:%ld: %s", file, line, what);
    return fault_set(fault, STATUS_BAD_INPUT, "%s: %s", file, what);
}

void fault_keep_lowest(fault_t *fault, const fault_t *found, gidx_t precedence)
{
    if (fault_clear(fault) || precedence < fault->precedence) {
        *fault = *found;
        fault->precedence = precedence;
    }
}

bool fault_output(fault_t *fault, const char *path)
{
    return fault_set(fault, STATUS_OUTPUT, "%s: cannot be written: %s", path, strerror(errno));
}
