#include "io/unit.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_UNIT = 63 };

// Spellings have a blank after each. A year is the Julian one.
static const struct {
    const char *spellings;
    unit_t unit;
} symbols[] = {
    {"m metre meter ", {1, 1, 0, {1}}},
    {"mm millimetre millimeter ", {1, 1000, 0, {1}}},
    {"cm centimetre centimeter ", {1, 100, 0, {1}}},
    {"dm ", {1, 10, 0, {1}}},
    {"hm ", {100, 1, 0, {1}}},
    {"km Km kilometre kilometer ", {1000, 1, 0, {1}}},
    {"ft foot feet ", {3048, 10000, 0, {1}}},
    {"ftUS ", {1200, 3937, 0, {1}}},
    {"in inch inches ", {254, 10000, 0, {1}}},
    {"ha ", {10000, 1, 0, {2}}},
    {"l litre liter ", {1, 1000, 0, {3}}},
    {"ml mL ", {1, 1e6, 0, {3}}},
    {"Ml ML megalitre megaliter ", {1000, 1, 0, {3}}},
    {"s sec second seconde ", {1, 1, 0, {0, 1}}},
    {"ms ", {1, 1000, 0, {0, 1}}},
    {"min mn minute ", {60, 1, 0, {0, 1}}},
    {"h hr hrs hour heure stunde stunden ", {3600, 1, 0, {0, 1}}},
    {"d j day jour ", {86400, 1, 0, {0, 1}}},
    {"week ", {604800, 1, 0, {0, 1}}},
    {"yr year ", {31557600, 1, 0, {0, 1}}},
    {"cumec cms ", {1, 1, 0, {3, -1}}},
    {"cfs cusec ", {28316846592, 1e12, 0, {3, -1}}},
    {"lps ls ", {1, 1000, 0, {3, -1}}},
    {"mmh mmhr mmph ", {1, 3600000, 0, {1, -1}}},
    {"mmd mmday ", {1, 86400000, 0, {1, -1}}},
    {"inhr ", {254, 36000000, 0, {1, -1}}},
    {"kg ", {1, 1, 0, {0, 0, 1}}},
    {"g ", {1, 1000, 0, {0, 0, 1}}},
    {"mg ", {1, 1e6, 0, {0, 0, 1}}},
    {"ug ", {1, 1e9, 0, {0, 0, 1}}},
    {"Pa ", {1, 1, 0, {-1, -2, 1}}},
    {"hPa mbar ", {100, 1, 0, {-1, -2, 1}}},
    {"kPa ", {1000, 1, 0, {-1, -2, 1}}},
    {"MPa ", {1e6, 1, 0, {-1, -2, 1}}},
    {"bar ", {1e5, 1, 0, {-1, -2, 1}}},
    {"atm ", {101325, 1, 0, {-1, -2, 1}}},
    {"psi ", {6894.757293168, 1, 0, {-1, -2, 1}}},
    {"J ", {1, 1, 0, {2, -2, 1}}},
    {"W ", {1, 1, 0, {2, -3, 1}}},
    {"kW ", {1000, 1, 0, {2, -3, 1}}},
    {"MW ", {1e6, 1, 0, {2, -3, 1}}},
    {"K ", {1, 1, 0, {0, 0, 0, 1}}},
    {"% ", {1, 100, 0, {0}}},
};

// Whole units that are not a product of their parts.
static const struct {
    const char *text;
    unit_t unit;
} idioms[] = {
    {"-", {1, 1, 0, {0}}},
    {"US survey foot", {1200, 3937, 0, {1}}},
    {"US survey feet", {1200, 3937, 0, {1}}},
    {"Foot_US", {1200, 3937, 0, {1}}},
    {"m3s", {1, 1, 0, {3, -1}}},
    {"m3h", {1, 3600, 0, {3, -1}}},
    {"m3d", {1, 86400, 0, {3, -1}}},
    {"ms-1", {1, 1, 0, {1, -1}}},
    {"\u00B0C", {1, 1, 273.15, {0, 0, 0, 1}}},
    {"degC", {1, 1, 273.15, {0, 0, 0, 1}}},
};

