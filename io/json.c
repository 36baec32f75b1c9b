#include "io/json.h"

#include <math.h>
#include <string.h>

#include "base/alloc.h"
#include "io/output_file.h"

json_t *json_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_text(const char *text)
{
    json_t *value = json_string(text);
    if (value)
        return value;
    char *recoded = alloc_zeroed(2 * strlen(text) + 1, 1), *end = recoded;
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c >= 0x80)
            *end++ = (char)(0xc0 | *c >> 6);
        *end++ = (char)(*c >= 0x80 ? *c & 0xbf : *c);
    }
    value = json_string(recoded);
    free(recoded);
    return value;
}

bool json_save(const json_t *value, const char *folder, const char *name, fault_t *fault)
{
    output_file_t file;
    if (!output_open(&file, folder, name, fault))
        return false;
    json_dumpf(value, file.stream, JSON_INDENT(2));
    fputc('\n', file.stream);
    return output_commit(&file, fault);
}
