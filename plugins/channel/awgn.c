/* BPSK through additive white Gaussian noise, with 0 sent as +1.
 *
 * The receiver's log-likelihood ratio is normal, with mean 4 Es/N0 and variance 8 Es/N0. Once it
 * is quantised only 256 outcomes remain: right or wrong, with a magnitude from 0 to 127. So no
 * Gaussian is ever drawn; Walker's alias method picks the outcome from 32 random bits. */
#include <string.h>

#include "noise.h"

#define OUTCOMES      256
#define OUTCOME_WRONG 0x80 /* the other bits are the magnitude */
#define MAX_MAGNITUDE 127

enum {
	PARAM_EBN0
};

static const struct wm_param params[] = {
	[PARAM_EBN0] = WM_REAL_PARAM("ebn0", WM_SCOPE_ENCODER, "0", -30, 60,
				     "Eb/N0 in dB, for each information bit"),
};

struct awgn {
	const struct wm_host *host;
	double ebn0;	   /* as a ratio */
	double table_esn0; /* that `cells` was built for */

	/* A draw's low byte picks a cell. The outcome is that byte if the draw's upper 24 bits are
	 * below the cell's, and otherwise the cell's low byte. */
	uint32_t cells[OUTCOMES];
};

struct batch {
	const struct awgn *awgn;
	const struct wm_channel_state *state;
	struct wm_link_frame *const *frames;
};

/* Without a usable code rate, the link counts as uncoded. */
static double symbol_snr(const struct awgn *awgn, double code_rate)
{
	return awgn->ebn0 * (isnormal(code_rate) && code_rate > 0 ? code_rate : 1);
}

/* The probability that the soft value of a 0, before rounding, is below `steps`. */
static double share_below(double esn0, double steps)
{
	return erfc((4 * esn0 - steps / WM_SOFT_ONE) / (4 * sqrt(esn0))) / 2;
}

static double outcome_probability(double esn0, uint32_t outcome)
{
	const uint32_t magnitude = outcome & MAX_MAGNITUDE;
	const double sign = outcome & OUTCOME_WRONG ? -1 : 1;
	const double inner = magnitude ? magnitude - 0.5 : 0;
	const double outer = magnitude < MAX_MAGNITUDE ? magnitude + 0.5 : INFINITY;

	return fabs(share_below(esn0, sign * outer) - share_below(esn0, sign * inner));
}

/* Vose's construction: each light outcome's cell is topped up from a heavy outcome. */
static void build_cells(struct awgn *awgn, double esn0)
{
	uint8_t light[OUTCOMES], heavy[OUTCOMES];
	uint32_t lights = 0, heavies = 0;
	double mass[OUTCOMES];

	for (uint32_t i = 0; i < OUTCOMES; i++) {
		mass[i] = OUTCOMES * outcome_probability(esn0, i);
		awgn->cells[i] = i;
		if (mass[i] < 1)
			light[lights++] = i;
		else
			heavy[heavies++] = i;
	}
	while (lights && heavies) {
		const uint8_t taker = light[--lights], giver = heavy[heavies - 1];

		awgn->cells[taker] = (uint32_t)(mass[taker] * 0x1p24) << 8 | giver;
		mass[giver] -= 1 - mass[taker];
		if (mass[giver] < 1)
			light[lights++] = heavy[--heavies];
	}
	awgn->table_esn0 = esn0;
}

static uint32_t pick_outcome(const struct awgn *awgn, uint32_t draw)
{
	const uint32_t cell = awgn->cells[draw & 0xff];

	return (draw < (cell & ~0xffU) ? draw : cell) & 0xff;
}

/* Returns the hard decisions. */
static uint8_t send_byte(const struct awgn *awgn, uint8_t byte, int8_t *soft, uint64_t *random)
{
	const uint64_t ones = 0x0101010101010101;
	uint64_t outcomes = 0, negative, values; /* a byte for each bit */

#pragma GCC unroll 4
	for (int i = 0; i < 4; i++) {
		const uint64_t draws = random_next(random);

		outcomes = outcomes << 8 | pick_outcome(awgn, draws);
		outcomes = outcomes << 8 | pick_outcome(awgn, draws >> 32);
	}
	negative = (outcomes >> 7 & ones) ^ le64toh(packed_spread(byte));

	/* Negates within seven bits, where no carry can reach the next byte, then mends the sign.
	 */
	values = ((outcomes & MAX_MAGNITUDE * ones) ^ MAX_MAGNITUDE * negative) + negative;
	values = htole64(values ^ negative << 7);
	memcpy(soft, &values, sizeof(values));
	return negative * 0x8040201008040201 >> 56;
}

static void send_frame(void *context, uint32_t index, UNUSED uint32_t thread)
{
	const struct batch *batch = context;
	const struct awgn *awgn = batch->awgn;
	const struct wm_link_frame frame = *batch->frames[index];
	uint64_t random = noise_for_frame(batch->state, NOISE_AWGN, index);
	int8_t unwanted[8];

	for (size_t i = 0; i < frame.size; i++)
		frame.bits[i] = send_byte(awgn, frame.bits[i],
					  frame.soft ? frame.soft + 8 * i : unwanted, &random);
}

static int32_t awgn_damage(void *self, struct wm_channel_state *state,
			   struct wm_link_frame *const *frames, uint32_t count)
{
	struct awgn *awgn = self;
	const double esn0 = symbol_snr(awgn, state->code_rate);
	struct batch batch = { awgn, state, frames };

	if (esn0 != awgn->table_esn0)
		build_cells(awgn, esn0);
	awgn->host->parallel_for(awgn->host, send_frame, &batch, count);
	return 0;
}

static int32_t awgn_describe(void *self, UNUSED uint32_t frames, double code_rate,
			     struct wm_conditions *conditions)
{
	conditions->esn0 = symbol_snr(self, code_rate);
	conditions->ber = share_below(conditions->esn0, 0);
	return 0;
}

static int32_t awgn_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct awgn *awgn = calloc(1, sizeof(*awgn));

	if (!awgn)
		return out_of_memory(host);
	awgn->host = host;
	awgn->ebn0 = pow(10, values[PARAM_EBN0].real / 10);
	*self = awgn;
	return 0;
}

static const struct wm_channel_ops ops = {
	.struct_size = sizeof(ops),
	.describe = awgn_describe,
	.damage = awgn_damage,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_CHANNEL,
	.name = "awgn",
	.driver = SHIPPED_DRIVER("awgn"),
	.summary = "Adds Gaussian noise to BPSK symbols and delivers soft values",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_SOFT_VALUES,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = awgn_create,
	.destroy = free,
};

WM_MODULE(&algorithm);
