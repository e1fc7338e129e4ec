/* The link without an erasure code: a substream is of use up to its first failed packet. */
#include "packets.h"

#include <math.h>

/* A code is safe if bit errors spoil the group this rarely, or under an erasure code a lane. */
#define SAFE_GROUP 1e-7
#define SAFE_LANE  1e-4

/* The fate of one substream, as far as its packets have been followed. */
struct progress {
	const struct wm_substream *substream;
	bool embedded;
	uint32_t size; /* to be sent */
	uint32_t bytes;
	double alive;	   /* the probability that all those bytes arrive */
	double distortion; /* summed over the ways in which they do not */
};

double packet_failure(const struct wm_link *link, uint32_t code)
{
	const double failure = link->packet_failure(link, code);

	return failure > 0 ? MIN(failure, 1) : 0;
}

double packet_survival(const struct wm_link *link, uint32_t code, uint32_t size, double loss)
{
	const uint32_t full = link->codes[code]->packet_size;
	double survival = 1 - packet_failure(link, code);

	if (size < full)
		survival = pow(survival, (double)size / full);
	if (loss > 0 && link->frame_bits)
		survival *=
			pow(1 - loss, 1 + (double)link->cost(link, code, size) / link->frame_bits);
	return survival;
}

double packet_hazard(const struct wm_link *link, uint32_t code)
{
	const uint32_t size = link->codes[code]->packet_size;
	const double survival = packet_survival(link, code, size, design_mean_loss(link));

	return -log(MAX(survival, 1e-9)) / size;
}

uint32_t useful_codes(const struct wm_link *link)
{
	const bool repaired = link->erasure->max_layers && link->erasure->parity != 0;
	const double bytes = (double)(repaired ? link->frame_bits : link->bits) / 8;

	for (uint32_t code = 0; code + 1 < link->code_count; code++) {
		const double packets = MAX(bytes / link->codes[code]->packet_size, 1);

		if (packet_failure(link, code) * packets < (repaired ? SAFE_LANE : SAFE_GROUP))
			return code + 1;
	}
	return link->code_count;
}

uint64_t packets_lengthen(const struct wm_link *link, uint32_t code, uint32_t limit, uint32_t *size,
			  uint64_t bits)
{
	uint64_t room, most;

	if (limit <= *size)
		return bits;
	room = bits + link->cost(link, code, *size);
	most = link->fit(link, code, room);
	*size = MIN(limit, most);
	return room - link->cost(link, code, *size);
}

const struct wm_loss *design_losses(const struct wm_link *link, uint32_t *count)
{
	static const struct wm_loss none = { .rate = 0, .weight = 1 };

	*count = CLAMP(link->design->loss_count, 1, WM_MAX_LOSSES);
	return link->design->loss_count ? link->design->losses : &none;
}

double design_mean_loss(const struct wm_link *link)
{
	uint32_t count;
	const struct wm_loss *losses = design_losses(link, &count);
	double mean = 0;

	for (uint32_t i = 0; i < count; i++)
		mean += losses[i].weight * losses[i].rate;
	return mean;
}

static void follow_packet(struct progress *progress, uint32_t size, double survival)
{
	const uint32_t useful = progress->embedded ? progress->bytes : 0;

	if (survival < 1 && progress->alive > 0x1p-60)
		progress->distortion += progress->alive * (1 - survival) *
					substream_distortion(progress->substream, useful);
	progress->alive *= survival;
	progress->bytes += size;
}

/* Follows up to `packets` packets, the last of which is short if the substream ends there. */
static void follow_run(struct progress *progress, const struct wm_link *link, uint32_t code,
		       uint32_t packets, double loss)
{
	const uint32_t full = link->codes[code]->packet_size;
	const uint32_t whole = MIN(packets, (progress->size - progress->bytes) / full);
	const uint32_t rest = progress->size - progress->bytes - whole * full;
	const double survival = packet_survival(link, code, full, loss);

	for (uint32_t i = 0; i < whole; i++)
		follow_packet(progress, full, survival);
	if (whole < packets && rest)
		follow_packet(progress, rest, packet_survival(link, code, rest, loss));
}

/* Nothing is of use without the leading substreams. */
static double predict_at(const struct wm_link *link, const struct wm_source *source,
			 const struct wm_plan *plan, double loss)
{
	double leading_alive = 1, distortion = 0;
	uint32_t run = 0;

	for (uint32_t i = 0; i < source->count; i++) {
		struct progress progress = { .substream = source->substreams[i],
					     .embedded = source->embedded,
					     .size = plan->sizes[i],
					     .alive = 1 };

		for (; run < plan->run_count && plan->runs[run].substream == i; run++)
			follow_run(&progress, link, plan->runs[run].code, plan->runs[run].packets,
				   loss);
		follow_run(&progress, link, plan->code, UINT32_MAX, loss);
		if (i < source->leading)
			leading_alive *= progress.alive;
		else
			distortion += progress.distortion +
				      progress.alive * substream_distortion(progress.substream,
									    progress.size);
	}
	return leading_alive * distortion + (1 - leading_alive) * source_distortion(source, NULL);
}

double packets_predict(const struct wm_link *link, const struct wm_source *source,
		       const struct wm_plan *plan)
{
	uint32_t count;
	const struct wm_loss *losses = design_losses(link, &count);
	double distortion = 0;

	if (!source_is_measured(source))
		return -1;
	for (uint32_t i = 0; i < count; i++)
		distortion += losses[i].weight * predict_at(link, source, plan, losses[i].rate);
	return distortion;
}
