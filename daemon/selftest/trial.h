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

/* The same for a callback that failed where it may not, and has already said why. */
#define must(trial, rule) \
	fail((trial)->error, ERROR_PLUGIN, "%s, but " rule, (trial)->error->message)

/* A plugin may refuse a task that its settings do not suit, and then there is nothing to check. */
static inline int unless_declined(int result)
{
	return result == ERROR_OPTION ? 0 : result;
}

bool trial_offers(const struct trial *trial, uint32_t traits);
bool trial_needs(const struct trial *trial, uint32_t traits);

/* Zeroed memory that lasts as long as the trial, and is checked for overruns at its end. It cannot
 * fail: bound any size that comes from the plugin, so that all of them stay under 4 MB. */
void *trial_alloc(struct trial *trial, size_t size);

/* The same, filled with random bytes. */
void *trial_noise(struct trial *trial, size_t size);

/* A list as the ABI passes them: pointers to structs that are zero but for their struct_size. */
#define TRIAL_LIST(trial, type, count)                                                  \
	({                                                                              \
		__typeof__(type) **list = trial_alloc(trial, (count) * sizeof(void *)); \
		for (size_t item = 0; item < (count); item++) {                         \
			list[item] = trial_alloc(trial, sizeof(type));                  \
			list[item]->struct_size = sizeof(type);                         \
		}                                                                       \
		list;                                                                   \
	})

uint32_t trial_random(struct trial *trial);
void trial_randomize(struct trial *trial, void *data, size_t size);

int trial_begin(struct trial *trial, struct error *error);
int trial_check_overruns(struct trial *trial);
void trial_end(struct trial *trial);

/* Each has a file of its own. */
int check_transform(struct trial *trial);
int check_partitioner(struct trial *trial);
int check_entropy(struct trial *trial);
int check_allocator(struct trial *trial);
int check_erasure(struct trial *trial);
int check_fec(struct trial *trial);
int check_channel(struct trial *trial);
int check_conceal(struct trial *trial);
int check_mrf(struct trial *trial);

#endif
