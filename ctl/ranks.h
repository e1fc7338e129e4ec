/* What a report says of a payload, or of the sound that goes with pictures. */
#ifndef CTL_RANKS_H
#define CTL_RANKS_H

#include "ctl/table.h"

/* Of a report, or of one of its sources. */
bool ranks_are_alone(const json_t *report);

/* The same of a job's properties. */
bool ranks_are_alone_in_job(const json_t *job);

/* A shallow copy for people to read. That of a payload alone has nothing that only pictures give a
 * meaning to, and counts time in place of frames. */
json_t *ranks_plain_copy(const json_t *report, bool is_alone);

/* A table of a payload's ranks, or a line about the sound, or nothing. */
void ranks_print(FILE *stream, const json_t *report);

/* Of all its ranks together, the share that was not lost; NAN if they have no bytes. */
double ranks_survival(const json_t *report);

/* Adds an item to a list in `line` for each rank that lost anything. */
void ranks_append_damage(char *line, size_t size, const json_t *report);

#endif
