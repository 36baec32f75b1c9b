#include "io/config_compare.h"

#include <ctype.h>
#include <string.h>

#include "base/alloc.h"
#include "io/config_store.h"

// A longer list of numbers is compared as text.
enum { MOST_NUMBERS = 16 };

char *config_as_text(const config_t *config)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        alloc_exhausted(1, BUFSIZ);
    config_write(config, stream);
    fclose(stream);
    return text;
}

config_t *config_of_text(const char *text)
{
    config_t *config = config_create("");
    char *copy = alloc_format("%s", text);
    const bool parsed = config_parse(config, copy, &(fault_t){0});
    free(copy);
    if (parsed)
        return config;
    config_free(config);
    return NULL;
}

// Returns how many there are, or 0. A list is tried first, since "40 -5" is also a difference.
static int read_numbers(config_t *config, const char *section, const char *name, double *values)
{
    const config_key_t key = {.name = name};
    fault_t as_list = {0}, as_one = {0};
    const int count = config_numbers(config, section, &key, values, 1, MOST_NUMBERS, &as_list);
    if (fault_clear(&as_list))
        return count;
    values[0] = config_number(config, section, &key, &as_one);
    return fault_clear(&as_one);
}

typedef enum { NOT_NUMBERS, SAME_NUMBERS, OTHER_NUMBERS } numbers_t;

static numbers_t compare_numbers(config_t *const *configs, const char *section, const char *name)
{
    double earlier[MOST_NUMBERS], present[MOST_NUMBERS];
    const int count = read_numbers(configs[EARLIER], section, name, earlier);
    if (count == 0 || read_numbers(configs[PRESENT], section, name, present) != count)
        return NOT_NUMBERS;
    for (int i = 0; i < count; i++)
        if (earlier[i] != present[i])
            return OTHER_NUMBERS;
    return SAME_NUMBERS;
}

static bool is_in_name(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

static bool mentions(const char *text, const char *name)
{
    for (const char *at = text; (at = strcasestr(at, name)); at++)
        if ((at == text || !is_in_name(at[-1])) && !is_in_name(at[strlen(name)]))
            return true;
    return false;
}

// The names of the present constants that are new or have another value, then NULL. To be freed.
static const char **list_changed_constants(config_t *const *configs)
{
    const config_section_t *constants = config_find_section(configs[PRESENT], CONFIG_CONSTANTS);
    const int count = constants ? constants->count : 0;
    const char **names = alloc_zeroed((size_t)count + 1, sizeof *names), **next = names;
    for (int c = 0; c < count; c++)
        if (compare_numbers(configs, CONFIG_CONSTANTS, constants->entries[c].name) != SAME_NUMBERS)
            *next++ = constants->entries[c].name;
    return names;
}

static bool differs(config_t *const *configs, const char *const *changed_constants,
                    const config_pair_t *pair)
{
    if (!pair->values[EARLIER] || !pair->values[PRESENT])
        return true;
    bool suspect = strcmp(pair->values[EARLIER], pair->values[PRESENT]) != 0;
    for (; *changed_constants && !pair->paths[PRESENT]; changed_constants++)
        suspect |= mentions(pair->values[PRESENT], *changed_constants);
    return suspect && compare_numbers(configs, pair->section, pair->name) != SAME_NUMBERS;
}

// config_write makes every path absolute, and no other value starts with a slash.
static config_pair_t pair_of(config_t *const *configs, const char *section, const char *name)
{
    config_pair_t pair = {.section = section, .name = name};
    for (int side = EARLIER; side <= PRESENT; side++) {
        const config_entry_t *entry = config_find(configs[side], section, name);
        if (!entry)
            continue;
        const char *file = config_after_file_prefix(entry->value);
        pair.values[side] = entry->value;
        pair.paths[side] = file ? file : *entry->value == '/' ? entry->value : NULL;
    }
    return pair;
}

void config_compare(config_t *earlier, config_t *present,
                    void (*visit)(const config_pair_t *pair, void *context), void *context)
{
    config_t *const configs[] = {[EARLIER] = earlier, [PRESENT] = present};
    const char **changed_constants = list_changed_constants(configs);
    for (int side = PRESENT; side >= EARLIER; side--)
        for (int s = 0; s < configs[side]->count; s++) {
            const config_section_t *section = &configs[side]->sections[s];
            for (int k = 0; k < section->count && strcmp(section->name, CONFIG_CONSTANTS) != 0;
                 k++) {
                config_pair_t pair = pair_of(configs, section->name, section->entries[k].name);
                if (side == EARLIER && pair.values[PRESENT])
                    continue;
                pair.differs = differs(configs, changed_constants, &pair);
                visit(&pair, context);
            }
        }
    free(changed_constants);
}
