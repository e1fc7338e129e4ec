/* The settings of wavemend.conf(5). */
#ifndef SUPERVISOR_CONFIG_H
#define SUPERVISOR_CONFIG_H

#include <stdint.h>

#include "supervisor/layout.h"

struct config {
	char default_profile[64];
	json_t *plugin_folders;
	int log_level;
	uint32_t jobs;
	uint32_t jobs_per_user;
	uint64_t memory_per_user; /* bytes */
	double scan_timeout;	  /* seconds */
};

/* The defaults, changed by the file if `path` is not NULL. On failure `config` stays as it was. */
int config_load(struct config *config, const char *path, enum mode mode, const json_t *profiles,
		struct error *error);
void config_release(struct config *config);

#endif
