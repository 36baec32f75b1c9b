#include "io/date.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

enum { MINUTE = 60, HOUR = 3600, DAY = 86400 };
enum { FIRST_SHORT_YEAR = 69 }; // two digits stand for 1969 to 2068, as in POSIX

// One of a date's three parts. A month's name has no digits.
typedef struct {
    int value, digits;
} date_part_t;

static int number_of(const char *text, size_t digits)
{
    int value = 0;
    for (size_t i = 0; i < digits; i++)
        value = 10 * value + (text[i] - '0');
    return value;
}

static bool take_digits(const char **next, size_t least, size_t most, int *value)
{
    const size_t digits = strspn(*next, DIGITS);
    if (digits < least || digits > most)
        return false;
    *value = number_of(*next, digits);
    *next += digits;
    return true;
}

static bool take_part(const char **next, date_part_t *part)
{
    static const char *const months[] = {
        "january", "february",     "march",     "april",   "may",      "june",
        "july",    "august",       "september", "october", "november", "december",
        "janvier", "f\u00E9vrier", "mars",      "avril",   "mai",      "juin",
        "juillet", "ao\u00FBt",    "septembre", "octobre", "novembre", "d\u00E9cembre"};
    const char *start = *next;
    if (take_digits(next, 1, 4, &part->value)) {
        part->digits = (int)(*next - start);
        return true;
    }
    size_t length = 0;
    while (isalpha((unsigned char)start[length]) || start[length] & 0x80)
        length++;
    *part = (date_part_t){0};
    for (int i = 0; length >= 3 && i < COUNT_OF(months); i++) {
        if (strncasecmp(start, months[i], length) != 0)
            continue;
        if (part->value && part->value != i % 12 + 1)
            return false;
        part->value = i % 12 + 1;
    }
    *next += length;
    return part->value > 0;
}

