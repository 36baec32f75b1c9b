#include "io/title.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define OPENING "([{"
#define CLOSING ")]}"
#define BEFORE_UNITS " _/,.-"
#define BETWEEN_WORDS " \t_-/,.:"
#define IN_CAPTIONS BLANKS ",;:=|\"#" OPENING CLOSING

// Units that are not converted, since they are of several sizes or too rare.
#define UNKNOWN_UNITS "gpm gpd mgd gal gallons acre-feet month months knots mph kph psig degf "

// Whether the word is in a list that has a blank after each.
static bool is_among(const char *word, size_t length, const char *list)
{
    for (; *list; list = strchr(list, ' ') + 1)
        if (strcspn(list, " ") == length && strncasecmp(list, word, length) == 0)
            return true;
    return false;
}

static bool is_one_of(const char *text, const char *list)
{
    return is_among(text, strlen(text), list);
}

static excerpt_t trimmed(const char *text, size_t length)
{
    excerpt_t whole = scan_excerpt(text, length);
    return scan_excerpt(scan_unquote(whole.text), SIZE_MAX);
}

// The bracket that closes the one at `open`, or the end of the text.
static const char *closing_bracket(const char *open)
{
    int depth = 0;
    for (; *open; open++) {
        depth += (strchr(OPENING, *open) != NULL) - (strchr(CLOSING, *open) != NULL);
        if (depth == 0)
            break;
    }
    return open;
}

static bool take_unit(title_t *title, const char *text)
{
    unit_t unit;
    if (!unit_parse(text, &unit))
        return false;
    title->unit = unit;
    title->unit_text = trimmed(text, SIZE_MAX);
    title->has = TITLE_KNOWN_UNIT;
    return true;
}

static void mark_unknown(title_t *title, const char *text)
{
    if (title->has == TITLE_NO_UNIT) {
        title->has = TITLE_UNKNOWN_UNIT;
        title->unit_text = trimmed(text, SIZE_MAX);
    }
}

// "hours since 2024-03-12", "Minutes elapsed"
static bool take_leading_time(title_t *title, const char *text)
{
    const excerpt_t first = scan_excerpt(text, strcspn(text, " _"));
    unit_t unit;
    return strlen(first.text) > 3 && unit_parse(first.text, &unit) && unit_measures(&unit, "s") &&
           take_unit(title, first.text);
}

// What follows the "in" of "in l/s". That of "in h-1" is the inch.
static const char *after_preposition(const char *text)
{
    const bool leads = is_among(text, strcspn(text, " _"), "in en ") && text[2];
    return leads && !is_among(text + 3, strcspn(text + 3, " _"), "h-1 hr-1 d-1 per / ") ? text + 3
                                                                                        : text;
}

static void read_brackets(title_t *title)
{
    const char *text = title->text.text;
    for (const char *open = text; (open = strpbrk(open, OPENING));) {
        const char *close = closing_bracket(open);
        const excerpt_t inside = trimmed(open + 1, (size_t)(close - open - 1));
        const char *unit = after_preposition(inside.text);
        const bool argument = is_one_of(unit, "t x y ") ||
                              (!unit[strspn(unit, DIGITS)] && strlen(unit) <= 2); // Q(t), Q(2)
        if (!argument && !take_unit(title, unit) && !take_leading_time(title, unit))
            mark_unknown(title, unit);
        open = close;
    }
}

static title_role_t role_of_name(const char *name)
{
    static const char times[] = "time temps zeit tiempo tempo date datetime timestamp elapsed ";
    const size_t first = strcspn(name, BETWEEN_WORDS);
    if (strcmp(name, "t") == 0 || is_among(name, first, times))
        return TITLE_TIME;
    if (is_one_of(name, "x y "))
        return tolower((unsigned char)*name) == 'x' ? TITLE_X : TITLE_Y;
    if (is_among(name, first, "distance dist chainage station abscissa abscisse position pk "))
        return TITLE_DISTANCE;
    if (!*name || is_one_of(name, "# i id idx index no no. nr row step ordinate ") ||
        strncmp(name, "Unnamed:", 8) == 0)
        return TITLE_INDEX;
    for (const char *word = name; *word; word += strspn(word, BETWEEN_WORDS)) {
        const size_t length = strcspn(word, BETWEEN_WORDS);
        if (is_among(word, length, times))
            return TITLE_LIKELY_TIME;
        if (is_among(word, length, "surface level stage elevation height depth wse wl h z cote "))
            return TITLE_LEVEL;
        if (is_among(word, length, "q discharge flow inflow outflow debit d\u00E9bit "))
            return TITLE_DISCHARGE;
        word += length;
    }
    return TITLE_OTHER;
}

// A gauge's name, such as G1 or S2.h, may spell a product of units.
static bool is_a_label(const char *text)
{
    for (const char *c = text + 1; *text && *c; c++)
        if (*c == '.' || (isdigit((unsigned char)*c) && isalpha((unsigned char)c[-1]) &&
                          !(strchr("mt", c[-1]) && strchr("23", *c))))
            return true;
    return false;
}

