/* The rsc code against its generator matrix, and its BCJR against brute-force MAP. */
#include <math.h>
#include <string.h>

#include "common/packing.h"
#include "tests/unit/mrf/rig.h"

#define STRANDS	  16
#define MAX_SIZE  640
#define MAX_STEPS (MAX_SIZE * 8 / STRANDS)
#define FREE_BITS 9 /* of a strand, that brute force runs through */

TestSuite(rsc, .timeout = 600);

/* Which source bit each strand carries at each step. */
struct deal {
	uint32_t steps;
	uint32_t source[MAX_STEPS][STRANDS];
};

static size_t coded_at(uint32_t step, uint32_t strand, uint32_t parity)
{
	return (2 * (size_t)step + parity) * STRANDS + strand;
}

/* Reads the interleaver off the systematic bits, one binary digit of the positions at a time. */
static void discover(struct instance *fec, uint32_t size, uint32_t lane, uint32_t picture,
		     struct deal *deal)
{
	*deal = (struct deal){ .steps = size * 8 / STRANDS };
	for (uint32_t digit = 1; digit < 8 * size; digit *= 2) {
		uint8_t data[MAX_SIZE] = { 0 };
		AUTO_FREE struct wm_packet *packet = NULL;

		for (uint32_t i = 0; i < 8 * size; i++)
			if (i & digit)
				packed_flip(data, i);
		packet = packet_encode(fec, data, size, lane, picture);
		for (uint32_t i = 0; i < 8 * size; i++)
			deal->source[i / STRANDS][i % STRANDS] |=
				digit *
				packed_bit(packet->bits, coded_at(i / STRANDS, i % STRANDS, 0));
	}
}

/* Equation 52, as p (1 + D + D^2) = u (1 + D^2), with two more inputs that end both sides. */
static void reference_encode(uint8_t *u, uint8_t *p, uint32_t steps)
{
	uint8_t quotient[MAX_STEPS + 4] = { 0 };

	for (uint32_t t = 0; t < steps + 2; t++) {
		if (t >= steps)
			u[t] = quotient[t] ^ quotient[t + 1];
		quotient[t + 2] = u[t] ^ quotient[t + 1] ^ quotient[t];
		p[t] = quotient[t + 2] ^ quotient[t];
	}
}

static void strand_inputs(const struct deal *deal, const uint8_t *data, uint32_t strand, uint8_t *u)
{
	for (uint32_t t = 0; t < deal->steps; t++)
		u[t] = packed_bit(data, deal->source[t][strand]);
}

static struct wm_packet *random_packet(struct instance *fec, uint32_t size, uint64_t *state)
{
	AUTO_FREE uint8_t *data = malloc(size);

	cr_assert_not_null(data);
	test_random_bytes(state, data, size);
	return packet_encode(fec, data, size, 0, 0);
}

static void run_siso(struct instance *fec, const struct wm_packet *packet, const int16_t *prior,
		     int16_t *extrinsic)
{
	const struct wm_siso_ops *siso = instance_extension(fec, WM_EXTENSION_SISO);
	struct wm_siso_packet request = { sizeof(request), packet, prior, NULL }, *list = &request;

	request.extrinsic = extrinsic;
	cr_assert_eq(siso->decode(fec->self, &list, 1), 0);
}

Test(rsc, encodes_by_the_papers_generator_matrix)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rsc");
	uint64_t state = 1;
	AUTO_FREE struct wm_packet *packet = random_packet(fec, 100, &state);
	struct deal deal;

	discover(fec, 100, 0, 0, &deal);
	cr_assert_eq(packet->coded_bits, 2 * STRANDS * (deal.steps + 2));
	for (uint32_t s = 0; s < STRANDS; s++) {
		uint8_t u[MAX_STEPS + 2] = { 0 }, p[MAX_STEPS + 2] = { 0 };

		strand_inputs(&deal, packet->data, s, u);
		reference_encode(u, p, deal.steps);
		for (uint32_t t = 0; t < deal.steps + 2; t++) {
			cr_assert_eq(packed_bit(packet->bits, coded_at(t, s, 0)), u[t]);
			cr_assert_eq(packed_bit(packet->bits, coded_at(t, s, 1)), p[t]);
		}
	}
	test_plugin_free(fec);
}

