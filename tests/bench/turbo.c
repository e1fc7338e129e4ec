/* The turbo decoder of `rcpt` against IT++'s: 8 states, max-log, and no early stop. */
#include "link/bits.h"
#include "tests/bench/bench.h"
#include "tests/bench/itpp.h"
#include "tests/bench/traffic.h"

#define BITS	    2624 /* with our CRC */
#define CRC_BITS    32
#define ITERATIONS  8
#define BLOCKS	    256
#define PEER_BLOCKS 16

/* Eb/N0 is 3 dB at rate 2/3. IT++ gets all its parity, which costs it no more time. */
#define ESN0	 1.24
#define MOST_BER 1e-3

/* Decoding stops when the CRC passes. The turbo code is linear and the CRC is not, so adding the
 * packet of all zeros leaves a codeword with the same source bytes and a CRC that never does. */
static void spoil_checks(const struct traffic *traffic)
{
	struct wm_packet zeros = *traffic->packets[0], *const batch = &zeros;
	const uint32_t size = DIV_UP(zeros.coded_bits, 8);
	struct error error;

	zeros.data = allocate(zeros.size, 1);
	zeros.bits = allocate(size, 1);
	MUST(CALL(&error, fec, traffic->fec, encode, &batch, 1));
	for (size_t i = 0; i < traffic->count; i++) {
		int8_t *soft = (int8_t *)traffic->packets[i]->soft;

		for (size_t k = 0; k < zeros.coded_bits; k++)
			soft[k] = bit_at(zeros.bits, k) ? -soft[k] : soft[k];
		bits_harden(traffic->packets[i]->bits, soft, size);
	}
}

static void measure(const char *work)
{
	struct traffic traffic =
		traffic_make(text("rcpt:rate=2/3,states=8,iterations=%d", ITERATIONS), BLOCKS,
			     (BITS - CRC_BITS) / 8, ESN0);
	struct itpp_peer *peer =
		itpp_turbo(&(struct itpp_blocks){ traffic.sent, PEER_BLOCKS, BITS, transmit, ESN0 },
			   ITERATIONS);
	struct kernel ours = { traffic_decode, &traffic, .units = BLOCKS * BITS / 1e6 };
	struct kernel theirs = { itpp_decode, peer, .units = PEER_BLOCKS * BITS / 1e6 };

	spoil_checks(&traffic);
	race(&ours, &theirs);
	for (size_t i = 0; i < BLOCKS; i++)
		if (traffic.packets[i]->intact)
			errx(1, "a packet passed its check, and so may have stopped early");
	check_bits("rcpt", traffic.sent, traffic_decoded(&traffic), BLOCKS * (BITS - CRC_BITS),
		   MOST_BER);
	check_bits("IT++", traffic.sent, itpp_decoded(peer), PEER_BLOCKS * BITS, MOST_BER);
	print_speeds(work, ours.speed, "IT++ max-log", theirs.speed, "Mbit/s");
}

void bench_turbo(void)
{
	measure("Turbo (`rcpt`), 8 states, K = 2624, 8 full iterations");
	if (has_avx512() && !setenv("WAVEMEND_CPU", "avx2", 1))
		measure("The same, held to AVX2");
}
