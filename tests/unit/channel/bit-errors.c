/* The statistics of bsc, gilbert and awgn, against theory. */
#include <math.h>
#include <stdio.h>

#include "common/packing.h"
#include "fixture.h"

#define FRAMES 2000
#define SIZE   125
#define BITS   (8 * FRAMES * SIZE)

TestSuite(bit_errors, .timeout = 120);

/* Pairs of errors this far apart in a run that began as zeros; with 0, the errors. */
static uint32_t count_pairs(const struct run *run, uint32_t distance)
{
	uint32_t count = 0;

	for (size_t i = distance; i < (size_t)BITS; i++)
		count += packed_bit(run->bits, i) & packed_bit(run->bits, i - distance);
	return count;
}

Test(bit_errors, bsc_flips_bits_independently_at_its_rate)
{
	const double rates[] = { 0.0001, 0.01, 0.5 };

	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		AUTO_RUN run = run_new(FRAMES, SIZE, i);
		char spec[32];

		snprintf(spec, sizeof(spec), "bsc:ber=%g", rates[i]);
		run_through_spec(&run, spec);
		cr_assert_eq(describe_spec(spec, FRAMES).ber, rates[i]);
		assert_binomial(count_pairs(&run, 0), BITS, rates[i]);
		assert_binomial(count_pairs(&run, 1), BITS, rates[i] * rates[i]);
		assert_binomial(count_pairs(&run, 8 * SIZE), BITS - 8 * SIZE, rates[i] * rates[i]);
	}
}

Test(bit_errors, bsc_reaches_the_first_and_last_bit_of_a_frame_like_any_other)
{
	AUTO_RUN run = run_new(20000, 1, 1);

	run_through_spec(&run, "bsc:ber=0.1");
	for (uint32_t bit = 0; bit < 8; bit++) {
		uint32_t count = 0;

		for (uint32_t frame = 0; frame < run.frames; frame++)
			count += packed_bit(&run.bits[frame], bit);
		assert_binomial(count, run.frames, 0.1);
	}
}

/* Frames of one byte make most bursts cross from one to the next. */
Test(bit_errors, gilbert_has_the_rate_and_memory_of_its_markov_chain)
{
	const char *spec = "gilbert:ber=0.1,burst=20,burst_ber=0.4";
	const double share = 0.1 / 0.4, decay = 1 - 1 / (20 * (1 - share));
	const struct wm_conditions conditions = describe_spec(spec, FRAMES);
	AUTO_RUN run = run_new(BITS / 8, 1, 1);

	run_through_spec(&run, spec);
	cr_assert(conditions.ber == 0.1 && conditions.burst_bits == 20 &&
		  conditions.burst_ber == 0.4);
	cr_assert_float_eq((double)count_pairs(&run, 0) / BITS, 0.1, 0.003);
	for (uint32_t distance = 1; distance < 100; distance *= 3) {
		const double still_bad = share + (1 - share) * pow(decay, distance);

		cr_assert_float_eq(count_pairs(&run, distance) / (BITS * 0.1 * 0.4 * still_bad), 1,
				   0.05, "distance %u", distance);
	}
}

Test(bit_errors, gilbert_refuses_a_mean_that_its_bursts_cannot_reach)
{
	struct instance *channel;
	struct error error;

	cr_assert_eq(test_plugin_try(WM_KIND_CHANNEL, "gilbert:ber=0.2,burst=3,burst_ber=0.2", 0, 1,
				     NULL, &channel, &error),
		     ERROR_OPTION);
	cr_assert_not_null(strstr(error.message, "at most 0.15"), "%s", error.message);
}

/* At rate 1/2, an Eb/N0 of 3.0103 dB is an Es/N0 of 1, where Q(sqrt(2)) of BPSK's bits are wrong.
 */
#define UNIT_SNR     "awgn:ebn0=3.0103"
#define UNIT_SNR_BER 0.0786496

Test(bit_errors, awgn_has_the_error_rate_of_bpsk_and_true_likelihoods)
{
	const struct wm_conditions conditions = describe_spec(UNIT_SNR, FRAMES);
	double all[129] = { 0 }, wrong[129] = { 0 }, sum = 0, squares = 0, errors = 0;
	AUTO_RUN sent = run_new(FRAMES, SIZE, 1);
	AUTO_RUN run = run_new(FRAMES, SIZE, 1);
	uint32_t contradictions = 0;
	uint64_t random = 1;

	test_random_bytes(&random, sent.bits, BITS / 8);
	memcpy(run.bits, sent.bits, BITS / 8);
	run_through_spec(&run, UNIT_SNR);
	for (size_t i = 0; i < (size_t)BITS; i++) {
		const bool flipped = packed_bit(run.bits, i) != packed_bit(sent.bits, i);
		const double ratio = run.soft[i] * (packed_bit(sent.bits, i) ? -1.0 : 1.0);

		contradictions += run.soft[i] && packed_bit(run.bits, i) != (run.soft[i] < 0);
		all[abs(run.soft[i])]++;
		wrong[abs(run.soft[i])] += flipped;
		errors += flipped;
		sum += ratio / WM_SOFT_ONE;
		squares += pow(ratio / WM_SOFT_ONE - 4, 2);
	}
	cr_assert_eq(contradictions, 0);
	cr_assert_eq(all[128], 0);
	cr_assert_float_eq(conditions.esn0, 1, 1e-5);
	cr_assert_float_eq(conditions.ber, UNIT_SNR_BER, 1e-6);
	assert_binomial(errors, BITS, UNIT_SNR_BER);
	cr_assert_float_eq(sum / BITS, 4, 0.01);
	cr_assert_float_eq(squares / BITS, 8, 0.04);
	for (int size = 1; size < 6 * WM_SOFT_ONE; size++)
		assert_binomial(wrong[size], all[size], 1 / (1 + exp((double)size / WM_SOFT_ONE)));
}

Test(bit_errors, awgn_follows_a_change_of_code_rate_and_saturates_when_clean)
{
	struct instance *channel = test_plugin(WM_KIND_CHANNEL, "awgn:ebn0=60");
	AUTO_RUN clean = run_new(FRAMES, SIZE, 1);
	AUTO_RUN noisy = run_new(FRAMES, SIZE, 1);
	uint32_t saturated = 0;

	noisy.state.code_rate = 1e-6;
	run_through(&clean, channel, 128);
	run_through(&noisy, channel, 128);
	for (size_t i = 0; i < (size_t)BITS; i++)
		saturated += clean.soft[i] == 127;
	cr_assert_eq(saturated, BITS);
	assert_binomial(count_pairs(&noisy, 0), BITS, UNIT_SNR_BER);
	test_plugin_free(channel);
}