Test(rsc, interleavers_alternate_and_differ_by_lane_and_seed)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rsc");
	struct instance *other = test_plugin(WM_KIND_FEC, "rsc:seed=2");
	struct deal first, deal;

	discover(fec, 64, 0, 0, &first);
	discover(fec, 64, 0, 2, &deal);
	cr_assert_arr_eq(&deal, &first, sizeof(deal));
	discover(fec, 64, 0, 1, &deal);
	cr_assert_arr_neq(&deal, &first, sizeof(deal));
	discover(fec, 64, 1, 0, &deal);
	cr_assert_arr_neq(&deal, &first, sizeof(deal));
	discover(other, 64, 0, 0, &deal);
	cr_assert_arr_neq(&deal, &first, sizeof(deal));
	test_plugin_free(fec);
	test_plugin_free(other);
}

/* log(exp(a) + exp(b)): a long block's likelihoods are themselves out of a double's range. */
static double log_sum(double a, double b)
{
	return MAX(a, b) + log1p(exp(-fabs(a - b)));
}

/* The posterior, in nats, of a strand's FREE_BITS inputs from step `first`, the others known. */
static void brute_force(const struct deal *deal, const struct wm_packet *packet,
			const int16_t *prior, uint32_t strand, uint32_t first, double *posterior)
{
	uint8_t u[MAX_STEPS + 2] = { 0 }, p[MAX_STEPS + 2] = { 0 };
	double sums[FREE_BITS][2];

	for (uint32_t k = 0; k < FREE_BITS; k++)
		sums[k][0] = sums[k][1] = -INFINITY;
	strand_inputs(deal, packet->data, strand, u);
	for (uint32_t word = 0; word < 1u << FREE_BITS; word++) {
		int cost = 0;

		for (uint32_t k = 0; k < FREE_BITS; k++) {
			u[first + k] = word >> k & 1;
			cost += u[first + k] * prior[deal->source[first + k][strand]];
		}
		reference_encode(u, p, deal->steps);
		for (uint32_t t = first; t < deal->steps + 2; t++)
			cost += u[t] * packet->soft[coded_at(t, strand, 0)] +
				p[t] * packet->soft[coded_at(t, strand, 1)];
		for (uint32_t k = 0; k < FREE_BITS; k++) {
			double *sum = &sums[k][word >> k & 1];

			*sum = log_sum(*sum, -(double)cost / WM_SOFT_ONE);
		}
	}
	for (uint32_t k = 0; k < FREE_BITS; k++)
		posterior[k] = sums[k][0] - sums[k][1];
}

static void compare_with_map(uint32_t steps, uint32_t first, uint64_t state)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rsc");
	AUTO_FREE struct wm_packet *packet = random_packet(fec, steps * STRANDS / 8, &state);
	int16_t prior[8 * MAX_SIZE] = { 0 }, extrinsic[8 * MAX_SIZE];
	double total = 0;
	struct deal deal;

	discover(fec, packet->size, 0, 0, &deal);
	packet_transmit(packet, &state, 0);
	for (uint32_t i = 0; i < steps * STRANDS; i++) {
		const uint32_t at = deal.source[i / STRANDS][i % STRANDS];
		const uint32_t bit = packed_bit(packet->data, at);
		const int known = bit ? INT16_MIN : INT16_MAX;

		prior[at] =
			i / STRANDS - first < FREE_BITS ? gaussian_soft(&state, bit, 0.1) : known;
	}
	run_siso(fec, packet, prior, extrinsic);
	for (uint32_t s = 0; s < STRANDS; s++) {
		double exact[FREE_BITS];

		brute_force(&deal, packet, prior, s, first, exact);
		for (uint32_t k = 0; k < FREE_BITS; k++) {
			const uint32_t at = deal.source[first + k][s];
			const double ours = (double)(prior[at] + extrinsic[at]) / WM_SOFT_ONE;

			cr_assert_float_eq(ours, exact[k], 0.7, "%g is not %g", ours, exact[k]);
			total += fabs(ours - exact[k]);
		}
	}
	cr_assert_lt(total / (STRANDS * FREE_BITS), 0.2);
	test_plugin_free(fec);
}

