/* Carries an MPEG transport stream untouched, ranked by what a viewer would miss. */
#include "mpegts.h"

#include "packet.h"

#define PID_PARAM(name, rank) \
	WM_INT_PARAM(name, WM_SCOPE_ENCODER, "-1", -1, PID_NULL - 1, "a PID to rank as " rank)
#define RANK_PARAMS(rank)                                                            \
	PID_PARAM(rank, rank), PID_PARAM(rank "2", rank), PID_PARAM(rank "3", rank), \
		PID_PARAM(rank "4", rank)

enum {
	PARAM_RATE,
	PARAM_PIDS
};

static const struct wm_param params[] = {
	WM_REAL_PARAM("rate", WM_SCOPE_ENCODER, "4000000", 1e4, 1e9,
		      "bits a second of a file or pipe that has no PCR, DTS or PTS"),
	RANK_PARAMS("essential"),
	RANK_PARAMS("key"),
	RANK_PARAMS("reference"),
	RANK_PARAMS("disposable"),
	RANK_PARAMS("bulk"),
};

_Static_assert(ARRAY_SIZE(params) == PARAM_PIDS + WM_RANKS * PIDS_PER_RANK, "one for each PID");

static int32_t mpegts_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	const struct wm_value *pids = values + PARAM_PIDS;
	struct mpegts *mpegts;

	for (uint32_t i = 0; i < WM_RANKS * PIDS_PER_RANK; i++)
		for (uint32_t j = 0; j < i - i % PIDS_PER_RANK; j++)
			if (pids[i].integer >= 0 && pids[i].integer == pids[j].integer)
				return host->fail(host, -EINVAL, "%s and %s both name PID %d",
						  params[PARAM_PIDS + j].name,
						  params[PARAM_PIDS + i].name,
						  (int)pids[i].integer);
	mpegts = calloc(1, sizeof(*mpegts));
	if (!mpegts)
		return out_of_memory(host);
	mpegts->host = host;
	mpegts->settings.rate = values[PARAM_RATE].real;
	for (uint32_t i = 0; i < WM_RANKS * PIDS_PER_RANK; i++)
		mpegts->settings.pids[i / PIDS_PER_RANK][i % PIDS_PER_RANK] = pids[i].integer;
	*self = mpegts;
	return 0;
}

static void mpegts_destroy(void *self)
{
	struct mpegts *mpegts = self;

	for (uint32_t i = 0; i < ROOMS; i++) {
		scratch_release(&mpegts->cutting[i]);
		scratch_release(&mpegts->packing[i]);
		scratch_release(&mpegts->unpacking[i]);
	}
	free(mpegts);
}

static const struct wm_payload_ops ops = {
	.struct_size = sizeof(ops),
	.cut = mpegts_cut,
	.pack = mpegts_pack,
	.unpack = mpegts_unpack,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_PAYLOAD,
	.name = "mpegts",
	.driver = SHIPPED_DRIVER("mpegts"),
	.summary = "Carries an MPEG transport stream untouched, and loses its sound last",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = mpegts_create,
	.destroy = mpegts_destroy,
};

WM_MODULE(&algorithm);
