/* Checks what a scanner says about a module. Plugin code has run in it, so it may say anything. */
#ifndef SUPERVISOR_DESCRIPTION_H
#define SUPERVISOR_DESCRIPTION_H

#include "supervisor/module.h"

/* Gives a module its algorithms, and those that were skipped, from the body of `scanned`. */
int description_take(struct module *module, const json_t *scanned, struct error *error);

#endif
