/* A short pass over every target that needs no libFuzzer: its seeds, and mutants of them. */
#include <criterion/criterion.h>
#include <string.h>

#include "tests/fuzz/rig.h"
#include "tests/support/support.h"

TestSuite(fuzz, .timeout = 3600);

/* Half of all changes go to the first bytes, where a tape makes its choices. */
static size_t mutate(uint8_t *data, size_t size, uint64_t *random)
{
	static const uint8_t notable[] = { 0, 1, 0x7f, 0x80, 0xff, '\n', ' ', '-', '9', ',', '=' };
	const size_t at = test_random(random) % (test_random(random) % 2 ? size : MIN(size, 48));
	const size_t span = 1 + test_random(random) % MIN(size - at, 32);

	switch (test_random(random) % 8) {
	case 0:
		return at + 1;
	case 1:
		memmove(data + at, data + at + span, size - at - span);
		return MAX(size - span, 1);
	case 2:
		memmove(data + at, data + test_random(random) % (size - span + 1), span);
		return size;
	case 3:
		test_random_bytes(random, data + at, span);
		return size;
	case 4:
		data[at] = notable[test_random(random) % ARRAY_SIZE(notable)];
		return size;
	default:
		data[at] ^= 1 << test_random(random) % 8;
		return size;
	}
}

static bool run_mutant(const struct fuzz_target *target, const char *seed, size_t size,
		       uint64_t *random)
{
	AUTO_FREE uint8_t *mutant = memcpy(malloc(size), seed, size);

	for (uint32_t changes = 1 + test_random(random) % 3; changes; changes--)
		size = mutate(mutant, size, random);
	return target->run((struct tape){ mutant, size });
}

/* A target that refused most of its input would find nothing, and pass. */
static void fuzz(const struct fuzz_target *target, uint32_t seeds, uint32_t mutants)
{
	uint32_t seeds_taken = 0, mutants_taken = 0;
	uint64_t random = 1;

	rig_threads = 3;
	for (uint32_t i = 0; i < seeds; i++) {
		AUTO_FREE char *seed = NULL;
		size_t size;
		FILE *out = open_memstream(&seed, &size);

		target->sow(i, out);
		cr_assert(!fclose(out) && size);
		seeds_taken += target->run((struct tape){ (const uint8_t *)seed, size });
		for (uint32_t k = 0; k < mutants; k++)
			mutants_taken += run_mutant(target, seed, size, &random);
	}
	cr_assert_geq(seeds_taken, seeds / 2);
	cr_assert_geq(mutants_taken, seeds * mutants / 20);
}

#define FUZZ(name, seeds, mutants)                                 \
	Test(fuzz, name)                                           \
	{                                                          \
		fuzz(&fuzz_##name, test_effort(seeds, FUZZ_SEEDS), \
		     test_effort(mutants, 25 * (mutants)));        \
	}

/* Seeds go round the algorithms, so there are enough for each to have one. */
FUZZ(media, 64, 50)
FUZZ(options, 64, 20)
FUZZ(url, 64, 200)
FUZZ(datagram, 64, 50)
FUZZ(mpegts, 36, 20)
FUZZ(payload, 32, 8)
FUZZ(rtp, 64, 50)
FUZZ(sound, 64, 50)
FUZZ(link, 32, 10)
FUZZ(group, 32, 3)
FUZZ(pipeline, 32, 1)
FUZZ(transform, 32, 3)
FUZZ(entropy, 32, 3)
FUZZ(conceal, 18, 2)
FUZZ(erasure, 32, 4)
FUZZ(fec, 20, 2)
FUZZ(mrf, 18, 2)
