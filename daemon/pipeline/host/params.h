/* Parses, checks and prints the parameters that an algorithm declares. */
#ifndef PIPELINE_HOST_PARAMS_H
#define PIPELINE_HOST_PARAMS_H

#include <stdbool.h>
#include <wavemend/module.h>

#include "base/error.h"

/* The contents of a file that the user named. Lists end with a NULL path. */
struct named_file {
	const char *path;
	const uint8_t *data;
	size_t size;
};

struct params {
	struct wm_value values[WM_MAX_PARAMS];
	const char *paths[WM_MAX_PARAMS]; /* of file parameters */
	bool given[WM_MAX_PARAMS];
};

/* A declaration, whatever length the plugin's struct wm_param has. */
const struct wm_param *param_at(const struct wm_algorithm *algorithm, uint32_t index);

int param_parse(const struct wm_param *param, const char *text, struct wm_value *value,
		struct error *error);
bool param_in_range(const struct wm_param *param, const struct wm_value *value);

/* Starts from the defaults and applies "key=value,...", in which a later key wins. `files` may be
 * NULL, and must outlive the result. */
int params_parse(const struct wm_algorithm *algorithm, const char *list,
		 const struct named_file *files, struct params *params, struct error *error);

bool params_is_default(const struct wm_algorithm *algorithm, const struct params *params,
		       uint32_t index);

/* Writes "name:key=value,..." with those that were given. */
void params_print(const struct wm_algorithm *algorithm, const char *name,
		  const struct params *params, char *text, size_t size);

#endif