// A level's unit is often followed by its vertical datum.
static const char *const datums[] = {
    "AOD", "OD",   "ODN", "AHD", "NGF",    "NGF-IGN69", "NAP",    "NHN",  "NN",     "IGN69",  "TAW",
    "CD",  "AMSL", "MSL", "ASL", "a.s.l.", "NAVD",      "NAVD88", "NGVD", "NGVD29", "NAVD 88"};

static const struct {
    const char *found, *meant;
} respellings[] = {{"\u00B2", "2"}, {"\u00B3", "3"}, {"\u00B9", "1"}, {"\u207B", "-"},
                   {"\u00B7", " "}, {"\u00B5", "u"}, {"\u03BC", "u"}, {"**", "^"},
                   {" per ", "/"},  {" par ", "/"}};

// None grows, so `plain` needs the room of `text`.
static void respell(const char *text, char *plain)
{
    while (*text) {
        int i = 0;
        while (i < COUNT_OF(respellings) &&
               strncasecmp(text, respellings[i].found, strlen(respellings[i].found)) != 0)
            i++;
        const bool found = i < COUNT_OF(respellings);
        *plain++ = *(found ? respellings[i].meant : text);
        text += found ? strlen(respellings[i].found) : 1;
    }
    *plain = '\0';
}

static void drop_datum(char *text)
{
    const size_t lead = strncmp(text, "ft", 2) == 0 || strncmp(text, "cm", 2) == 0 ? 2
                        : *text == 'm'                                             ? 1
                                                                                   : 0;
    const char *rest = text + lead + strspn(text + lead, " ,");
    for (int i = 0; lead > 0 && i < COUNT_OF(datums); i++)
        if (strcasecmp(rest, datums[i]) == 0)
            text[lead] = '\0';
}

static const unit_t *find_spelling(const char *word, size_t length,
                                   int (*compare)(const char *, const char *, size_t))
{
    for (int i = 0; i < COUNT_OF(symbols); i++)
        for (const char *known = symbols[i].spellings; *known; known = strchr(known, ' ') + 1)
            if (strcspn(known, " ") == length && compare(known, word, length) == 0)
                return &symbols[i].unit;
    return NULL;
}

// Letter case tells a short symbol's prefix (Mm, mm; mPa, MPa), unless all is in capitals.
static const unit_t *find_symbol(const char *word, size_t length)
{
    const unit_t *unit = find_spelling(word, length, strncmp);
    bool capitals = true;
    for (size_t i = 0; i < length; i++)
        capitals &= !islower((unsigned char)word[i]);
    if (!unit && (capitals || (length > 2 && !(word[0] == 'm' && word[1] == 'P'))))
        unit = find_spelling(word, length, strncasecmp);
    if (!unit && length > 3 && tolower((unsigned char)word[length - 1]) == 's')
        unit = find_spelling(word, length - 1, strncasecmp);
    return unit;
}

// "3", "-1", "^2", "^(1/3)"; 1 if there is none.
static double take_power(char **next)
{
    char *text = *next + strspn(*next, "^({");
    if (!isdigit((unsigned char)text[*text == '-']))
        return 1;
    double power = (double)strtol(text, &text, 10);
    if (power == 1 && text[0] == '/' && text[1] == '3') {
        power /= 3;
        text += 2;
    }
    *next = text + strspn(text, ")}");
    return power;
}

// The "cubic" of "cubic feet"; 1 if there is none.
static int take_spelt_power(char **next)
{
    static const char *const words[] = {"square ", "sq ", "cubic ", "cu "};
    for (int i = 0; i < COUNT_OF(words); i++) {
        if (strncasecmp(*next, words[i], strlen(words[i])) == 0) {
            *next += strlen(words[i]);
            return 2 + i / 2;
        }
    }
    return 1;
}

