/* Meets the demand: takes the substreams forward together, or aims them at a target. */
#include "aim.h"
#include "encode.h"
#include "survey.h"
#include "zeroblock.h"

/* The least that a substream is asked for in one round, which bounds the number of rounds. */
#define LEAST_QUOTA 8

struct round {
	const struct zeroblock *coder;
	uint32_t end;	/* the stage to stop at */
	uint64_t quota; /* the bytes that a substream should add */
};

static void survey_task(void *context, uint32_t index, uint32_t thread UNUSED)
{
	survey_take(&((struct zeroblock *)context)->streams[index]);
}

static void continue_task(void *context, uint32_t index, uint32_t thread UNUSED)
{
	const struct round *round = context;

	encoder_continue(&round->coder->streams[index], round->end, round->quota);
}

static void start_task(void *context, uint32_t index, uint32_t thread)
{
	struct substream *stream = &((const struct round *)context)->coder->streams[index];

	stream->quantiser = (struct quantiser){ 0 };
	encoder_start(stream);
	continue_task(context, index, thread);
}

/* The substreams that are furthest behind share what is still wanted, within their stage. False
 * when there is no more to do. */
static bool plan_round(struct round *round, uint64_t total)
{
	const struct substream *streams = round->coder->streams;
	const uint32_t count = round->coder->count;
	uint32_t stage = LAST_STAGE, behind = 0;
	uint64_t held = 0;

	for (uint32_t s = 0; s < count; s++) {
		if (streams[s].failed)
			return false;
		held += encoder_size(&streams[s]);
		stage = MIN(stage, streams[s].stage);
	}
	for (uint32_t s = 0; s < count; s++)
		behind += streams[s].stage == stage;
	if (held >= total || stage == LAST_STAGE || !behind)
		return false;
	round->end = stage + 1;
	round->quota = CLAMP((total - held) / behind, LEAST_QUOTA, UINT32_MAX);
	return true;
}

int32_t zeroblock_encode(void *self, const struct wm_volume *volume,
			 const struct wm_partition *partition, const struct wm_demand *demand,
			 struct wm_substream *const *substreams)
{
	struct zeroblock *coder = self;
	const struct wm_host *host = coder->host;
	struct round round = { coder, LAST_STAGE, demand->each };
	int32_t r = zeroblock_prepare(coder, volume, partition);

	if (r < 0)
		return r;
	host->parallel_for(host, survey_task, coder, coder->count);
	if (!coder->trellis || !aim_at(coder, volume, demand->target)) {
		host->parallel_for(host, start_task, &round, coder->count);
		while (plan_round(&round, demand->total))
			host->parallel_for(host, continue_task, &round, coder->count);
	}
	r = zeroblock_check(coder);
	for (uint32_t s = 0; r == 0 && s < coder->count; s++)
		encoder_deliver(&coder->streams[s], volume, substreams[s]);
	return r;
}
