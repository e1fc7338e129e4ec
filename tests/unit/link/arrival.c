/* The header code, and what is made of the link frames that came. */
#include "link/arrival.h"

#include "link/header-code.h"
#include "tests/unit/link/sample.h"

LINK_SUITE(arrival);

static const struct hazard lossy = { .code_rate = 1, .loss = true };
static struct arrival arrival;

static uint32_t size_of(const struct sample *sample, uint32_t index)
{
	return PREFIX_SIZE + framing_body_size(&sample->framing, index);
}

static uint8_t *frame_at(const struct sample *sample, uint32_t index)
{
	return sample->frames + (size_t)index * sample->framing.frame_size;
}

Test(arrival, any_one_strand_gives_the_header)
{
	static const uint32_t sizes[] = { 6, 48, 62, 100, 1040 };
	uint8_t sent[1040], came[1040], ring[3 * 1041];
	uint64_t seed = 1;

	for (size_t i = 0; i < HEADER_CODE_STRANDS * ARRAY_SIZE(sizes); i++) {
		const uint32_t size = sizes[i / HEADER_CODE_STRANDS],
			       bits = 8 * header_code_strand_size(size);
		AUTO_FREE int32_t *evidence = calloc(HEADER_CODE_STRANDS * bits, sizeof(*evidence));
		const uint32_t first = i % HEADER_CODE_STRANDS * bits;

		test_random_bytes(&seed, sent, size);
		header_code_encode(sent, size, ring);
		for (uint32_t bit = first; bit < first + bits; bit++)
			evidence[bit] = bit_at(ring, bit) ? -1 : 1;
		cr_assert(header_code_decode(evidence, size, came));
		cr_assert_arr_eq(came, sent, size);
	}
}

Test(arrival, a_header_in_8_kb_outlasts_16_percent_of_bits_flipped)
{
	AUTO_SAMPLE struct sample sample = sample_group(
		FRAME_DEFAULT_SIZE, 8192, &(struct hazard){ .ber = 0.16, .code_rate = 1.0 / 3 });
	const uint32_t trials = test_effort(100, 10000);
	uint64_t seed = 1, bits = 0, errors = 0;
	uint32_t lost = 0;
	uint8_t copy[8192];

	for (uint32_t trial = 0; trial < trials; trial++) {
		memcpy(copy, sample.frames, sample.framing.bytes);
		for (uint32_t bit = 0; bit < 8 * sample.framing.bytes; bit++)
			if (bit / 8 % FRAME_DEFAULT_SIZE >= PREFIX_SIZE &&
			    test_random(&seed) % 100 < 16)
				copy[bit / 8] ^= 1 << bit % 8;
		lost += !arrival_open(&arrival, copy, sample.framing.bytes);
		bits += arrival.header_bits;
		errors += arrival.header_errors;
	}
	cr_assert_leq(lost, trials / 1000);
	cr_assert_float_eq((double)errors / (double)bits, 0.16, 0.005);
}

Test(arrival, any_full_frame_of_a_small_group_gives_the_header)
{
	for (uint32_t frames = 1; frames <= 16; frames++) {
		AUTO_SAMPLE struct sample sample =
			sample_group(FRAME_DEFAULT_SIZE, frames * FRAME_DEFAULT_SIZE, &lossy);

		for (uint32_t i = 0; i < frames; i++)
			cr_assert(arrival_open(&arrival, frame_at(&sample, i), FRAME_DEFAULT_SIZE),
				  "frame %u of %u", i, frames);
	}
}