// Multiplies by the next symbol with its power. A divisor may be counted, as in mm/15min.
static bool take_factor(char **next, bool divides, unit_t *unit)
{
    if (divides && isdigit((unsigned char)**next)) {
        unit->over *= (double)strtol(*next, next, 10);
        *next += strspn(*next, " ");
    }
    const int spelt = take_spelt_power(next);
    size_t length = 0;
    while (isalpha((unsigned char)(*next)[length]) || (*next)[length] == '%')
        length++;
    const unit_t *symbol = find_symbol(*next, length);
    *next += length;
    const double power = spelt * take_power(next) * (divides ? -1 : 1);
    if (!symbol || power == 0 || fabs(power) > 4)
        return false;
    unit->times *= pow(power > 0 ? symbol->times : symbol->over, fabs(power));
    unit->over *= pow(power > 0 ? symbol->over : symbol->times, fabs(power));
    for (int d = 0; d < UNIT_DIMENSIONS; d++)
        unit->powers[d] += power * symbol->powers[d];
    return true;
}

bool unit_parse(const char *text, unit_t *unit)
{
    char plain[LONGEST_UNIT + 1];
    *unit = UNIT_ONE;
    if (strlen(text) > LONGEST_UNIT)
        return false;
    respell(text, plain);
    char *next = scan_trim(plain);
    drop_datum(next);
    for (int i = 0; i < COUNT_OF(idioms); i++) {
        if (strcmp(next, idioms[i].text) == 0) {
            *unit = idioms[i].unit;
            return true;
        }
    }
    if (*next == '1' && !isalnum((unsigned char)next[1]))
        next++;
    else if (!take_factor(&next, false, unit))
        return false;
    for (const char *close = next; *next;) { // of a divisor in brackets, as in kg/(m2 s)
        next += strspn(next, " .*");
        const bool divides = *next == '/';
        next += divides + strspn(next + divides, " ");
        if (divides && *next == '(')
            close = strchrnul(next++, ')');
        if (!take_factor(&next, divides || next < close, unit))
            return false;
        next += next == close && *next;
    }
    return isnormal(unit->times / unit->over);
}

bool unit_is_si(const unit_t *unit)
{
    return unit->times == unit->over && unit->plus == 0;
}

bool unit_measures(const unit_t *unit, const char *other)
{
    unit_t known;
    bool same = unit_parse(other, &known);
    for (int d = 0; d < UNIT_DIMENSIONS; d++)
        same &= unit->powers[d] == known.powers[d];
    return same;
}

excerpt_t unit_si_name(const unit_t *unit)
{
    static const char *const named[] = {"Pa", "W", "J", "W/m2", "W/m3", "1/s", "1/m"};
    static const int order[] = {UNIT_MASS, UNIT_LENGTH, UNIT_TIME, UNIT_TEMPERATURE};
    static const char *const bases[] = {"kg", "m", "s", "K"};
    for (int i = 0; i < COUNT_OF(named); i++)
        if (unit_measures(unit, named[i]))
            return scan_excerpt(named[i], SIZE_MAX);
    excerpt_t name = {""};
    for (int i = 0; i < 2 * UNIT_DIMENSIONS; i++) { // the factors, then the divisors
        const bool divides = i >= UNIT_DIMENSIONS;
        const double power = (divides ? -1 : 1) * unit->powers[order[i % UNIT_DIMENSIONS]];
        const size_t used = strlen(name.text);
        const char *mark = divides ? (used ? "/" : "1/") : (used ? " " : "");
        if (power > 0)
            snprintf(name.text + used, sizeof name.text - used, power == 1 ? "%s%s" : "%s%s%.3g",
                     mark, bases[i % UNIT_DIMENSIONS], power);
    }
    return name;
}