Test(rsc, bcjr_agrees_with_brute_force_map_on_short_blocks)
{
	for (uint32_t seed = 0; seed < test_effort(10, 200); seed++)
		compare_with_map(FREE_BITS, 0, seed);
}

Test(rsc, bcjr_agrees_with_brute_force_map_anywhere_in_a_long_block)
{
	for (uint32_t first = 0; first + FREE_BITS <= MAX_STEPS; first += test_effort(44, 4))
		compare_with_map(MAX_STEPS, first, first);
}

Test(rsc, every_vector_level_matches_the_scalar_reference_on_any_values)
{
	static const uint32_t sizes[] = { 1, 2, 3, 447, 448, 450, 508, 510, 513, 1999 };
	const uint32_t levels[] = { test_cpu(), test_cpu() & (WM_CPU_SSE2 | WM_CPU_NEON) };
	struct instance *scalar = test_plugin_on(WM_KIND_FEC, "rsc", 0, 1);
	uint64_t state = 2;

	for (size_t i = 0; i < 2 * ARRAY_SIZE(sizes); i++) {
		struct instance *vector = test_plugin_on(WM_KIND_FEC, "rsc", levels[i % 2], 1);
		AUTO_FREE struct wm_packet *packet = random_packet(scalar, sizes[i / 2], &state);
		int16_t prior[16000], expected[16000], got[16000];

		packet_transmit(packet, &state, 0);
		test_random_bytes(&state, (void *)packet->soft, packet->coded_bits);
		test_random_bytes(&state, prior, sizeof(prior));
		run_siso(scalar, packet, prior, expected);
		run_siso(vector, packet, prior, got);
		cr_assert_arr_eq(got, expected, 8 * sizeof(*got) * packet->size);
		test_plugin_free(vector);
	}
	test_plugin_free(scalar);
}

static bool decodes(struct instance *fec, struct wm_packet *packet)
{
	AUTO_FREE uint8_t *sent = malloc(packet->size);
	struct error error;

	cr_assert_not_null(sent);
	memcpy(sent, packet->data, packet->size);
	memset(packet->data, 0x55, packet->size);
	assert_ok(CALL(&error, fec, fec, decode, &packet, 1));
	cr_assert(packet->intact);
	return memcmp(sent, packet->data, packet->size) == 0;
}

Test(rsc, corrects_any_two_errors_as_free_distance_five_promises)
{
	struct instance *fec = test_plugin_on(WM_KIND_FEC, "rsc", test_cpu(), 1);
	uint64_t state = 3;
	AUTO_FREE struct wm_packet *packet = random_packet(fec, 15, &state);

	for (uint32_t a = 0; a < packet->coded_bits; a += 3) {
		for (uint32_t b = a + STRANDS; b < packet->coded_bits; b += STRANDS) {
			packed_flip(packet->bits, a);
			packed_flip(packet->bits, b);
			cr_assert(decodes(fec, packet), "errors at %u and %u", a, b);
			packed_flip(packet->bits, a);
			packed_flip(packet->bits, b);
		}
	}
	test_plugin_free(fec);
}

Test(rsc, predicted_failures_are_a_close_bound_on_measured_ones)
{
	const struct wm_conditions channels[] = { { .ber = 0.015 },
						  { .ber = 0.056, .esn0 = pow(10, 0.4) / 2 } };
	struct instance *fec = test_plugin_on(WM_KIND_FEC, "rsc", test_cpu(), 1);
	const uint32_t trials = test_effort(600, 20000);
	uint64_t state = 4;

	for (const struct wm_conditions *channel = channels; channel < channels + 2; channel++) {
		const double predicted =
			trials * OPS(fec, fec)->failure(fec->self, 0, 100, channel);
		uint32_t failures = 0;

		for (uint32_t i = 0; i < trials; i++) {
			AUTO_FREE struct wm_packet *packet = random_packet(fec, 100, &state);

			if (channel->esn0 > 0)
				packet_transmit(packet, &state, 4);
			for (uint32_t k = 0; !packet->soft && k < packet->coded_bits; k++)
				if (test_random(&state) < channel->ber * 0x1p32)
					packed_flip(packet->bits, k);
			failures += !decodes(fec, packet);
		}
		cr_assert(failures <= predicted && failures > predicted / 2.5, "%u against %g",
			  failures, predicted);
	}
	test_plugin_free(fec);
}
