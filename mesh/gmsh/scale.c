// Counts and sizes may be any expressions, so the arithmetic is written into the script.
#include "mesh/gmsh/scale.h"

#include <math.h>
#include <strings.h>

#include "base/alloc.h"
#include "mesh/gmsh/script.h"
#include "mesh/gmsh/tokens.h"

typedef struct {
    gmsh_scaling_t *scaling;
    const char *path, *text, *end;
    bool keeps_merged_meshes; // they serve neither as geometry nor as a map of sizes
    FILE *stream;
} scaler_t;

// Each function named scale_* looks at the token at `at`. If it rewrites the text from there, it
// returns where the script goes on; otherwise it writes nothing and returns NULL.

#define SPAN(from, to) (int)((to) - (from)), (from) // for %.*s

// The first `word` outside brackets, or else the end of the statement or of the enclosing brackets.
static const char *find_word(const scaler_t *s, const char *at, const char *word)
{
    for (int depth = 0; at < s->end && *at != ';'; at = token_end(at, s->end)) {
        if (depth == 0 && token_is(at, s->end, word))
            break;
        depth +=
            (*at == '(' || *at == '[' || *at == '{') - (*at == ')' || *at == ']' || *at == '}');
        if (depth < 0)
            break;
    }
    return at;
}

static bool is(const scaler_t *s, const char *at, const char *word)
{
    return token_is(at, s->end, word);
}

static bool is_any(const scaler_t *s, const char *at, const char *const *words)
{
    while (*words && !is(s, at, *words))
        words++;
    return *words;
}

static const char *next(const scaler_t *s, const char *at)
{
    return token_next(at, s->end);
}

static const char *leave_unscaled(const scaler_t *s, const char *at, const char *what)
{
    enum { MOST_NOTES = 10 };
    if (s->scaling->unscaled.count == MOST_NOTES)
        return NULL;
    long line = 1;
    for (const char *byte = s->text; byte < at; byte++)
        line += *byte == '\n';
    notes_add(&s->scaling->unscaled, "%s:%ld: size_factor does not scale %s", s->path, line, what);
    return NULL;
}

// A count of cells, rounded up so that no cell is larger than asked.
static void write_count(const scaler_t *s, const char *from, const char *to)
{
    fprintf(s->stream, "Ceil(Floor(%.*s) / %.17g * (1 - 1e-9))", SPAN(from, to),
            s->scaling->factor);
}

// Transfinite Curve{...} = POINTS Using LAW COEFFICIENT;
// With m cells in place of n, a progression r becomes r^(n/m), which keeps the grading. The laws
// Bump and Beta give a grading that does not depend on the count.
static const char *scale_curve(const scaler_t *s, const char *at)
{
    static const char cells[] = "ressac_n";
    const char *equals = find_word(s, at, "=");
    if (!is(s, equals, "="))
        return NULL;
    const char *using = find_word(s, equals, "Using"), *stop = find_word(s, equals, ";");
    fprintf(s->stream, "ressac_n = Max(1, Floor(%.*s) - 1); ressac_m = ", SPAN(equals + 1, using));
    if (s->scaling->flexible)
        fprintf(s->stream, "Max(1, Floor((ressac_n + 1) / %.17g) - 1)", s->scaling->factor);
    else
        write_count(s, cells, cells + strlen(cells));
    fprintf(s->stream, "; %.*s= %s + 1 ", SPAN(at, equals),
            s->scaling->flexible ? "ressac_n" : "ressac_m");
    const char *law = using < stop ? next(s, using) : stop;
    if (is(s, law, "Progression") || is(s, law, "Power")) {
        const char *ratio = token_end(law, s->end);
        fprintf(s->stream, "%.*s Fabs(%.*s)^(ressac_n / ressac_m)", SPAN(using, ratio),
                SPAN(ratio, stop));
        return stop;
    }
    if (law < stop && !is(s, law, "Bump") && !is(s, law, "Beta"))
        leave_unscaled(s, law, "the coefficient of this Transfinite law");
    return using;
}

static const char *scale_transfinite(const scaler_t *s, const char *at)
{
    const char *kind = next(s, at);
    s->scaling->has_structure |= is(s, kind, "Surface");
    return is(s, kind, "Curve") || is(s, kind, "Line") ? scale_curve(s, at) : NULL;
}

