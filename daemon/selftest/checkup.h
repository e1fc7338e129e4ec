/* One run of the checks of an algorithm, and what the checks of every kind work with. */
#ifndef SELFTEST_CHECKUP_H
#define SELFTEST_CHECKUP_H

#include <wavemend/plugin.h>

#include "base/format.h"
#include "base/util.h"
#include "pipeline/video/volume.h"
#include "selftest/fence.h"

/* The group to try. Kinds that see no pictures let `frames` scale their own inputs. */
struct checkup_shape {
	struct wm_format format;
	uint32_t frames;
	uint32_t levels;
	uint32_t temporal_levels;
};

struct checkup {
	struct instance *instance;
	struct instance *receiver; /* decodes what `instance` made; may be the same one */
	const struct checkup_shape
		*shape; /* NULL in the quick self-test, where each kind picks its own */
	bool at_defaults;
	bool abandoned;	      /* in the middle of a callback */
	const char *callback; /* the latest */
	uint64_t digest;
	struct fence *fence; /* may be NULL */
	struct error *error;
	uint64_t seed;
	uint8_t *arena; /* behind checkup_alloc() */
	size_t used;
	bool narrow; /* sample volumes of coefficients are 16 bits wide */
};

/* Runs a callback that can fail: TRY(checkup, fec, encode, packets, count) */
#define TRY(checkup, ...)	   TRY_ON(checkup, (checkup)->instance, __VA_ARGS__)
#define TRY_RECEIVER(checkup, ...) TRY_ON(checkup, (checkup)->receiver, __VA_ARGS__)
#define TRY_ON(checkup, instance, kind, name, ...) \
	((checkup)->callback = #name, CALL((checkup)->error, kind, instance, name, __VA_ARGS__))

/* Says which rule the plugin broke, and yields the error's code. */
#define broke(checkup, ...) instance_fail((checkup)->instance, (checkup)->error, __VA_ARGS__)

/* The same for a callback that failed where it may not, and has already said why. */
#define must(checkup, rule) \
	fail((checkup)->error, ERROR_PLUGIN, "%s, but " rule, (checkup)->error->message)

/* A plugin may refuse a task that its settings do not suit, and then there is nothing to check. */
static inline int unless_declined(int result)
{
	return result == ERROR_OPTION ? 0 : result;
}

bool checkup_offers(const struct checkup *checkup, uint32_t traits);
bool checkup_needs(const struct checkup *checkup, uint32_t traits);

/* Zeroed memory that lasts as long as the checkup, at the fence or else checked for overruns at the
 * end. It cannot fail: bound any size that comes from the plugin, so that all stay under 16 MB. */
void *checkup_alloc(struct checkup *checkup, size_t size);

/* The same, filled with random bytes. */
void *checkup_noise(struct checkup *checkup, size_t size);

/* The same, as a copy. */
void *checkup_copy(struct checkup *checkup, const void *data, size_t size);

/* A list as the ABI passes them: pointers to structs that are zero but for their struct_size. */
#define CHECKUP_LIST(checkup, type, count)                                                  \
	({                                                                                  \
		__typeof__(type) **list = checkup_alloc(checkup, (count) * sizeof(void *)); \
		for (size_t item = 0; item < (count); item++) {                             \
			list[item] = checkup_alloc(checkup, sizeof(type));                  \
			list[item]->struct_size = sizeof(type);                             \
		}                                                                           \
		list;                                                                       \
	})

uint32_t checkup_random(struct checkup *checkup);
uint32_t checkup_between(struct checkup *checkup, uint32_t least, uint32_t most);
void checkup_randomize(struct checkup *checkup, void *data, size_t size);

/* Adds a result that must come out the same whenever the checkup is repeated. */
void checkup_record(struct checkup *checkup, const void *data, size_t size);

/* For an algorithm that by its declaration does nothing, which is not to decline. Returns 0. */
int checkup_has_no_task(struct checkup *checkup);

/* FNV-1a, with a constant added so that a run of zeros counts too. */
static inline uint64_t digest_step(uint64_t digest, uint8_t byte)
{
	return (digest ^ byte) * 0x100000001b3 + 1;
}

int checkup_begin(struct checkup *checkup, enum fence_side side, struct error *error);
int checkup_check_overruns(struct checkup *checkup);
void checkup_end(struct checkup *checkup);

/* Each has a file of its own. */
int check_transform(struct checkup *checkup);
int check_partitioner(struct checkup *checkup);
int check_entropy(struct checkup *checkup);
int check_allocator(struct checkup *checkup);
int check_erasure(struct checkup *checkup);
int check_fec(struct checkup *checkup);
int check_channel(struct checkup *checkup);
int check_conceal(struct checkup *checkup);
int check_mrf(struct checkup *checkup);
int check_payload(struct checkup *checkup);

#endif
