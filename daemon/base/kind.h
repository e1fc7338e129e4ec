/* The names of the kinds of algorithm, and of their traits. */
#ifndef BASE_KIND_H
#define BASE_KIND_H

#include <stdbool.h>
#include <wavemend/module.h>

#define KIND_COUNT  (WM_KIND_MRF + 1)
#define TRAIT_COUNT 7

extern const char *const kind_names[KIND_COUNT];

/* By bit number. */
extern const char *const trait_names[TRAIT_COUNT];

/* The kind, or -1. */
int kind_from_name(const char *name);

/* Whether this can name an algorithm, a driver or a parameter. */
bool name_is_valid(const char *name);

#endif