// Layers{COUNT} or Layers{COUNTS, HEIGHTS}. Gmsh can multiply a list, but not round it.
static const char *scale_layers(const scaler_t *s, const char *at)
{
    const char *brace = next(s, at);
    if (!is(s, brace, "{"))
        return NULL;
    s->scaling->has_structure = true;
    const char *stop = find_word(s, brace + 1, ",");
    const double times = 1 / s->scaling->factor;
    const bool is_list = is(s, stop, ","), has_braces = is(s, next(s, brace), "{");
    if (is_list && fabs(times - round(times)) > 1e-9 * times)
        return leave_unscaled(s, at, "a list of Layers, unless it is 1 over a whole number");
    fprintf(s->stream, "%.*s", SPAN(at, brace + 1));
    if (is_list)
        fprintf(s->stream, "%.0f * %s%.*s%s", round(times), has_braces ? "" : "{",
                SPAN(brace + 1, stop), has_braces ? "" : "}");
    else
        write_count(s, brace + 1, stop);
    return stop;
}

// Field[N] = BoundaryLayer; and Field[N].OPTION = VALUE; for the options that only such a field
// has. Its cells are Size + (Ratio - 1) d high at a distance d from the wall, and both terms
// shrink.
static const char *scale_field(const scaler_t *s, const char *at)
{
    static const double default_size = 0.1, default_ratio = 1.1;
    static const char *const sizes[] = {"Size", "hwall_n", NULL};
    static const char *const size_lists[] = {"SizesList", "hwall_n_nodes", NULL};
    const char *opening = next(s, at);
    const char *closing = is(s, opening, "[") ? find_word(s, opening + 1, "]") : s->end;
    if (!is(s, closing, "]"))
        return NULL;
    const char *sign = next(s, closing), *name = next(s, sign), *stop = find_word(s, name, ";");
    // A boundary layer thicker than its domain could keep a trial from ending.
    const double factor = s->scaling->is_trial ? fmin(1, s->scaling->factor) : s->scaling->factor;
    if (is(s, sign, "=") && is(s, name, "BoundaryLayer")) {
        fprintf(s->stream, "%.*s; %.*s.Size = %.17g; %.*s.Ratio = %.17g", SPAN(at, stop),
                SPAN(at, closing + 1), default_size * factor, SPAN(at, closing + 1),
                pow(default_ratio, factor));
        return stop;
    }
    const char *equals = next(s, name), *value = equals + 1;
    if (!is(s, sign, ".") || !is(s, equals, "=") || equals > stop)
        return NULL;
    if (is_any(s, name, sizes)) {
        fprintf(s->stream, "%.*s %.17g * (%.*s)", SPAN(at, value), factor, SPAN(value, stop));
    } else if (is(s, name, "Ratio") || is(s, name, "ratio")) {
        fprintf(s->stream, "%.*s (%.*s)^%.17g", SPAN(at, value), SPAN(value, stop), factor);
    } else if (is(s, name, "NbLayers")) {
        fprintf(s->stream, "%.*s ", SPAN(at, value));
        write_count(s, value, stop);
    } else {
        return is_any(s, name, size_lists) ? leave_unscaled(s, at, "a boundary layer's SizesList")
                                           : NULL;
    }
    return stop;
}

// Whether the text, a path or an expression that gives one, has that extension.
static bool has_extension(const char *from, const char *to, const char *extension)
{
    const char *dot = memrchr(from, '.', (size_t)(to - from));
    return dot && (size_t)(to - dot) >= strlen(extension) &&
           strncasecmp(dot, extension, strlen(extension)) == 0;
}

// Writes the path that takes the place of the string's. Returns false if there is none.
static bool redirect_path(const scaler_t *s, const char *at, const char *string, bool is_script)
{
    const char *after = token_end(string, s->end);
    if (after - string < 2 || (*string != '"' && *string != '\''))
        return false;
    char *name = alloc_format("%.*s", SPAN(string + 1, after - 1));
    char *path = s->scaling->redirect(s->scaling->context, name, is_script);
    const char quote = path && strchr(path, '"') ? '\'' : '"';
    const bool redirected = path && !strchr(path, quote) && !strchr(path, '\n');
    if (redirected)
        fprintf(s->stream, "%.*s%c%s%c", SPAN(at, string), quote, path, quote);
    free(path);
    free(name);
    return redirected;
}

