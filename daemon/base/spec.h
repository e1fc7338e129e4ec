/* The syntax of an algorithm on the command line: NAME[:key=value,...], with channels joined
 * by '+'. */
#ifndef BASE_SPEC_H
#define BASE_SPEC_H

#include <stdbool.h>
#include <stddef.h>

#define SPEC_MAX 2048

/* The length of the name that `spec` starts with. */
size_t spec_name_length(const char *spec);
bool spec_has_name(const char *spec, const char *name);

/* What follows the colon, or "". */
const char *spec_params(const char *spec);

/* Cuts the next key=value off a writable list. `value` is NULL if there is no '='. A comma stays
 * in a value, such as a path, unless another key follows it. */
bool spec_next_param(char **list, char **key, char **value);

/* Cuts the next algorithm off a writable chain, or returns NULL. */
char *spec_next_in_chain(char **chain);

#endif
