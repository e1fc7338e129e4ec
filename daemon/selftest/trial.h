/* What the checks of every kind work with. */
#ifndef SELFTEST_TRIAL_H
#define SELFTEST_TRIAL_H

#include <wavemend/plugin.h>

#include "base/format.h"
#include "base/util.h"
#include "pipeline/video/volume.h"
#include "selftest/fence.h"

/* The group to try. Kinds that see no pictures let `frames` scale their own inputs. */
struct trial_shape {
	struct wm_format format;
	uint32_t frames;
	uint32_t levels;
	uint32_t temporal_levels;
};

struct trial {
	struct instance *instance;
	struct instance *receiver; /* decodes what `instance` made; may be the same one */
	const struct trial_shape
		*shape; /* NULL in the quick self-test, where each kind picks its own */
	bool at_defaults;
	bool abandoned;	      /* in the middle of a callback */
	const char *callback; /* the latest */
	uint64_t digest;
	struct fence *fence; /* may be NULL */
	struct error *error;
	uint64_t seed;
	uint8_t *arena; /* behind trial_alloc() */
	size_t used;
	bool narrow; /* sample volumes of coefficients are 16 bits wide */
};

/* Runs a callback that can fail: TRY(trial, fec, encode, packets, count) */
#define TRY(trial, ...)		 TRY_ON(trial, (trial)->instance, __VA_ARGS__)
#define TRY_RECEIVER(trial, ...) TRY_ON(trial, (trial)->receiver, __VA_ARGS__)
#define TRY_ON(trial, instance, kind, name, ...) \
	((trial)->callback = #name, CALL((trial)->error, kind, instance, name, __VA_ARGS__))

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

/* Zeroed memory that lasts as long as the trial, at the fence or else checked for overruns at the
 * end. It cannot fail: bound any size that comes from the plugin, so that all stay under 16 MB. */
void *trial_alloc(struct trial *trial, size_t size);

/* The same, filled with random bytes. */
void *trial_noise(struct trial *trial, size_t size);

/* The same, as a copy. */
void *trial_copy(struct trial *trial, const void *data, size_t size);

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
uint32_t trial_between(struct trial *trial, uint32_t least, uint32_t most);
void trial_randomize(struct trial *trial, void *data, size_t size);

/* Adds a result that must come out the same whenever the trial is repeated. */
void trial_record(struct trial *trial, const void *data, size_t size);

/* For an algorithm that by its declaration does nothing, which is not to decline. Returns 0. */
int trial_has_no_task(struct trial *trial);

/* FNV-1a, with a constant added so that a run of zeros counts too. */
static inline uint64_t digest_step(uint64_t digest, uint8_t byte)
{
	return (digest ^ byte) * 0x100000001b3 + 1;
}

int trial_begin(struct trial *trial, enum fence_side side, struct error *error);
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