static const char *after_weekday(const char *text)
{
    static const char *const days[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday"};
    const size_t length = strcspn(text, ", ");
    for (int i = 0; length >= 3 && i < COUNT_OF(days); i++)
        if (strncasecmp(text, days[i], length) == 0)
            return text + length + strspn(text + length, ", ");
    return text;
}

// Adds a reading if it is a valid date. The count of days is Hinnant's days_from_civil.
static void offer(date_t *date, unsigned orders, date_part_t year, date_part_t month,
                  date_part_t day)
{
    static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const int m = month.value;
    int y = year.value;
    if (year.digits == 2)
        y += y < FIRST_SHORT_YEAR ? 2000 : 1900;
    const bool leap = y % 4 == 0 && (y % 100 != 0 || y % 400 == 0);
    if ((year.digits != 2 && year.digits != 4) || y < 1 || month.digits > 2 || m < 1 || m > 12 ||
        day.digits < 1 || day.digits > 2 || day.value < 1 ||
        day.value > lengths[m - 1] + (leap && m == 2))
        return;
    y -= m <= 2;
    const int in_year = (153 * (m > 2 ? m - 3 : m + 9) + 2) / 5 + day.value - 1;
    for (int order = 0; order < DATE_ORDERS; order++)
        if (orders >> order & 1)
            date->days[order] = 365 * y + y / 4 - y / 100 + y / 400 + in_year - 719468;
    date->orders |= orders;
}

static bool take_calendar(const char **next, date_t *date)
{
    date_part_t a, b, c;
    if (!take_part(next, &a))
        return false;
    if (a.digits > 0 && isalpha((unsigned char)**next)) { // 14Feb2020
        if (take_part(next, &b) && take_part(next, &c))
            offer(date, DATE_ANY_ORDER, a.digits == 4 ? a : c, b, a.digits == 4 ? c : a);
        return date->orders != 0;
    }
    if (!**next || !strchr("-/. ", **next))
        return false;
    const char mark = *(*next)++;
    if (!take_part(next, &b))
        return false;
    const bool named = a.digits == 0 || b.digits == 0;
    *next += named && **next == ',';
    if (**next != mark || (mark == ' ' && !named))
        return false;
    ++*next;
    if (!take_part(next, &c))
        return false;
    if (a.digits == 4) {
        offer(date, DATE_ANY_ORDER, a, b, c);
    } else if (named) {
        offer(date, DATE_ANY_ORDER, c, a.digits ? b : a, a.digits ? a : b);
    } else {
        offer(date, 1U << DATE_DMY, c, b, a);
        offer(date, 1U << DATE_MDY, c, a, b);
        offer(date, 1U << DATE_YMD, a, b, c);
    }
    return date->orders != 0;
}

static bool take_word(const char **next, const char *word)
{
    const char *start = *next + (**next == ' ');
    const size_t length = strlen(word);
    if (strncasecmp(start, word, length) != 0 || isalpha((unsigned char)start[length]))
        return false;
    *next = start + length;
    return true;
}

size_t date_scan_clock(const char *text, double *seconds)
{
    const char *next = text;
    int hours = 0, minutes = 0;
    double rest = 0;
    if (!take_digits(&next, 1, 6, &hours) || (*next != ':' && *next != 'h'))
        return 0;
    next++;
    if (!take_digits(&next, 2, 2, &minutes) || minutes >= MINUTE)
        return 0;
    if (*next == ':') {
        const size_t length = strspn(++next, DIGITS ".");
        if (strspn(next, DIGITS) != 2 || !scan_number(next, length, '.', &rest) || rest >= MINUTE)
            return 0;
        next += length;
    }
    const bool afternoon = take_word(&next, "PM");
    if (afternoon || take_word(&next, "AM")) {
        if (hours > 12)
            return 0;
        hours = hours % 12 + 12 * afternoon;
    }
    *seconds = (double)hours * HOUR + minutes * MINUTE + rest;
    return (size_t)(next - text);
}

size_t date_scan_hhmm(const char *text, double *seconds)
{
    if (strspn(text, DIGITS) != 4 || text[4] == '.' || text[2] > '5' || number_of(text, 4) > 2400)
        return 0;
    *seconds = number_of(text, 2) * HOUR + number_of(text + 2, 2) * MINUTE;
    return 4;
}

static bool take_zone_name(const char **next, int *offset)
{
    static const struct {
        const char *name;
        double hours;
    } zones[] = {{"Z", 0},     {"UTC", 0},   {"UT", 0},    {"TU", 0},     {"GMT", 0},
                 {"WET", 0},   {"WEST", 1},  {"BST", 1},   {"CET", 1},    {"CEST", 2},
                 {"MEZ", 1},   {"MESZ", 2},  {"EET", 2},   {"EEST", 3},   {"SAST", 2},
                 {"JST", 9},   {"KST", 9},   {"AWST", 8},  {"ACST", 9.5}, {"ACDT", 10.5},
                 {"AEST", 10}, {"AEDT", 11}, {"NZST", 12}, {"NZDT", 13},  {"EST", -5},
                 {"EDT", -4},  {"CST", -6},  {"CDT", -5},  {"MST", -7},   {"MDT", -6},
                 {"PST", -8},  {"PDT", -7},  {"AKST", -9}, {"AKDT", -8},  {"HST", -10}};
    const char first = (*next)[**next == ' '];
    if (!isalpha((unsigned char)first) || first == 'w') // wet and west are words
        return false;
    for (int i = 0; i < COUNT_OF(zones); i++) {
        if (take_word(next, zones[i].name)) {
            *offset = (int)(zones[i].hours * HOUR);
            return true;
        }
    }
    return false;
}

// Where a zone is looked for. In a line, a signed number after a blank may be the next datum.
typedef enum { IN_LINE, IN_CELL, ALONE } zone_place_t;

// A name, an offset such as +01, +0100 or +01:00, or both as in UTC+1.
static void take_zone(const char **next, date_t *date, zone_place_t place)
{
    enum { MOST_HOURS = 14 };
    const bool named = take_zone_name(next, &date->offset);
    date->zoned |= named;
    const bool apart = **next == ' ';
    const char *sign = *next + apart;
    if (*sign != '+' && *sign != '-')
        return;
    const size_t digits = strspn(sign + 1, DIGITS);
    const char *end = sign + 1 + digits;
    const bool colon = digits <= 2 && *end == ':' && strspn(end + 1, DIGITS) == 2;
    const bool padded = digits > 1 && sign[1] == '0';
    const bool certain = place == ALONE || colon || (!apart && (digits > 1 || named)) ||
                         (place == IN_CELL ? named || padded || digits == 4
                                           : digits == 4 && (padded || *sign == '+'));
    if (!certain || *end == '.' || (digits != 1 && digits != 2 && digits != 4))
        return;
    const int hours = number_of(sign + 1, digits == 4 ? 2 : digits);
    const int minutes = colon ? number_of(end + 1, 2) : digits == 4 ? number_of(sign + 3, 2) : 0;
    if (hours > MOST_HOURS || minutes >= MINUTE || (apart && minutes % 15 != 0))
        return;
    date->offset = (*sign == '-' ? -1 : 1) * (hours * HOUR + minutes * MINUTE);
    date->zoned = true;
    *next = colon ? end + 3 : end;
    if (place == IN_CELL)
        take_zone_name(next, &(int){0}); // +0100 CET
}

size_t date_scan_zone(const char *text, date_t *date)
{
    const char *next = text;
    take_zone(&next, date, ALONE);
    return (size_t)(next - text);
}

static bool read_compact(const char *day, const char *time, size_t time_digits, date_t *date)
{
    *date = (date_t){0};
    if (time_digits != 0 && time_digits != 4 && time_digits != 6)
        return false;
    offer(date, DATE_ANY_ORDER, (date_part_t){number_of(day, 4), 4},
          (date_part_t){number_of(day + 4, 2), 2}, (date_part_t){number_of(day + 6, 2), 2});
    static const int weights[] = {HOUR, MINUTE, 1};
    bool valid = date->orders != 0;
    for (size_t i = 0; i < time_digits / 2; i++) {
        valid &= number_of(time + 2 * i, 2) < MINUTE;
        date->seconds += weights[i] * number_of(time + 2 * i, 2);
    }
    return valid && date->seconds <= DAY;
}

bool date_from_digits(const char *text, size_t length, date_t *date)
{
    return length >= 8 && strspn(text, DIGITS) == length &&
           read_compact(text, text + 8, length - 8, date);
}

static size_t scan_date(const char *text, date_t *date, zone_place_t place)
{
    const char *next = text;
    *date = (date_t){0};
    if (strspn(text, DIGITS) == 8 && text[8] == 'T') {
        const size_t digits = strspn(text + 9, DIGITS);
        if (!read_compact(text, text + 9, digits, date))
            return 0;
        next += 9 + digits;
    } else {
        next = after_weekday(next);
        if (!take_calendar(&next, date))
            return 0;
        const bool markless = strcspn(text, "-/. ") >= (size_t)(next - text);
        const size_t gap = *next && strchr("T_:", *next) ? 1
                           : strncmp(next, ", ", 2) == 0 ? 2
                                                         : strspn(next, " ");
        size_t clock = gap > 0 ? date_scan_clock(next + gap, &date->seconds) : 0;
        // In a line, four digits are a time only as HEC writes them, and with a value to follow.
        if (clock == 0 && gap > 0 && (place == IN_CELL || (markless && strlen(next + gap) > 5)))
            clock = date_scan_hhmm(next + gap, &date->seconds);
        if (clock == 0 && (place == IN_LINE || (*next == ' ' && !isalpha((unsigned char)next[1]))))
            return (size_t)(next - text);
        next += clock > 0 ? gap + clock : 0;
    }
    take_zone(&next, date, place);
    return date->seconds <= DAY ? (size_t)(next - text) : 0;
}

size_t date_scan(const char *text, date_t *date)
{
    return scan_date(text, date, IN_LINE);
}

bool date_read(const char *text, date_t *date)
{
    return *text && scan_date(text, date, IN_CELL) == strlen(text);
}

bool date_read_clock(const char *text, date_t *date)
{
    *date = (date_t){0};
    const char *next = text + date_scan_clock(text, &date->seconds);
    if (next == text)
        return false;
    take_zone(&next, date, IN_CELL);
    return !*next;
}

bool date_is_ambiguous(const date_t *date, unsigned orders)
{
    date_t first = *date;
    date_settle(&first, orders);
    for (int order = 0; order < DATE_ORDERS; order++)
        if (orders >> order & 1 && date->days[order] != first.days[0])
            return true;
    return false;
}

void date_settle(date_t *date, unsigned orders)
{
    const int days = date->days[orders ? __builtin_ctz(orders) : 0];
    for (int order = 0; order < DATE_ORDERS; order++)
        date->days[order] = days;
    date->orders = DATE_ANY_ORDER;
}

double date_between(const date_t *from, const date_t *to)
{
    const int shift = from->zoned && to->zoned ? from->offset - to->offset : 0;
    return (double)(to->days[0] - from->days[0]) * DAY + shift + (to->seconds - from->seconds);
}

excerpt_t date_write(const date_t *date, double seconds)
{
    const double micro = round(1e6 * (date->seconds + seconds)), whole = floor(micro / 1e6);
    const time_t since_1970 = (time_t)fmax(fmin((double)date->days[0] * DAY + whole, 1e15), -1e15);
    struct tm parts = {0};
    gmtime_r(&since_1970, &parts);
    char fraction[32] = "", zone[32] = "";
    if (micro > 1e6 * whole)
        snprintf(fraction, sizeof fraction, ".%06.0f", micro - 1e6 * whole);
    if (date->zoned)
        snprintf(zone, sizeof zone, "%c%02d:%02d", date->offset < 0 ? '-' : '+',
                 abs(date->offset) / HOUR, abs(date->offset) % HOUR / MINUTE);
    excerpt_t written;
    snprintf(written.text, sizeof written.text, "%04d-%02d-%02dT%02d:%02d:%02d%s%s",
             parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday, parts.tm_hour, parts.tm_min,
             parts.tm_sec, fraction, zone);
    return written;
}
