#include "io/table_zones.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "base/alloc.h"

#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define IN_REGIONS CAPITALS "abcdefghijklmnopqrstuvwxyz_/+-" DIGITS

enum { DAY = 86400 };

// The C library takes a name that it cannot find for UTC, so its file is looked for first.
static bool is_region(const char *name)
{
    if (!isupper((unsigned char)*name) || !strchr(name, '/') || name[strspn(name, IN_REGIONS)])
        return false;
    const char *folder = getenv("TZDIR");
    char *path = alloc_format("%s/%s", folder && *folder ? folder : "/usr/share/zoneinfo", name);
    char magic[4] = "";
    FILE *file = fopen(path, "rb");
    const bool found = file && fread(magic, 1, 4, file) == 4 && memcmp(magic, "TZif", 4) == 0;
    if (file)
        fclose(file);
    free(path);
    return found;
}

bool zone_read(const char *text, time_zone_t *zone)
{
    date_t date = {0};
    const bool fixed = *text && date_scan_zone(text, &date) == strlen(text);
    *zone = (time_zone_t){scan_excerpt(text, SIZE_MAX), !fixed && is_region(text), date.offset};
    return fixed || zone->regional;
}

// The length of the zone that starts a word, or 0. A lone Z or a short number means other things.
static size_t zone_length(const char *word, bool prose, time_zone_t *zone)
{
    const size_t whole = strspn(word, IN_REGIONS), fixed = date_scan_zone(word, &(date_t){0});
    if (zone_read(scan_excerpt(word, whole).text, zone) && zone->regional)
        return whole;
    const bool named = isalpha((unsigned char)*word);
    return fixed >= (named ? 2 : 5) && (!prose || strspn(word, CAPITALS) >= 2) &&
                   zone_read(scan_excerpt(word, fixed).text, zone)
               ? fixed
               : 0;
}

static bool starts_word(const char *text, const char *place)
{
    const unsigned char before = place > text ? (unsigned char)place[-1] : ' ';
    if (*place == '+' || *place == '-')
        return strchr("([ ", before);
    return isalpha((unsigned char)*place) &&
           (!isalpha(before) || (islower(before) && isupper((unsigned char)*place)));
}

zone_search_t zone_search(const char *text, bool prose, time_zone_t *zone)
{
    zone_search_t result = ZONE_NONE;
    for (const char *word = text; *word; word++) {
        if (!starts_word(text, word))
            continue;
        time_zone_t found;
        const size_t length = zone_length(word, prose, &found), capitals = strspn(word, CAPITALS);
        if (length > 0 && result == ZONE_FOUND && !zone->regional && !found.regional &&
            found.offset != zone->offset) {
            zone->name = scan_excerpt(text, SIZE_MAX);
            return ZONE_UNKNOWN;
        }
        if (length > 0 && (result != ZONE_FOUND || found.regional)) {
            *zone = found;
            result = ZONE_FOUND;
        } else if (result == ZONE_NONE && !prose && (capitals == 3 || capitals == 4) &&
                   word[capitals - 1] == 'T' && !isalpha((unsigned char)word[capitals])) {
            *zone = (time_zone_t){.name = scan_excerpt(word, capitals)}; // such as IST
            result = ZONE_UNKNOWN;
        }
        word += length - (length > 0);
    }
    return result;
}

// What the clock shows, in seconds since 1970.
static double clock_of(const date_t *date)
{
    return (double)date->days[0] * DAY + date->seconds;
}

// In the zone that TZ names.
static int offset_at(double utc)
{
    struct tm parts = {0};
    localtime_r(&(time_t){(time_t)utc}, &parts);
    return (int)parts.tm_gmtoff;
}

// `before` is the date above it, or NULL. `sense` is -1 if the dates run backwards.
static bool place_in_region(date_t *date, const date_t *before, int sense)
{
    const double clock = clock_of(date);
    bool placed = false;
    for (int side = -sense; abs(side) == 1; side += 2 * sense) { // of a change of the clocks
        const int offset = offset_at(clock + side * DAY);
        const bool in_order = placed && (!before || sense * date_between(before, date) > 0);
        if (!in_order && offset_at(clock - offset) == offset) {
            date->offset = offset;
            date->zoned = placed = true;
        }
    }
    return placed;
}

static void set_tz(const char *name)
{
    if (name)
        setenv("TZ", name, 1);
    else
        unsetenv("TZ");
    tzset();
}

int zone_apply(const time_zone_t *zone, date_t *dates, int count)
{
    if (!zone->regional) {
        for (date_t *date = dates; date < dates + count; date++) {
            date->offset = date->zoned ? date->offset : zone->offset;
            date->zoned = true;
        }
        return NO_INDEX;
    }
    const char *own = getenv("TZ");
    char *kept = own ? alloc_format("%s", own) : NULL;
    set_tz(zone->name.text);
    const int sense = clock_of(&dates[count - 1]) < clock_of(dates) ? -1 : 1;
    int i = 0;
    while (i < count &&
           (dates[i].zoned || place_in_region(&dates[i], i > 0 ? &dates[i - 1] : NULL, sense)))
        i++;
    set_tz(kept);
    free(kept);
    return i < count ? i : NO_INDEX;
}
