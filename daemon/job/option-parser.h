/* From the text of one option to its place in the settings. */
#ifndef JOB_OPTION_PARSER_H
#define JOB_OPTION_PARSER_H

#include "job/settings.h"

/* False for an option that the supervisor acts on, and a job never sees. */
bool option_has_parser(const struct option_info *option);

int option_parse(const struct option_info *option, const json_t *value, struct settings *settings,
		 struct error *error);

#endif
