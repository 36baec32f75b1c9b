#include "mesh/gmsh/script.h"

#include "base/alloc.h"
#include "mesh/gmsh/tokens.h"

FILE *gmsh_open_text(char **text, size_t *size)
{
    FILE *stream = open_memstream(text, size);
    if (!stream)
        alloc_exhausted(1, BUFSIZ);
    return stream;
}

static bool is_followed_by(const char *token, const char *end, const char *text)
{
    return token_starts_with(token_next(token, end), end, text);
}

// The constant that `token = ...` sets, or NO_INDEX.
static int assigned_constant(const char *token, const char *end, const geo_settings_t *settings)
{
    for (int i = 0; i < settings->count; i++)
        if (token_is(token, end, settings->constants[i].name) && is_followed_by(token, end, "=") &&
            !is_followed_by(token, end, "=="))
            return i;
    return NO_INDEX;
}

// `size = 0.1;` becomes `size = 0.05; ressac_replaced = 0.1;`. DefineConstant[size = 0.1] is left
// alone, as it yields to the command line.
char *gmsh_script_rewrite(const char *text, size_t *size, const geo_settings_t *settings)
{
    char *copy = NULL;
    size_t length = 0;
    FILE *stream = gmsh_open_text(&copy, &length);
    bool *done = alloc_zeroed((size_t)settings->count, sizeof *done);
    const char *end = text + *size;
    int depth = 0; // of square brackets
    for (const char *at = text, *after = NULL; at < end; at = after) {
        after = token_end(at, end);
        depth += (*at == '[') - (*at == ']');
        const bool is_member = at > text && at[-1] == '.';
        const int i = depth == 0 && !is_member ? assigned_constant(at, end, settings) : NO_INDEX;
        if (token_is(at, end, "Exit") && is_followed_by(at, end, ";")) {
            fputs("Abort", stream);
        } else if (i != NO_INDEX && !done[i]) {
            const geo_constant_t *constant = &settings->constants[i];
            fprintf(stream, "%s = %.17g; ressac_replaced", constant->name, constant->value);
            done[i] = true;
        } else {
            fwrite(at, 1, (size_t)(after - at), stream);
        }
    }
    free(done);
    fclose(stream);
    if (length == *size) {
        free(copy);
        return NULL;
    }
    *size = length;
    return copy;
}

bool gmsh_script_mentions(const char *text, size_t size, const char *name)
{
    for (const char *at = text; at < text + size; at = token_end(at, text + size))
        if (token_is(at, text + size, name))
            return true;
    return false;
}

bool gmsh_script_allows_name(const char *name)
{
    const char *end = name + strlen(name);
    return (isalpha((unsigned char)*name) || *name == '_') && token_end(name, end) == end;
}