Test(arrival, the_header_of_a_larger_group_outlasts_60_percent_loss)
{
	const uint32_t trials = test_effort(60, 5000);
	uint32_t tried = 0, lost = 0;
	uint64_t seed = 1;

	for (uint32_t budget = 23000; budget < 400000; budget += budget / 3) {
		AUTO_SAMPLE struct sample sample = sample_group(FRAME_DEFAULT_SIZE, budget, &lossy);
		AUTO_FREE uint8_t *kept = malloc(budget);

		for (uint32_t trial = 0; trial < trials; trial++, tried++) {
			uint8_t *end = kept;

			for (uint32_t i = 0; i < framing_frames(&sample.framing); i++)
				if (test_random(&seed) % 100 >= 60)
					end = mempcpy(end, frame_at(&sample, i),
						      size_of(&sample, i));
			lost += !arrival_open(&arrival, kept, end - kept);
		}
	}
	cr_assert_leq(lost, tried / 1000, "%u of %u", lost, tried);
}

Test(arrival, the_first_frame_gives_the_header_of_a_group_without_an_erasure_code)
{
	AUTO_SAMPLE struct sample sample =
		sample_group(FRAME_DEFAULT_SIZE, 170000, &(struct hazard){ .code_rate = 1 });

	cr_assert(arrival_open(&arrival, sample.frames, FRAME_DEFAULT_SIZE));
	cr_assert(arrival.frames == 1 && arrival.frames_sent == 130);
}

/* Frames come backwards: one in three is lost, one soft, and one cut short. Marks in `came` the
 * coded part bytes that are left. */
static size_t mangle(const struct sample *sample, uint8_t *out, bool *came)
{
	uint8_t *end = out;

	for (uint32_t i = framing_frames(&sample->framing); i--;) {
		const uint32_t share = framing_share(&sample->framing, i);
		struct frame frame = { .body = frame_at(sample, i) + PREFIX_SIZE };

		if (i % 3 == 1)
			continue;
		prefix_read(frame_at(sample, i), &frame.prefix);
		frame.prefix.soft = i % 3 == 0;
		frame.prefix.length -= i % 3 == 2 ? i % frame.prefix.length : 0;
		prefix_write(&frame.prefix, end);
		if (frame.prefix.soft)
			bits_soften((int8_t *)end + PREFIX_SIZE, frame.body, frame.prefix.length,
				    5);
		else
			memcpy(end + PREFIX_SIZE, frame.body, frame.prefix.length);
		end += frame_size(&frame.prefix);
		for (uint32_t k = share; k < frame.prefix.length; k++)
			came[framing_coded_offset(&sample->framing, i) + k - share] = true;
	}
	return end - out;
}

static void assert_gathers(const struct hazard *hazard)
{
	AUTO_SAMPLE struct sample sample = sample_group(200, 9000, hazard);
	const uint32_t total = framing_coded_total(&sample.framing);
	static uint8_t frames[8 * 9000];
	bool came[9000] = { false };
	uint64_t seed = 1;

	cr_assert(arrival_open(&arrival, frames, mangle(&sample, frames, came)));
	cr_assert(arrival_gather(&arrival) && arrival_soften(&arrival));
	for (uint32_t bit = 0; bit < 8 * total; bit++) {
		const int8_t soft = arrival.coded_soft[bit];
		const bool one = came[bit / 8] && bit_at(sample.coded, bit);

		if (bit_at(arrival.coded, bit) != one || (soft < 0) != one ||
		    (soft != 0) != came[bit / 8])
			cr_assert_fail("bit %u", bit);
	}
	for (int trial = 0; trial < 300; trial++) {
		const uint32_t from = random_between(&seed, 0, 8 * total - 1);
		const uint32_t to = random_between(&seed, from, MIN(from + 5000, 8 * total));
		uint32_t covered = 0;

		for (uint32_t bit = from; bit < to; bit++)
			covered += came[bit / 8];
		cr_assert_eq(arrival_coverage(&arrival, from, to - from), covered);
	}
}

Test(arrival, the_coded_is_what_came_and_says_nothing_elsewhere)
{
	assert_gathers(&lossy);
	assert_gathers(&(struct hazard){ .code_rate = 0.5 });
}

