/* Reads an INI file of one section, as people write them. */
#ifndef SUPERVISOR_SETTINGS_H
#define SUPERVISOR_SETTINGS_H

#include "base/error.h"

struct setting {
	const char *key;    /* in lower case */
	const char *value;  /* without the spaces around it */
	const char *origin; /* FILE:LINE */
};

typedef int setting_handler(void *context, const struct setting *setting, struct error *error);

/* Stops at the first mistake, the handler's included, and gives its file and line. */
int settings_read(const char *path, const char *section, setting_handler *handler, void *context,
		  struct error *error);

void settings_lower_case(char *text);

#endif
