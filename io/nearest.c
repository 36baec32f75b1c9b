#include "io/nearest.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "io/scan.h"

enum { COMPARED = 64 }; // characters of each name

static int least(int a, int b)
{
    return a < b ? a : b;
}

static bool alike(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

// Insertions, deletions, replacements and swaps of neighbours (Damerau 1964).
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    int cost[COMPARED + 1][COMPARED + 1];
    for (int i = 0; i <= COMPARED; i++)
        cost[i][0] = cost[0][i] = i;
    for (int i = 1; i <= a_length; i++) {
        for (int j = 1; j <= b_length; j++) {
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + !alike(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1]))
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

static bool is_listed(const char *list, const char *known)
{
    const size_t length = strlen(known);
    for (const char *item = list; length > 0 && (item = strstr(item, known)); item++)
        if ((item == list || (item > list + 1 && item[-2] == ',')) && strchr(",", item[length]))
            return true;
    return false;
}

static void add_to_list(nearest_t *nearest, const char *known)
{
    if (is_listed(nearest->list, known))
        return;
    const size_t used = strlen(nearest->list);
    const size_t room = sizeof nearest->list - used;
    if (strlen(known) + sizeof ", , ..." <= room)
        snprintf(nearest->list + used, room, "%s%s", used > 0 ? ", " : "", known);
    else if (!strstr(nearest->list, "..."))
        snprintf(nearest->list + used, room, ", ...");
}

void nearest_offer(nearest_t *nearest, const char *known)
{
    add_to_list(nearest, known);
    const int given = (int)strnlen(nearest->name, COMPARED);
    const int length = (int)strnlen(known, COMPARED);
    const int shorter = least(given, length);
    const int distance = edit_distance(nearest->name, given, known, length);
    const bool misspelt = distance < shorter && distance <= (length + 2) / 3;
    const bool abridged = shorter >= 3 && strncasecmp(nearest->name, known, (size_t)shorter) == 0;
    if ((misspelt || abridged) && (!nearest->best || distance < nearest->distance)) {
        nearest->best = known;
        nearest->distance = distance;
    }
}

const char *nearest_advice(nearest_t *nearest)
{
    if (nearest->best)
        snprintf(nearest->advice, sizeof nearest->advice, "did you mean '%s'?",
                 EXCERPT(nearest->best));
    else if (*nearest->list)
        snprintf(nearest->advice, sizeof nearest->advice, "expected one of: %s", nearest->list);
    else
        return "none is expected here";
    return nearest->advice;
}