// So that h_m is not in hours per metre.
static bool is_usual(const unit_t *unit)
{
    static const char *const usual[] = {"s",  "m",     "m/s", "m2/s", "m3", "m3/s",
                                        "Pa", "kg/m3", "W",   "W/m3", "K",  "kg/m2/s"};
    for (int i = 0; i < COUNT_OF(usual); i++)
        if (unit_measures(unit, usual[i]))
            return true;
    return false;
}

// Outside brackets, Q_in is an inflow, h_min a minimum and rho_l a liquid's density.
static bool is_plausible(const char *name, const char *unit_text, const unit_t *unit)
{
    if (is_a_label(unit_text) || !(is_usual(unit) || strcmp(unit_text, "%") == 0))
        return false;
    if (unit_measures(unit, "s"))
        return role_of_name(name) >= TITLE_LIKELY_TIME || strcmp(name, "T") == 0 ||
               (!*name && strlen(unit_text) > 1);
    if (strcasecmp(unit_text, "in") == 0)
        return is_among(name, strcspn(name, BETWEEN_WORDS), "rain rainfall precip precipitation ");
    return *name ? strlen(unit_text) > 1 || is_one_of(unit_text, "m % ")
                 : strlen(unit_text) > 2 || is_one_of(unit_text, "mm cm km ft ");
}

// Tries what follows `cut` characters of the name as its unit.
static bool take_ending(title_t *title, size_t cut)
{
    const char *name = title->name.text;
    const char *rest = name + cut + strspn(name + cut, BEFORE_UNITS);
    if (cut > 0)
        rest = after_preposition(rest);
    excerpt_t ending = trimmed(rest, SIZE_MAX);
    for (char *mark = ending.text; (mark = strchr(mark, '_')); mark++)
        *mark = strstr(ending.text, "per") || strchr(ending.text, '-') ? ' ' : '/';
    const excerpt_t before = trimmed(name, cut);
    unit_t unit;
    if (is_one_of(ending.text, UNKNOWN_UNITS)) {
        mark_unknown(title, ending.text);
        return true;
    }
    if (!unit_parse(ending.text, &unit) || !is_plausible(before.text, ending.text, &unit))
        return false;
    if (cut > 0)
        title->name = before;
    return take_unit(title, ending.text);
}

// Also in timeMin and time.min, but not in a gauge's own column, such as outlet.h.
static bool starts_word(const char *place)
{
    return (strchr(BEFORE_UNITS, *place) && strcmp(place, ".h") != 0) ||
           (islower((unsigned char)place[-1]) && isupper((unsigned char)*place));
}

static void read_ending(title_t *title)
{
    const char *name = title->name.text;
    if (take_leading_time(title, name))
        return;
    for (size_t cut = 0; name[cut]; cut++) {
        if (cut > 0 && !starts_word(name + cut))
            continue;
        if (take_ending(title, cut))
            return;
        // The divisor of an unknown unit, as in "Q gal/min", is no unit of the title.
        if (cut > 0 && name[cut] == '/' && strcspn(name, " _") < cut &&
            role_of_name(name) < TITLE_LIKELY_TIME) {
            while (!strchr(" _", name[cut - 1]))
                cut--;
            mark_unknown(title, name + cut);
            return;
        }
    }
}

// East Asian keyboards give full-width parentheses.
static void narrow_brackets(char *text)
{
    static const char *const wide[] = {"\uFF08", "\uFF09"};
    for (int i = 0; i < COUNT_OF(wide); i++) {
        for (char *found = NULL; (found = strstr(text, wide[i]));) {
            *found = "()"[i];
            const char *rest = found + strlen(wide[i]);
            memmove(found + 1, rest, strlen(rest) + 1);
        }
    }
}

// "in thousands of cfs" is not in cfs.
static void doubt_multiple(title_t *title)
{
    const char *text = title->text.text, *multiple = strcasestr(text, "thousand");
    multiple = multiple ? multiple : strcasestr(text, "million");
    if (title->has == TITLE_KNOWN_UNIT && multiple && strcasestr(text, "s of ")) {
        title->has = TITLE_NO_UNIT;
        mark_unknown(title, multiple);
    }
}

title_t title_read(const char *text)
{
    title_t title = {.text = trimmed(text, SIZE_MAX), .unit = UNIT_ONE};
    narrow_brackets(title.text.text);
    title.name = trimmed(title.text.text, strcspn(title.text.text, OPENING));
    read_brackets(&title);
    if (title.has != TITLE_KNOWN_UNIT)
        read_ending(&title);
    doubt_multiple(&title);
    title.role = role_of_name(title.name.text);
    if (title.has != TITLE_KNOWN_UNIT)
        return title;
    if (unit_measures(&title.unit, "s"))
        title.role = title.role == TITLE_TIME ? TITLE_TIME : TITLE_LIKELY_TIME;
    else if (title.role == TITLE_INDEX || title.role >= TITLE_LIKELY_TIME)
        title.role = TITLE_OTHER;
    return title;
}

enum { AT_WIDE_GAPS, AT_BLANKS, BUT_DATE_TIME, BUT_BEFORE_UNITS, AFTER_BRACKETS, AFTER_THE_FIRST };

