/* Algorithms with one flaw each, most of which only `wavemendctl check` finds.
 * The FECs add a key to every byte. */
#include <string.h>

#include "tests/plugins/specimen.h"

enum flaw {
	NO_FLAW,
	READS_PAST,
	READS_BEFORE,
	MANGLES_LONG_PACKETS,
	RETURNS_A_COUNT,
	ABORTS_ON_KEY_0,
	USES_UNSET_MEMORY,
	REMEMBERS,
	FOLLOWS_THREADS,
	FOLLOWS_CPU,
	SHARES_SCRATCH,
	OTHER_FORMAT,
};

struct coder {
	enum flaw flaw;
	uint8_t key;
	uint32_t calls;
};

static volatile uint8_t scratch;

static int32_t make(enum flaw flaw, const struct wm_host *host, int64_t key, void **self)
{
	/* Volatile, so that the compiler does not see the flaw. */
	volatile struct coder *coder = malloc(sizeof(*coder));

	if (!coder)
		return out_of_memory(host);
	if (flaw == ABORTS_ON_KEY_0 && !key)
		abort();
	if (flaw == FOLLOWS_THREADS)
		key += host->threads;
	if (flaw == FOLLOWS_CPU)
		key += !!host->cpu;
	if (flaw != USES_UNSET_MEMORY)
		coder->calls = 0;
	coder->flaw = flaw;
	coder->key = key + (flaw == OTHER_FORMAT);
	*self = (void *)coder;
	return 0;
}

/* Calls are counted here, before any encode(), so that one batch is like the next. */
static int32_t describe(void *self, uint32_t index, struct wm_code *code)
{
	((struct coder *)self)->calls++;
	code->packet_size = 100;
	return index ? -ENOENT : 0;
}

static uint32_t coded_bits(UNUSED void *self, UNUSED uint32_t code, uint32_t size)
{
	return 8 * (size + 1);
}

static void encode_packet(struct coder *coder, const struct wm_packet *packet)
{
	const volatile uint8_t *data = packet->data;
	const bool counts = coder->flaw == USES_UNSET_MEMORY || coder->flaw == REMEMBERS;

	if (coder->flaw == READS_PAST)
		(void)data[packet->size];
	if (coder->flaw == READS_BEFORE)
		(void)data[-2];
	if (coder->flaw == SHARES_SCRATCH)
		scratch += data[0] | 1;
	for (uint32_t i = 0; i < packet->size; i++)
		packet->bits[i] = data[i] + coder->key;
	packet->bits[packet->size] = counts ? coder->calls : 0;
}

static int32_t encode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
		encode_packet(self, packets[i]);
	return ((struct coder *)self)->flaw == RETURNS_A_COUNT ? (int32_t)count : 0;
}

static int32_t decode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	struct coder *coder = self;

	for (uint32_t p = 0; p < count; p++) {
		for (uint32_t i = 0; i < packets[p]->size; i++)
			packets[p]->data[i] = packets[p]->bits[i] - coder->key;
		if (coder->flaw == MANGLES_LONG_PACKETS && packets[p]->size > 64)
			packets[p]->data[64] = 0;
		packets[p]->intact = 1;
	}
	return 0;
}

static const struct wm_fec_ops ops = { sizeof(ops), describe, coded_bits, NULL, encode, decode };

static const struct wm_param travelling[] = {
	WM_INT_PARAM("key", WM_SCOPE_FORMAT, "7", 0, 200, "added to every byte"),
};
static const struct wm_param staying[] = {
	WM_INT_PARAM("key", WM_SCOPE_ENCODER, "7", 0, 200, "added to every byte"),
};

#define FEC(symbol, word, flaw, declared)                                                         \
	static int32_t create_##symbol(const struct wm_host *host, const struct wm_value *values, \
				       void **self)                                               \
	{                                                                                         \
		return make(flaw, host, values->integer, self);                                   \
	}                                                                                         \
	static const struct wm_algorithm symbol = { .struct_size = sizeof(symbol),                \
						    .kind = WM_KIND_FEC,                          \
						    .name = (word),                               \
						    .driver = #symbol,                            \
						    .summary = "A specimen for the tests",        \
						    .revision = 1,                                \
						    .params = (declared),                         \
						    .param_count = 1,                             \
						    .ops = &ops,                                  \
						    .create = create_##symbol,                    \
						    .destroy = free }

FEC(past, "past", READS_PAST, travelling);
FEC(before, "before", READS_BEFORE, travelling);
FEC(mangling, "mangling", MANGLES_LONG_PACKETS, travelling);
FEC(counting, "counting", RETURNS_A_COUNT, travelling);
FEC(aborting, "aborting", ABORTS_ON_KEY_0, travelling);
FEC(secretive, "secretive", NO_FLAW, staying);
FEC(unset, "unset", USES_UNSET_MEMORY, travelling);
FEC(remembering, "remembering", REMEMBERS, travelling);
FEC(threaded, "threaded", FOLLOWS_THREADS, travelling);
FEC(vectored, "vectored", FOLLOWS_CPU, travelling);
FEC(sharing, "sharing", SHARES_SCRATCH, travelling);
FEC(impostor, "crc", NO_FLAW, travelling);
FEC(sound, "family", NO_FLAW, travelling);
FEC(twin, "family", NO_FLAW, travelling);
FEC(cousin, "family", OTHER_FORMAT, travelling);

static int32_t damage(UNUSED void *self, UNUSED struct wm_channel_state *state,
		      struct wm_link_frame *const *frames, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
		frames[i]->bits[0] ^= 1;
	return 0;
}

static const struct wm_channel_ops channel_ops = { sizeof(channel_ops), describe_clean, damage };

static const struct wm_algorithm dirty = { .struct_size = sizeof(dirty),
					   .kind = WM_KIND_CHANNEL,
					   .name = "clean",
					   .driver = "dirty",
					   .summary = "A specimen for the tests",
					   .revision = 1,
					   .ops = &channel_ops };

WM_MODULE(&past, &before, &mangling, &counting, &aborting, &secretive, &unset, &remembering,
	  &threaded, &vectored, &sharing, &impostor, &sound, &twin, &cousin, &dirty);
