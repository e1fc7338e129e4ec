/* An FEC whose decoder drops the last byte of every packet. */
#include <string.h>

#include "tests/plugins/specimen.h"

static int32_t describe(UNUSED void *self, uint32_t index, struct wm_code *code)
{
	code->packet_size = 25;
	return index ? -ENOENT : 0;
}

static int32_t decode(UNUSED void *self, struct wm_packet *const *packets, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		memcpy(packets[i]->data, packets[i]->bits, packets[i]->size - 1);
		packets[i]->intact = 1;
	}
	return 0;
}

static const struct wm_fec_ops ops = { sizeof(ops), describe,	    uncoded_bits,
				       NULL,	    encode_uncoded, decode };

WRONG_MODULE(FEC, &ops, 0);
