/* Checks what a scanner says about a module. Plugin code has run in it, so it may say anything. */
#ifndef SUPERVISOR_DESCRIPTION_H
#define SUPERVISOR_DESCRIPTION_H

#include "base/message.h"

/* From the body of `scanned`, an array with the Algorithm1 properties of each algorithm, or NULL
 * and the reason. */
json_t *description_check(const json_t *scanned, const char *module, struct error *error);

#endif
