/* The datagram payload with one flaw added: the self-test must name the rule that it breaks. */
#include "selftest/selftest.h"
#include "tests/support/run.h"

TestSuite(payload_contract, .timeout = 120);

enum flaw {
	FLAW_NONE,
	CUT_SKIPS,
	CUT_WAITS,
	CUT_FORGETS,
	CUT_TRUSTS_MEMORY,
	PACK_WEIGHS_DOUBLE,
	PACK_OVERFLOWS,
	PACK_KEEPS_STATE,
	UNPACK_ALTERS,
	UNPACK_HURRIES,
	UNPACK_HOLDS,
	UNPACK_TRUSTS_DAMAGE,
	UNPACK_HIDES_LOSS,
	UNPACK_MISCOUNTS,
	UNPACK_REFUSES_GAP,
	UNPACK_REFUSES_FORGERY,
	UNPACK_LOSES_MEMORY,
};

static const struct wm_algorithm *real;
static enum flaw flaw;

struct flawed {
	void *self;
	uint32_t calls;
};

#define REAL(callback, flawed, argument) \
	((const struct wm_payload_ops *)real->ops)->callback((flawed)->self, argument)

static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct flawed *flawed = *self = calloc(1, sizeof(*flawed));

	return real->create(host, values, &flawed->self);
}

static void destroy(void *self)
{
	real->destroy(((struct flawed *)self)->self);
	free(self);
}

static int32_t cut(void *self, struct wm_cutting *cutting)
{
	struct flawed *flawed = self;

	if (flaw == CUT_TRUSTS_MEMORY && cutting->memory.size % 16)
		return -EBADMSG;
	if (flaw == CUT_FORGETS)
		cutting->memory.size = 0;
	cutting->urgent &= flaw != CUT_WAITS;
	REAL(cut, flawed, cutting);
	if (flaw == CUT_SKIPS && cutting->chunk_count)
		((struct wm_chunk *)cutting->chunks)->data++;
	if (flaw == CUT_FORGETS && cutting->chunk_count)
		((struct wm_chunk *)cutting->chunks)[cutting->chunk_count - 1].time +=
			cutting->size;
	return 0;
}

static int32_t pack(void *self, struct wm_packing *packing)
{
	struct flawed *flawed = self;

	REAL(pack, flawed, packing);
	if (flaw == PACK_WEIGHS_DOUBLE)
		packing->ranks[WM_RANK_KEY].weight *= 2;
	if (flaw == PACK_OVERFLOWS)
		packing->ranks[WM_RANK_KEY].size = WM_MAX_PAYLOAD;
	if (flaw == PACK_KEEPS_STATE)
		packing->ranks[WM_RANK_BULK] =
			(struct wm_packed_rank){ (const uint8_t *)"1234", flawed->calls++ % 4, 0 };
	return 0;
}

static void spoil_output(struct wm_unpacking *unpacking)
{
	struct wm_received_rank *bodies = &unpacking->ranks[WM_RANK_KEY];
	struct wm_chunk *chunks = (struct wm_chunk *)unpacking->chunks;

	if (flaw == UNPACK_ALTERS && unpacking->chunk_count)
		chunks->data++;
	for (uint32_t i = 0; flaw == UNPACK_HURRIES && i < unpacking->chunk_count; i++)
		chunks[i].time /= 2;
	if (flaw == UNPACK_HOLDS)
		unpacking->chunk_count = 0;
	if (flaw == UNPACK_HIDES_LOSS)
		bodies->lost = 0;
	if (flaw == UNPACK_MISCOUNTS)
		bodies->delivered++;
	if (flaw == PACK_WEIGHS_DOUBLE)
		bodies->delivered *= 2;
	if (flaw == UNPACK_LOSES_MEMORY)
		unpacking->memory = (struct wm_memory){ NULL, 1 };
}

static int32_t unpack(void *self, struct wm_unpacking *unpacking)
{
	struct wm_received_rank *bodies = &unpacking->ranks[WM_RANK_KEY];
	const bool whole = bodies->prefix == bodies->size && !bodies->sound;
	struct flawed *flawed = self;

	if (flaw == UNPACK_REFUSES_GAP && unpacking->gap)
		return -EINVAL;
	if (flaw == UNPACK_TRUSTS_DAMAGE)
		bodies->prefix = bodies->sent;
	REAL(unpack, flawed, unpacking);
	spoil_output(unpacking);
	return flaw == UNPACK_REFUSES_FORGERY && whole && bodies->lost ? -EBADMSG : 0;
}

Test(payload_contract, each_flaw_is_named)
{
	static const struct wm_payload_ops ops = { sizeof(ops), cut, pack, unpack };
	static const char *const rules[] = {
		[CUT_SKIPS] = "lie end to end in its input",
		[CUT_WAITS] = "must cover all of its input",
		[CUT_FORGETS] = "the times that cut() gives must never fall",
		[CUT_TRUSTS_MEMORY] = "no callback may fail",
		[PACK_WEIGHS_DOUBLE] = "bytes a weight of",
		[PACK_OVERFLOWS] = "ranks of an impossible size",
		[PACK_KEEPS_STATE] = "pack() must keep all that it remembers in the memory",
		[UNPACK_ALTERS] = "must give back the bytes that pack() got",
		[UNPACK_HURRIES] = "within 10 ms",
		[UNPACK_HOLDS] = "must hold nothing back",
		[UNPACK_TRUSTS_DAMAGE] = "no use of bytes that failed their check",
		[UNPACK_HIDES_LOSS] = "count what it gives up as lost",
		[UNPACK_MISCOUNTS] = "count each rank's weight as delivered",
		[UNPACK_REFUSES_GAP] = "no callback may fail",
		[UNPACK_REFUSES_FORGERY] = "no callback may fail",
		[UNPACK_LOSES_MEMORY] = "unpack() left a memory of an impossible size",
	};
	struct instance *datagram = test_plugin(WM_KIND_PAYLOAD, "datagram");
	struct wm_algorithm algorithm = *datagram->algorithm;
	struct error error;

	real = datagram->algorithm;
	algorithm.ops = &ops;
	algorithm.create = create;
	algorithm.destroy = destroy;
	assert_ok(selftest_run(&algorithm, &error));
	for (flaw = FLAW_NONE + 1; flaw < ARRAY_SIZE(rules); flaw++) {
		cr_assert_eq(selftest_run(&algorithm, &error), ERROR_PLUGIN, "%s", rules[flaw]);
		assert_contains(error.message, rules[flaw]);
	}
	test_plugin_free(datagram);
}