// Whether a title ends at the blanks that start at `gap`.
static bool ends_title(const char *start, const char *gap, int way, int count)
{
    const size_t width = strspn(gap, BLANKS);
    const char *word = gap + width;
    const excerpt_t next = scan_excerpt(word, strcspn(word, BLANKS));
    unit_t unit;
    if (way == AT_WIDE_GAPS)
        return width > 1 || *gap == '\t';
    if (strchr(OPENING, *word) && !strchr(OPENING, *start))
        return false;
    if (way == AFTER_BRACKETS)
        return strchr(CLOSING, gap[-1]) != NULL;
    if (way == BUT_DATE_TIME)
        return !is_among(start, (size_t)(gap - start), "date ") ||
               !is_among(word, strcspn(word, BLANKS OPENING), "time ");
    if (way == AT_BLANKS)
        return true;
    return !unit_parse(next.text, &unit) && (way != AFTER_THE_FIRST || count == 0);
}

int title_divide(const char *line, int way, excerpt_t *titles, int most)
{
    int count = 0;
    for (const char *start = line; *(start += strspn(start, BLANKS));) {
        const char *end = scan_quoted(start);
        end = end ? end : start;
        while (*end && !(strchr(BLANKS, *end) && ends_title(start, end, way, count))) {
            if (strchr(OPENING, *end))
                end = closing_bracket(end);
            end += *end && strchr(BLANKS, *end) ? strspn(end, BLANKS) : *end != '\0';
        }
        if (count < most)
            titles[count] = trimmed(start, (size_t)(end - start));
        count++;
        start = end;
    }
    return count;
}

bool title_has_word(const char *text, const char *word, size_t length)
{
    for (const char *next = text; *(next += strspn(next, IN_CAPTIONS "_."));) {
        const size_t found = strcspn(next, IN_CAPTIONS "_.");
        if (found == length && strncasecmp(next, word, length) == 0)
            return true;
        next += found;
    }
    return false;
}

bool title_has_role(const char *text, title_role_t role)
{
    for (const char *word = text; *(word += strspn(word, IN_CAPTIONS));) {
        const size_t length = strcspn(word, IN_CAPTIONS);
        const size_t singular = length - (length > 3 && word[length - 1] == 's');
        if (role_of_name(scan_excerpt(word, singular).text) == role)
            return true;
        word += length;
    }
    return false;
}

bool title_is_of_total(const title_t *title)
{
    static const char *const words[] = {"cumulative", "accumulated", "running total",
                                        "cumul\u00E9"};
    for (int i = 0; i < COUNT_OF(words); i++)
        if (strcasestr(title->text.text, words[i]))
            return true;
    return false;
}

// The length of the longest run of words that starts `text` and is a unit, which `mention` takes.
static size_t take_phrase(title_t *mention, const char *text)
{
    enum { MOST_WORDS = 5 };
    size_t taken = 0, length = 0;
    for (int words = 1; words <= MOST_WORDS && (words == 1 || text[length++] == ' '); words++) {
        length += strcspn(text + length, IN_CAPTIONS);
        const excerpt_t phrase = scan_excerpt(text, length - (text[length - 1] == '.'));
        unit_t unit;
        if (words == 1 && is_one_of(phrase.text, UNKNOWN_UNITS)) {
            mark_unknown(mention, phrase.text);
            return length;
        }
        if (unit_parse(phrase.text, &unit) && (words == 1 || is_usual(&unit)) &&
            take_unit(mention, phrase.text))
            taken = length;
    }
    return taken;
}

bool title_next_mention(const char **next, title_t *mention, bool *amount)
{
    const char *start = *next, *previous = "";
    for (const char *word = start; *(word += strspn(word, IN_CAPTIONS));) {
        const size_t before = strcspn(previous, IN_CAPTIONS);
        *mention = (title_t){.text = scan_excerpt(start, (size_t)(word - start)), .unit = UNIT_ONE};
        const size_t length = after_preposition(word) == word ? take_phrase(mention, word) : 0;
        const char *end = word + length, *unit = mention->unit_text.text;
        const bool announced = is_among(previous, before, "in en unit units unit\u00E9 ") ||
                               (word > start && strchr(OPENING, word[-1]));
        const bool listed = *previous && strchr(",:;=", previous[before]) && length > 1 &&
                            strchr(",;" OPENING, end[strspn(end, BLANKS)]); // Gage height, feet
        if (length > 0 && (announced || listed || strchr(unit, '/') || strcasestr(unit, " per ") ||
                           is_one_of(unit, "cfs cumecs gpm mgd gallons "))) {
            *amount = is_among(previous, before, "from ") ||
                      (!announced && !listed && isdigit((unsigned char)*previous)) ||
                      (strchr(CLOSING, *end) && *end && strspn(end + 1, ":=,;" BLANKS) > 0 &&
                       scan_number_length(end + 1 + strspn(end + 1, ":=,;-" BLANKS), '.') > 0);
            doubt_multiple(mention);
            *next = end;
            return true;
        }
        previous = word;
        word += strcspn(word, IN_CAPTIONS);
    }
    return false;
}