/* Loses a fifth of the frames and flips a bit in a hundred. Returns the size of what is left. */
static size_t damage(const struct sample *sample, bool soft, uint64_t *seed, uint8_t *out)
{
	uint8_t bits[FRAME_DEFAULT_SIZE];
	int8_t values[8 * FRAME_DEFAULT_SIZE];
	size_t offset = 0, size = 0;
	struct frame frame;

	while (frame_next(sample->frames, sample->framing.bytes, &offset, &frame)) {
		if (test_random(seed) % 5 == 0)
			continue;
		memcpy(bits, frame.body, frame.prefix.length);
		for (uint32_t bit = 0; bit < 8 * frame.prefix.length; bit++)
			bits[bit / 8] ^= (test_random(seed) % 100 == 0) << bit % 8;
		bits_soften(values, bits, frame.prefix.length, 20);
		frame.prefix.soft = soft;
		frame.body = soft ? (uint8_t *)values : bits;
		frame_write(&frame, out + size);
		size += frame_size(&frame.prefix);
	}
	return size;
}

static void assert_same_arrival(struct arrival *a, struct arrival *b)
{
	const size_t size = framing_coded_total(&a->framing);

	cr_assert(a->soft == b->soft && a->hard_size == b->hard_size);
	cr_assert(a->frames == b->frames && a->frames_sent == b->frames_sent);
	cr_assert(a->header_bits == b->header_bits && a->header_errors == b->header_errors);
	cr_assert_eq(a->content.unit_size, b->content.unit_size);
	cr_assert(header_same_algorithms(a->header.algorithms, b->header.algorithms));
	cr_assert_eq(schedule_source_bytes(&a->header.schedule),
		     schedule_source_bytes(&b->header.schedule));
	cr_assert_eq(framing_coded_total(&b->framing), size);
	cr_assert(arrival_gather(a) && arrival_soften(a) && arrival_gather(b) && arrival_soften(b));
	cr_assert_arr_eq(a->coded, b->coded, size);
	cr_assert_arr_eq(a->coded_soft, b->coded_soft, 8 * size);
	cr_assert_eq(arrival_coverage(a, 0, 8 * size), arrival_coverage(b, 0, 8 * size));
}

Test(arrival, reopening_with_the_header_gives_the_same_as_opening)
{
	static struct arrival again;
	uint64_t seed = 1;

	for (uint32_t trial = 0; trial < 12; trial++) {
		const uint32_t budget = random_between(&seed, 10000, 40000);
		AUTO_SAMPLE struct sample sample =
			sample_group(FRAME_DEFAULT_SIZE, budget,
				     &(struct hazard){ .ber = 0.01, .code_rate = 1, .loss = true });
		AUTO_FREE uint8_t *came = malloc(8 * (size_t)budget);
		const size_t size = damage(&sample, trial % 2, &seed, came);

		cr_assert(arrival_open(&arrival, came, size));
		cr_assert_gt(arrival.header_errors, 0);
		cr_assert(arrival_reopen(&again, came, size, &arrival.packed));
		assert_same_arrival(&arrival, &again);
	}
}

Test(arrival, reopening_refuses_no_frames_and_a_header_that_is_damaged_or_of_another_size)
{
	AUTO_SAMPLE struct sample sample = sample_group(FRAME_DEFAULT_SIZE, 8192, &lossy);
	const size_t size = sample.framing.bytes;
	struct packed_header packed;

	cr_assert(arrival_open(&arrival, sample.frames, size));
	packed = arrival.packed;
	cr_assert_not(arrival_reopen(&arrival, sample.frames, 0, &packed));
	packed.data[3] ^= 1;
	cr_assert_not(arrival_reopen(&arrival, sample.frames, size, &packed));
	packed.data[3] ^= 1;
	cr_assert(arrival_reopen(&arrival, sample.frames, size, &packed));
	packed.size = UINT32_MAX;
	cr_assert_not(arrival_reopen(&arrival, sample.frames, size, &packed));
}
