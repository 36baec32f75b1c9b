// Dates and clock times in their common spellings, on the Gregorian calendar without leap seconds.
#pragma once

#include "io/scan.h"

// How three numbers such as 01/02/03 are to be read.
typedef enum { DATE_DMY, DATE_MDY, DATE_YMD, DATE_ORDERS } date_order_t;
enum { DATE_ANY_ORDER = (1 << DATE_ORDERS) - 1 };

typedef struct {
    unsigned orders;       // a bit for each order in which it is a valid date
    int days[DATE_ORDERS]; // since 1970, in each of those
    double seconds;        // since midnight
    bool zoned;
    int offset; // of its time zone from UTC, in seconds
} date_t;

// The length of the date, with its time of day and zone if it has them, that starts `text`, or 0.
size_t date_scan(const char *text, date_t *date);

// The same for 8:30, 8h30 or 8:30:00, with AM or PM or with any number of hours.
size_t date_scan_clock(const char *text, double *seconds);

// The same for a zone alone, such as CET, UTC+1 or -05:00, which it gives to `date`.
size_t date_scan_zone(const char *text, date_t *date);

// Each reads all of a cell, where the 0830 or the -1000 after a blank can be no other datum. A
// clock has a time of day and perhaps a zone, but no day.
bool date_read(const char *text, date_t *date);
bool date_read_clock(const char *text, date_t *date);

// The length of the four digits of a time of day, from 0000 to 2400, that start `text`, or 0.
size_t date_scan_hhmm(const char *text, double *seconds);

// Reads the digits of YYYYMMDD, YYYYMMDDhhmm or YYYYMMDDhhmmss, which pass for a number.
bool date_from_digits(const char *text, size_t length, date_t *date);

// Whether two of the orders give different days.
bool date_is_ambiguous(const date_t *date, unsigned orders);

// Keeps the first of `orders` as the date's only reading.
void date_settle(date_t *date, unsigned orders);

// The seconds from one settled date to another. One without a zone is in that of the other.
double date_between(const date_t *from, const date_t *to);

// A settled date, `seconds` later, as 2024-03-12T08:30:00, followed by its zone if it has one.
excerpt_t date_write(const date_t *date, double seconds);
