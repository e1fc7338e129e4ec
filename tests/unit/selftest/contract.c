/* A shipped algorithm with one callback spoilt: the self-test must name the rule that it breaks. */
#include "selftest/audit.h"
#include "selftest/selftest.h"
#include "tests/support/run.h"

TestSuite(contract, .timeout = 120);

union ops {
	struct wm_transform_ops transform;
	struct wm_partitioner_ops partitioner;
	struct wm_entropy_ops entropy;
	struct wm_allocator_ops allocator;
	struct wm_fec_ops fec;
	struct wm_channel_ops channel;
	struct wm_conceal_ops conceal;
};

static union ops real, spoilt;
static struct wm_algorithm algorithm;
static uint32_t calls;

static void borrow(enum wm_kind kind, const char *name)
{
	struct instance *instance = test_plugin(kind, name);

	algorithm = *instance->algorithm;
	memcpy(&real, algorithm.ops, *(const uint32_t *)algorithm.ops);
	spoilt = real;
	algorithm.ops = &spoilt;
	test_plugin_free(instance);
}

static void assert_breaks(const char *rule)
{
	struct error error;

	cr_assert_eq(selftest_run(&algorithm, &error), ERROR_PLUGIN, "%s", rule);
	assert_contains(error.message, rule);
}

static int32_t forward_off(void *self, const struct wm_volume *pictures,
			   struct wm_volume *coefficients, struct wm_side *side)
{
	const int32_t r = real.transform.forward(self, pictures, coefficients, side);

	*(int32_t *)coefficients->plane[0]->data += 1 << 14;
	return r;
}

static int32_t inverse_unclamped(void *self, struct wm_volume *coefficients,
				 const struct wm_side *side, struct wm_volume *pictures)
{
	const int32_t r = real.transform.inverse(self, coefficients, side, pictures);

	*(uint16_t *)pictures->plane[0]->data = 1 << pictures->format->depth;
	return r;
}

static int32_t describe_zero_bits(void *self, struct wm_volume *coefficients)
{
	const int32_t r = real.transform.describe(self, coefficients);

	coefficients->plane[0]->zero_bits[0][0] = 9;
	return r;
}

Test(contract, a_transform_must_invert_clamp_and_keep_its_zero_bits)
{
	borrow(WM_KIND_TRANSFORM, "cdf97");
	spoilt.transform.forward = forward_off;
	assert_breaks("inverse() does not undo forward()");
	spoilt = real;
	spoilt.transform.inverse = inverse_unclamped;
	assert_breaks("does not fit the depth");
	spoilt = real;
	spoilt.transform.describe = describe_zero_bits;
	assert_breaks("zero_bits");
}

static int32_t assign_by_mood(void *self, const struct wm_volume *volume,
			      struct wm_partition *partition)
{
	const int32_t r = real.partitioner.assign(self, volume, partition);

	partition->owner[0][0] = calls++ % 2;
	return r;
}

static int32_t assign_never(UNUSED void *self, UNUSED const struct wm_volume *volume,
			    UNUSED struct wm_partition *partition)
{
	return -EINVAL;
}

Test(contract, a_partitioner_must_be_repeatable_but_may_decline_a_shape)
{
	struct error error;

	borrow(WM_KIND_PARTITIONER, "erc");
	spoilt.partitioner.assign = assign_by_mood;
	assert_breaks("from the volume's shape alone");
	spoilt.partitioner.assign = assign_never;
	assert_ok(selftest_run(&algorithm, &error));
}

static int32_t encode_past_points(void *self, const struct wm_volume *volume,
				  const struct wm_partition *partition,
				  const struct wm_demand *demand,
				  struct wm_substream *const *substreams)
{
	const int32_t r = real.entropy.encode(self, volume, partition, demand, substreams);

	substreams[0]->point_count--;
	return r;
}

static int32_t decode_past_prefix(void *self, struct wm_received *const *substreams,
				  const struct wm_partition *partition, struct wm_volume *volume)
{
	substreams[0]->prefix = MIN(substreams[0]->prefix + 20, substreams[0]->size);
	return real.entropy.decode(self, substreams, partition, volume);
}

static int32_t decode_without_first(void *self, struct wm_received *const *substreams,
				    const struct wm_partition *partition, struct wm_volume *volume)
{
	substreams[0]->prefix = 0;
	return real.entropy.decode(self, substreams, partition, volume);
}

static int32_t decode_lazily(void *self, struct wm_received *const *substreams,
			     const struct wm_partition *partition, struct wm_volume *volume)
{
	return substreams[0]->size ? real.entropy.decode(self, substreams, partition, volume) : 0;
}

