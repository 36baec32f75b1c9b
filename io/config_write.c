// Writes a config as a case file.
#include <string.h>

#include "base/alloc.h"
#include "io/config_store.h"
#include "io/scan.h"

// Resolves the folder only: a link keeps its own name, whose ending may tell the file's format.
static char *absolute(const char *prefix, const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    char *folder = alloc_format("%.*s.", (int)(name - path), path);
    char *real = realpath(folder, NULL);
    char *whole = real ? alloc_format("%s%s/%s", prefix, real[1] ? real : "", name)
                       : alloc_format("%s%s", prefix, path);
    free(real);
    free(folder);
    return whole;
}

static char *portable_value(const config_t *config, const config_entry_t *entry)
{
    const char *written = config_after_file_prefix(entry->value);
    if (entry->path)
        return absolute(written ? "file:" : "", entry->path);
    if (!written)
        return alloc_format("%s", entry->value);
    char *path = config_resolve(config, entry, written);
    char *value = absolute("file:", path);
    free(path);
    return value;
}

// In quotes if the reader would otherwise take a part for a comment, or strip the text's own.
static void write_text(const char *text, bool has_comment, FILE *file)
{
    if (!has_comment && !scan_quoted(text)) {
        fputs(text, file);
        return;
    }
    fputc('"', file);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', file);
        fputc(*text, file);
    }
    fputc('"', file);
}

static void write_section(const config_t *config, const config_section_t *section, FILE *file)
{
    const char *dot = strchr(section->name, '.');
    const char *label = dot ? dot + 1 : strchr(section->name, '\0');
    fprintf(file, "[%.*s", (int)(label - section->name), section->name);
    write_text(label, false, file);
    fputs("]\n", file);
    for (int i = 0; i < section->count; i++) {
        char *value = portable_value(config, &section->entries[i]);
        if (*value) {
            fprintf(file, "%s = ", section->entries[i].name);
            write_text(value, value[config_comment_start(value)] != '\0', file);
            fputc('\n', file);
        }
        free(value);
    }
}

void config_write(const config_t *config, FILE *file)
{
    for (int i = 0; i < config->count; i++) {
        if (i > 0)
            fputc('\n', file);
        write_section(config, &config->sections[i], file);
    }
}
