/* An erasure code that vouches for a message which it never rebuilt. */
#include <string.h>

#include "tests/plugins/specimen.h"

static int32_t describe(UNUSED void *self, struct wm_erasure_info *info)
{
	info->max_layers = 1;
	return 0;
}

static double failure(UNUSED void *self, UNUSED uint32_t lanes, UNUSED uint32_t data_lanes,
		      double loss)
{
	return loss;
}

static int32_t encode(UNUSED void *self, const struct wm_table *table)
{
	memcpy(table->cells, table->message, table->rows * table->layers[0].data_lanes);
	return 0;
}

static int32_t decode(UNUSED void *self, const struct wm_table *table)
{
	memcpy(table->message, table->cells, table->rows * table->layers[0].data_lanes);
	memset(table->message_sound, 1, table->rows * table->layers[0].data_lanes);
	return 0;
}

static const struct wm_erasure_ops ops = { sizeof(ops), describe, failure, encode, decode };

WRONG_MODULE(ERASURE, &ops, 0);