Test(contract, an_entropy_coder_must_keep_to_its_points_and_its_prefix)
{
	borrow(WM_KIND_ENTROPY, "spiht");
	spoilt.entropy.encode = encode_past_points;
	assert_breaks("points must run from 0 bytes to its size");
	spoilt = real;
	spoilt.entropy.decode = decode_past_prefix;
	assert_breaks("reads past the prefix");
	spoilt.entropy.decode = decode_without_first;
	assert_breaks("does not give back");
	spoilt.entropy.decode = decode_lazily;
	assert_breaks("where nothing is known");
}

static int32_t plan_meanly(void *self, const struct wm_link *link, const struct wm_source *source,
			   struct wm_plan *plan)
{
	const int32_t r = real.allocator.plan(self, link, source, plan);

	for (uint32_t i = source->leading; i < source->count; i++)
		plan->sizes[i] /= 3;
	return r;
}

static int32_t share_freely(UNUSED void *self, struct wm_claim *const *claims, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
		claims[i]->bits = claims[i]->link->bits + i;
	return 0;
}

Test(contract, an_allocator_must_use_its_room_and_no_more)
{
	borrow(WM_KIND_ALLOCATOR, "equal");
	spoilt.allocator.plan = plan_meanly;
	assert_breaks("must fill the room");
	spoilt = real;
	spoilt.allocator.share = share_freely;
	assert_breaks("more room than the links have");
}

static int32_t plan_no_payload(void *self, const struct wm_link *link,
			       const struct wm_source *source, struct wm_plan *plan)
{
	const int32_t r = real.allocator.plan(self, link, source, plan);

	plan->sizes[0] += source->count == 1 && source->ranks[WM_RANK_KEY];
	return r;
}

Test(contract, an_allocator_that_fails_only_on_ranks_still_loads_but_fails_its_audit)
{
	const struct audit audit = { .algorithm = &algorithm };
	struct error error;

	borrow(WM_KIND_ALLOCATOR, "equal");
	cr_assert_eq(audit_run(&audit, RULE_CONTRACT, &error), 1, "%s", error.message);
	spoilt.allocator.plan = plan_no_payload;
	assert_ok(selftest_run(&algorithm, &error));
	cr_assert_eq(audit_run(&audit, RULE_CONTRACT, &error), ERROR_PLUGIN);
	assert_contains(error.message, "its plan sends more");
}

static uint32_t coded_bits_uneven(void *self, uint32_t code, uint32_t size)
{
	return real.fec.coded_bits(self, code, size == 2 ? 5 : size);
}

static int32_t decode_or_complain(void *self, struct wm_packet *const *packets, uint32_t count)
{
	const int32_t r = real.fec.decode(self, packets, count);

	return packets[0]->intact ? r : -EBADMSG;
}

Test(contract, an_fec_must_cost_evenly_take_noise_and_have_what_it_offers)
{
	borrow(WM_KIND_FEC, "crc");
	spoilt.fec.coded_bits = coded_bits_uneven;
	assert_breaks("never fall as the size rises");
	spoilt = real;
	spoilt.fec.decode = decode_or_complain;
	assert_breaks("must succeed on any input");
	spoilt = real;
	algorithm.offers |= WM_TRAIT_SOFT_OUTPUT;
	assert_breaks("lacks " WM_EXTENSION_SISO);
}

static int32_t describe_half(UNUSED void *self, UNUSED uint32_t frames, UNUSED double code_rate,
			     struct wm_conditions *conditions)
{
	conditions->losses[conditions->loss_count++] = (struct wm_loss){ 0.1, 0.5 };
	return 0;
}

static int32_t describe_unsure(UNUSED void *self, UNUSED uint32_t frames, UNUSED double code_rate,
			       struct wm_conditions *conditions)
{
	conditions->sure[conditions->sure_count++] = (struct wm_loss){ 2, 1 };
	return 0;
}

Test(contract, a_channel_must_describe_itself_and_fill_its_soft_values)
{
	borrow(WM_KIND_CHANNEL, "clean");
	spoilt.channel.describe = describe_half;
	assert_breaks("add up to 0.5");
	spoilt.channel.describe = describe_unsure;
	assert_breaks("a rate outside 0 to 1");
	spoilt = real;
	algorithm.offers |= WM_TRAIT_SOFT_VALUES;
	assert_breaks("every soft value");
}

static int32_t conceal_by_mood(UNUSED void *self, struct wm_volume *volume,
			       UNUSED const struct wm_partition *partition,
			       UNUSED const struct wm_received *const *substreams,
			       UNUSED uint32_t count)
{
	*(int32_t *)volume->plane[0]->data = (int32_t)calls++;
	return 0;
}

Test(contract, concealment_must_not_depend_on_earlier_calls)
{
	borrow(WM_KIND_CONCEAL, "mean");
	spoilt.conceal.conceal = conceal_by_mood;
	assert_breaks("in two ways");
}
