/* The table of jobs' options, without the types of their values, which only a job parses. */
#include "base/option.h"

#include <string.h>

#include "base/util.h"

#define OPTION(key, value, text, type, ...) \
	{ .name = (key), .placeholder = (value), .help = (text), __VA_ARGS__ },

const struct option_info job_options[] = {
#include "base/option-table.inc"
};

const size_t job_option_count = ARRAY_SIZE(job_options);

const struct option_info *job_option_find(const char *name)
{
	for (size_t i = 0; i < job_option_count; i++)
		if (!strcmp(job_options[i].name, name))
			return &job_options[i];
	return NULL;
}
