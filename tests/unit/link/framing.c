/* How a budget is laid out in link frames. */
#include "link/header-code.h"
#include "tests/unit/link/sample.h"

LINK_SUITE(framing);

struct request {
	uint32_t frame_size;
	uint32_t header_size;
	uint32_t budget;
	struct hazard hazard;
};

/* Spread evenly over the orders of magnitude. */
static uint32_t random_size(uint64_t *seed, uint32_t least, uint32_t most)
{
	const uint32_t span = (most - least) >> test_random(seed) % 12;

	return random_between(seed, least, least + span);
}

static struct request random_request(uint64_t *seed)
{
	static const double bers[] = { 0, 0, 0.01, 0.16, 1 };
	struct request request;

	request.frame_size = random_size(seed, FRAME_MIN_SIZE, FRAME_MAX_SIZE);
	request.header_size = header_size_round(random_size(seed, 20, HEADER_MAX_SIZE));
	request.budget = random_size(seed, 0, 100000);
	request.hazard.ber = bers[test_random(seed) % ARRAY_SIZE(bers)];
	request.hazard.code_rate = 1.0 / random_between(seed, 1, 4);
	request.hazard.loss = test_random(seed) % 2;
	return request;
}

static bool choose(struct framing *framing, const struct request *request)
{
	return framing_choose(framing, request->frame_size, request->header_size, request->budget,
			      &request->hazard);
}

/* Walks the frames, adding up what the closed forms claim. */
static void assert_tiles(const struct framing *framing, const struct hazard *hazard)
{
	const uint32_t frames = framing_frames(framing);
	uint64_t shares = 0, coded = 0;
	bool sound = framing_is_sound(framing) && !(hazard->loss && framing->lead);

	for (uint32_t i = 0; i < frames; i++) {
		const uint32_t body = framing_body_size(framing, i);

		sound &= body && (i + 1 == frames || body == framing->frame_size - PREFIX_SIZE);
		sound &= framing_share_offset(framing, i) == shares;
		sound &= framing_coded_offset(framing, i) == coded;
		shares += MIN(body, framing_share(framing, i));
		coded += framing_coded_size(framing, i);
	}
	cr_assert(sound);
	cr_assert_eq(frames * PREFIX_SIZE + shares + coded, framing->bytes);
	cr_assert_eq(framing_coded_total(framing), coded);
	cr_assert(coded > 0 && shares >= header_code_strand_size(framing->header_size));
}

Test(framing, prefixes_shares_and_coded_tile_the_budget)
{
	uint64_t seed = 1;

	for (uint32_t trial = 0; trial < test_effort(5000, 500000); trial++) {
		const struct request request = random_request(&seed);
		struct framing framing;

		if (!choose(&framing, &request))
			continue;
		assert_tiles(&framing, &request.hazard);
		cr_assert(framing.bytes <= request.budget &&
			  framing.bytes + PREFIX_SIZE >= request.budget);
	}
}

Test(framing, a_budget_is_refused_only_if_it_is_below_the_least)
{
	uint64_t seed = 2;

	for (uint32_t trial = 0; trial < test_effort(300, 20000); trial++) {
		struct request request = random_request(&seed);
		const uint32_t least =
			framing_least_budget(request.frame_size, request.header_size);
		struct framing framing;

		for (request.budget = least - 20; request.budget < least + 200; request.budget++)
			if (choose(&framing, &request) != (request.budget >= least))
				cr_assert_fail("%u of %u bytes, frames of %u, header of %u",
					       request.budget, least, request.frame_size,
					       request.header_size);
	}
}

Test(framing, shrinking_keeps_room_for_the_coded)
{
	uint64_t seed = 3;
	uint32_t shrunk = 0;

	for (uint32_t trial = 0; trial < test_effort(1000, 100000); trial++) {
		const struct request request = random_request(&seed);
		struct framing framing;
		uint32_t coded, before;

		if (!choose(&framing, &request))
			continue;
		before = framing.bytes;
		coded = random_between(&seed, 0, framing_coded_total(&framing));
		framing_shrink(&framing, coded, &request.hazard);
		assert_tiles(&framing, &request.hazard);
		cr_assert(framing.bytes <= before && framing_coded_total(&framing) >= coded);
		shrunk += framing.bytes < before;
	}
	cr_assert_gt(shrunk, 100);
}

Test(framing, a_full_group_keeps_a_last_frame_that_holds_only_header)
{
	const struct hazard hazard = { .code_rate = 0.5 };
	uint32_t found = 0;

	for (uint32_t budget = 1100 + PREFIX_SIZE + 1; budget < 1400; budget++) {
		struct framing framing;

		cr_assert(framing_choose(&framing, 1100, 64, budget, &hazard));
		if (framing_coded_size(&framing, 1))
			continue;
		found++;
		framing_shrink(&framing, framing_coded_total(&framing) - 3, &hazard);
		cr_assert_eq(framing.bytes, budget);
	}
	cr_assert_gt(found, 100);
}

Test(framing, a_group_has_no_more_frames_than_a_prefix_can_number)
{
	struct framing framing;

	cr_assert(framing_choose(&framing, FRAME_MIN_SIZE, 60, UINT64_MAX,
				 &(struct hazard){ .code_rate = 1 }));
	cr_assert_eq(framing_frames(&framing), GROUP_MAX_FRAMES);
}
