/* Plausible costs and failure rates, with no coding behind them. */
#include "selftest/stand-in.h"

#include <errno.h>
#include <math.h>
#include <wavemend/plugin.h>

#include "base/util.h"

#define CODES	    2
#define PACKET_SIZE 25
#define CHECK_BITS  16

/* The host keeps the values for as long as the instance. */
static int32_t create(UNUSED const struct wm_host *host, const struct wm_value *values, void **self)
{
	*self = (void *)values;
	return 0;
}

static int32_t fec_code(UNUSED void *self, uint32_t index, struct wm_code *code)
{
	code->packet_size = PACKET_SIZE;
	return index < CODES ? 0 : -ENOENT;
}

static uint32_t fec_coded_bits(UNUSED void *self, uint32_t code, uint32_t size)
{
	return (8 * size + CHECK_BITS) * (code + 1);
}

/* Code n fails on n + 1 errors together. */
static double fec_failure(UNUSED void *self, uint32_t code, uint32_t size,
			  const struct wm_conditions *conditions)
{
	return 1 - pow(1 - pow(conditions->ber, code + 1), 8 * size);
}

const struct wm_algorithm stand_in_fec = {
	.kind = WM_KIND_FEC,
	.driver = "stand-in",
	.ops = &(const struct wm_fec_ops){ .code = fec_code,
					   .coded_bits = fec_coded_bits,
					   .failure = fec_failure },
};

static int32_t erasure_describe(void *self, struct wm_erasure_info *info)
{
	info->max_layers = ((const struct wm_value *)self)->integer;
	return 0;
}

/* Of an ideal code: the chance that fewer than `data_lanes` arrive. */
static double erasure_failure(UNUSED void *self, uint32_t lanes, uint32_t data_lanes, double loss)
{
	double ways = 1, sum = 0;

	for (uint32_t arrived = 0; arrived < data_lanes; arrived++) {
		sum += ways * pow(1 - loss, arrived) * pow(loss, lanes - arrived);
		ways *= (double)(lanes - arrived) / (arrived + 1);
	}
	return sum;
}

static const struct wm_param erasure_params[] = {
	WM_INT_PARAM("layers", WM_SCOPE_FORMAT, "0", 0, WM_MAX_LAYERS, "the most layers"),
};

const struct wm_algorithm stand_in_erasure = {
	.kind = WM_KIND_ERASURE,
	.driver = "stand-in",
	.params = erasure_params,
	.param_count = ARRAY_SIZE(erasure_params),
	.ops = &(const struct wm_erasure_ops){ .describe = erasure_describe,
					       .failure = erasure_failure },
	.create = create,
};
