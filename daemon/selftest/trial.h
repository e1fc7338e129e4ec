/* What the checks of every kind work with. */
#ifndef SELFTEST_TRIAL_H
#define SELFTEST_TRIAL_H

#include <wavemend/plugin.h>

#include "base/format.h"
#include "base/util.h"
#include "pipeline/volume.h"

struct trial {
	struct instance *instance;
	struct error *error;
	uint64_t seed;
	uint8_t *arena; /* behind trial_alloc() */
	size_t used;
};

/* Runs a callback that can fail: TRY(trial, fec, encode, packets, count) */
#define TRY(trial, kind, callback, ...) \
	CALL((trial)->error, kind, (trial)->instance, callback, __VA_ARGS__)

/* Says which rule the plugin broke, and yields the error's code. */
#define broke(trial, ...) instance_fail((trial)->instance, (trial)->error, __VA_ARGS__)

bool trial_offers(const struct trial *trial, uint32_t traits);
bool trial_needs(const struct trial *trial, uint32_t traits);

/* Zeroed memory that lasts as long as the trial, and is checked for overruns at its end. It cannot
 * fail: bound any size that comes from the plugin, so that all of them stay under 4 MB. */
void *trial_alloc(struct trial *trial, size_t size);

uint32_t trial_random(struct trial *trial);
void trial_randomize(struct trial *trial, void *data, size_t size);

int trial_begin(struct trial *trial, struct error *error);
int trial_check_overruns(struct trial *trial);
void trial_end(struct trial *trial);

#endif
