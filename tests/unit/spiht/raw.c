/* The decisions that spiht takes, seen without arithmetic coding. */
#include "tests/unit/embedded/rig.h"

TestSuite(spiht_raw, .timeout = 60);

Test(spiht_raw, zero_bits_cost_nothing)
{
	const struct shape shape = { 40, 24, 1, 4, 2, { 2 }, 1, 8, 0 };
	struct instance *coder = test_plugin(WM_KIND_ENTROPY, "spiht:raw=true");
	struct rig *plain = rig_new(&shape, 6), *shifted = rig_new(&shape, 6);

	memset(shifted->source.planes[0].zero_bits, 7, sizeof(shifted->source.planes[0].zero_bits));
	for (size_t i = 0; i < shifted->samples; i++)
		samples_of(&shifted->source)[i] *= 1 << 7;
	rig_encode_all(plain, coder);
	rig_encode_all(shifted, coder);
	cr_assert_eq(rig_bytes(shifted), rig_bytes(plain));
	rig_free(plain);
	rig_free(shifted);
	test_plugin_free(coder);
}

/* By hand: 3 bit planes (00011), the LIP wakes (1), significant (1), negative (1), then the
 * refinement bits of 101 in binary (0, 1). */
Test(spiht_raw, raw_bits_are_the_decisions_themselves)
{
	const struct shape shape = { 1, 1, 1, 1, 0, { 0 }, 1, 0, 0 };
	struct instance *coder = test_plugin(WM_KIND_ENTROPY, "spiht:raw=true");
	struct rig *rig = rig_new(&shape, 0);

	samples_of(&rig->source)[0] = -5;
	rig_encode_all(rig, coder);
	cr_assert_eq(rig->coded[0].size, 2);
	cr_assert_arr_eq(rig->coded[0].data, "\x1f\x40", 2);
	rig_free(rig);
	test_plugin_free(coder);
}