// Include PATH; Merge PATH; and ShapeFromFile(PATH)
static const char *scale_file(const scaler_t *s, const char *at)
{
    const char *path = is(s, next(s, at), "(") ? next(s, next(s, at)) : next(s, at);
    const char *stop = find_word(s, path, ";");
    const bool shows_extension = memchr(path, '.', (size_t)(stop - path));
    const bool is_script = is(s, at, "Include") || has_extension(path, stop, ".geo") ||
                           (is(s, at, "Merge") && !shows_extension);
    if (has_extension(path, stop, ".msh") && s->keeps_merged_meshes)
        leave_unscaled(s, at, "a mesh that is merged and not made again");
    if (redirect_path(s, at, path, is_script))
        return token_end(path, s->end);
    if (!is_script)
        return NULL;
    s->scaling->has_hidden_script = s->scaling->wants_flexible = true;
    return leave_unscaled(s, at,
                          "gradings, layers or boundary layers in a script that is read here; "
                          "give its path as a plain string");
}

// Mesh 2; as opposed to Mesh.OPTION and Coherence Mesh;
static const char *scale_meshing(const scaler_t *s, const char *at)
{
    const char *dimension = next(s, at);
    if (dimension == s->end || !(token_is_in_name(*dimension) || *dimension == '('))
        return NULL;
    gmsh_scale_options(s->scaling, s->stream);
    fprintf(s->stream, "%s%.*s", s->scaling->is_trial ? "ressac_splits = 0; " : "",
            SPAN(at, dimension));
    return dimension;
}

static const char *scale_for_trial(const scaler_t *s, const char *at)
{
    static const char *const effects[] = {"Save",       "Print",  "Printf", "CreateDir",
                                          "SystemCall", "System", "Sleep",  "NonBlockingSystemCall",
                                          NULL};
    const bool splits = is(s, at, "RefineMesh");
    if (!splits && (!is_any(s, at, effects) || is(s, next(s, at), ".")))
        return NULL;
    fputs(splits ? "ressac_splits += 1" : "ressac_left_out = 1", s->stream);
    return find_word(s, at, ";");
}

static const char *scale_token(const scaler_t *s, const char *at)
{
    s->scaling->wants_flexible |= is(s, at, "FlexibleTransfinite");
    if (is(s, at, "Transfinite"))
        return scale_transfinite(s, at);
    if (is(s, at, "Layers"))
        return scale_layers(s, at);
    if (is(s, at, "Field"))
        return scale_field(s, at);
    if (is(s, at, "Include") || is(s, at, "Merge") || is(s, at, "ShapeFromFile"))
        return scale_file(s, at);
    if (is(s, at, "Mesh"))
        return scale_meshing(s, at);
    return s->scaling->is_trial ? scale_for_trial(s, at) : NULL;
}

char *gmsh_scale_script(gmsh_scaling_t *scaling, const char *path, const char *text, size_t *size)
{
    char *copy = NULL;
    const char *end = text + *size;
    const bool keeps_merged_meshes = !gmsh_script_mentions(text, *size, "CreateGeometry") &&
                                     !gmsh_script_mentions(text, *size, "Background");
    const scaler_t s = {scaling, path, text, end, keeps_merged_meshes, gmsh_open_text(&copy, size)};
    for (const char *at = text, *after = NULL; at < s.end; at = after) {
        after = token_is_in_name(*at) ? scale_token(&s, at) : NULL;
        if (after)
            continue;
        after = token_end(at, s.end);
        fwrite(at, 1, (size_t)(after - at), s.stream);
    }
    fclose(s.stream);
    return copy;
}

double gmsh_scale_marked_factor(const gmsh_scaling_t *scaling)
{
    return scaling->factor * (1 - 1e-13);
}

// ressac_scaled holds the last product, so that the factor is not applied to it again.
void gmsh_scale_options(const gmsh_scaling_t *scaling, FILE *stream)
{
    fprintf(stream,
            "DefineConstant[ressac_scaled = 0]; ressac_own = Mesh.MeshSizeFactor; ressac_scaled = "
            "(ressac_own == ressac_scaled) ? ressac_own : %.17g * (ressac_own == %.17g ? 1 : "
            "ressac_own); Mesh.MeshSizeFactor = ressac_scaled; %s",
            scaling->factor, gmsh_scale_marked_factor(scaling),
            scaling->flexible ? "Mesh.FlexibleTransfinite = 1; " : "");
}
