/* The Viterbi decoder of `rcpc` against libosmocore's, on the same 64-state code of rate 1/2. */
#include <osmocom/core/conv.h>
#undef ARRAY_SIZE /* we have one too */

#include "tests/bench/bench.h"
#include "tests/bench/traffic.h"

#define BLOCKS	   2048
#define BITS	   216 /* 200, and a CRC that only we check */
#define MEMORY	   6
#define STATES	   (1 << MEMORY)
#define CODED_BITS (2 * (BITS + MEMORY))

/* 5.6% of the bits arrive wrong, so no packet is intact and skips the trellis. */
#define ESN0	 1.0
#define MOST_BER 1e-3

struct peer {
	struct osmo_conv_code code;
	uint8_t next_output[STATES][2];
	uint8_t next_state[STATES][2];
	const int8_t *soft;
	uint8_t decoded[BLOCKS * BITS];
};

static void peer_init(struct peer *peer, const uint8_t *sent)
{
	AUTO_FREE uint8_t *coded = allocate(BLOCKS, CODED_BITS);

	/* The generators are 133 and 171, reversed because the newest bit is the lowest here. */
	for (unsigned int bits = 0; bits < 2 * STATES; bits++) {
		peer->next_state[bits / 2][bits % 2] = bits % STATES;
		peer->next_output[bits / 2][bits % 2] =
			__builtin_parity(bits & 0155) << 1 | __builtin_parity(bits & 0117);
	}
	peer->code = (struct osmo_conv_code){ .N = 2,
					      .K = MEMORY + 1,
					      .len = BITS,
					      .next_output = peer->next_output,
					      .next_state = peer->next_state };
	for (size_t i = 0; i < BLOCKS; i++)
		osmo_conv_encode(&peer->code, sent + i * BITS, coded + i * CODED_BITS);
	peer->soft = transmit(coded, BLOCKS * CODED_BITS, ESN0);
}

static void peer_decode(void *context)
{
	struct peer *peer = context;

	for (size_t i = 0; i < BLOCKS; i++)
		osmo_conv_decode(&peer->code, peer->soft + i * CODED_BITS,
				 peer->decoded + i * BITS);
}

static void measure(const char *work)
{
	struct traffic traffic = traffic_make("rcpc:rate=1/2,packet=200,list=1", BLOCKS, 0, ESN0);
	struct peer *peer = allocate(1, sizeof(*peer));
	struct kernel ours = { traffic_decode, &traffic, .units = BLOCKS * BITS / 1e6 };
	struct kernel theirs = { peer_decode, peer, .units = ours.units };
	const uint8_t *sent = random_bits(BLOCKS * BITS);

	peer_init(peer, sent);
	race(&ours, &theirs);
	check_bits("rcpc", traffic.sent, traffic_decoded(&traffic), BLOCKS * 8 * traffic.size,
		   MOST_BER);
	check_bits("libosmocore", sent, peer->decoded, BLOCKS * BITS, MOST_BER);
	print_speeds(work, ours.speed, "libosmocore", theirs.speed, "Mbit/s");
}

void bench_viterbi(void)
{
	measure("Viterbi (`rcpc`), 216 bits, rate 1/2, full trellis");
	if (has_avx512() && !setenv("WAVEMEND_CPU", "avx2", 1))
		measure("The same, held to AVX2");
}
