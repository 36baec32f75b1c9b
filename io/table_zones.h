// Time zones by name: those of a fixed offset, and the regions whose clocks change in summer.
#pragma once

#include "io/date.h"

typedef struct {
    excerpt_t name; // "" for none
    bool regional;
    int offset; // from UTC, in seconds, unless it is regional
} time_zone_t;

// Reads all of CET, UTC+1, -05:00, or a name in the system's database, such as Europe/Paris.
bool zone_read(const char *text, time_zone_t *zone);

typedef enum { ZONE_NONE, ZONE_FOUND, ZONE_UNKNOWN } zone_search_t;

// Looks through a title or a caption. In `prose` only capitals name a zone. Of one that is not
// known, or of two that differ, `zone` has the name alone.
zone_search_t zone_search(const char *text, bool prose, time_zone_t *zone);

// Gives the zone's offset to each settled date that has none. The hour that a change of the clocks
// repeats is told by the dates' order. Returns the index of a date that the clocks skip, or
// NO_INDEX.
int zone_apply(const time_zone_t *zone, date_t *dates, int count);
