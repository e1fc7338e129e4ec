/* A made-up link and source for allocators, and plans that are held to the ABI's rules. */
#include "fake.h"

#include <string.h>

/* Check and tail. */
#define PACKET_OVERHEAD 24

const struct fake_code same_size_codes[] = {
	{ 25, 8.0 / 9, 4.7e-2 },
	{ 25, 4.0 / 5, 1.7e-3 },
	{ 25, 2.0 / 3, 1e-5 },
	{ 25, 0.5, 1e-9 },
	{ 0 },
};
const struct fake_code same_cost_codes[] = {
	{ 441, 0.888, 0.3 }, { 397, 0.8, 3e-3 }, { 360, 0.726, 4e-5 }, { 330, 0.666, 1e-6 }, { 0 },
};
const struct fake_code plain_code[] = { { 1297, 1, 0 }, { 0 } };

static const struct fake_code *code_of(const struct wm_link *link, uint32_t code)
{
	if (code >= link->code_count)
		cr_assert_fail("there is no code %u", code);
	return &((const struct fake_link *)link)->family[code];
}

static uint64_t packet_bits(const struct fake_code *code, uint64_t size)
{
	return size ? (uint64_t)ceil((8.0 * (double)size + PACKET_OVERHEAD) / code->rate - 1e-6)
		    : 0;
}

static uint64_t link_cost(const struct wm_link *link, uint32_t index, uint64_t size)
{
	const struct fake_code *code = code_of(link, index);

	return size / code->size * packet_bits(code, code->size) +
	       packet_bits(code, size % code->size);
}

static uint64_t link_fit(const struct wm_link *link, uint32_t index, uint64_t bits)
{
	const struct fake_code *code = code_of(link, index);
	const uint64_t full = MAX(packet_bits(code, code->size), 1);
	uint64_t rest = (double)(bits % full) * code->rate / 8;

	while (packet_bits(code, rest) > bits % full)
		rest--;
	return bits / full * code->size + rest;
}

static double link_packet_failure(const struct wm_link *link, uint32_t code)
{
	return code_of(link, code)->failure;
}

/* Of an ideal code. Past a few hundred lanes, the normal approximation is quicker. */
static double link_row_failure(const struct wm_link *link, uint32_t lanes, uint32_t data_lanes,
			       double loss)
{
	double term = pow(1 - loss, lanes), failure = 0;

	if (!link->erasure->max_layers || !data_lanes || data_lanes > lanes)
		cr_assert_fail("asked about %u lanes of %u", data_lanes, lanes);
	if (loss <= 0 || loss >= 1)
		return loss >= 1;
	if (lanes > 200)
		return erfc((lanes - data_lanes + 0.5 - lanes * loss) /
			    sqrt(2 * lanes * loss * (1 - loss))) /
		       2;
	for (uint32_t lost = 0; lost <= lanes; lost++) {
		failure += lost > lanes - data_lanes ? term : 0;
		term *= loss / (1 - loss) * (lanes - lost) / (lost + 1);
	}
	return MIN(failure, 1);
}

void fake_link_init(struct fake_link *link, const struct fake_code *family, uint64_t bits,
		    uint32_t max_layers)
{
	const uint32_t frames = MAX((bits + FAKE_FRAME_BITS - 1) / FAKE_FRAME_BITS, 1);

	*link = (struct fake_link){
		.abi = { sizeof(link->abi), frames, MIN(bits, FAKE_FRAME_BITS),
			 bits - (uint64_t)(frames - 1) * FAKE_FRAME_BITS, bits, 0, link->list,
			 &link->erasure, &link->design, link_cost, link_fit, link_packet_failure,
			 link_row_failure },
		.family = family,
		.erasure = { sizeof(link->erasure), max_layers, -1 },
		.design = { .struct_size = sizeof(link->design) },
	};
	for (uint32_t i = 0; family[i].rate > 0; i++, link->abi.code_count++) {
		link->codes[i] = (struct wm_code){ sizeof(struct wm_code), family[i].size, "fake" };
		link->list[i] = &link->codes[i];
	}
}

void fake_link_lose(struct fake_link *link, double least, double most)
{
	const uint32_t count = most > least ? 13 : 1;

	link->design.loss_count = count;
	for (uint32_t i = 0; i < count; i++)
		link->design.losses[i] =
			(struct wm_loss){ least + (most - least) * i / 12, 1.0 / count };
}

void fake_source_init(struct fake_source *source)
{
	source->abi = (struct wm_source){ .struct_size = sizeof(source->abi),
					  .embedded = 1,
					  .substreams = source->list };
}

void fake_source_add(struct fake_source *source, uint32_t size, double variance, double knee)
{
	const uint32_t index = source->abi.count++;
	struct wm_rd_point *points = source->points[index];
	uint32_t count = 0;

	for (uint64_t i = 0; i < FAKE_POINTS && variance > 0; i++) {
		const uint64_t bytes = size * i * i / (FAKE_POINTS - 1) / (FAKE_POINTS - 1);

		if (!count || bytes > points[count - 1].bytes)
			points[count++] =
				(struct wm_rd_point){ bytes,
						      variance / (1 + (double)bytes / knee) };
	}
	source->substreams[index] =
		(struct wm_substream){ .struct_size = sizeof(struct wm_substream),
				       .size = size,
				       .point_count = count,
				       .points = points };
	source->list[index] = &source->substreams[index];
	source->abi.leading += variance == 0;
}

void fake_source_alike(struct fake_source *source, uint32_t count, uint32_t size)
{
	fake_source_init(source);
	for (uint32_t i = 0; i < count; i++)
		fake_source_add(source, size, 1e8 * (1 + 0.01 * (i % 5)), 1600.0 / count);
}

double fake_distortion(const struct wm_substream *substream, double bytes)
{
	const struct wm_rd_point *point = substream->points;

	for (uint32_t i = 1; i < substream->point_count; i++, point++)
		if (bytes < (double)point[1].bytes)
			return point->distortion + (point[1].distortion - point->distortion) *
							   (bytes - (double)point->bytes) /
							   (double)(point[1].bytes - point->bytes);
	return substream->point_count ? point->distortion : 0;
}

static void check_packets(struct fake_plan *plan, const struct wm_link *link, uint32_t count)
{
	const struct wm_run *run = plan->runs, *end = run + plan->abi.run_count;

	cr_assert_eq(plan->abi.layer_count, 0);
	for (uint32_t i = 0; i < count; i++) {
		uint32_t left = plan->sizes[i];

		for (; run < end && run->substream == i; run++) {
			const uint64_t size =
				(uint64_t)run->packets * code_of(link, run->code)->size;

			cr_assert(size > 0 && size <= left);
			plan->bits += link_cost(link, run->code, size);
			left -= size;
		}
		plan->bits += link_cost(link, plan->abi.code, left);
	}
	cr_assert_eq(run, end);
	cr_assert_leq(plan->bits, link->bits);
}

static void check_layers(struct fake_plan *plan, const struct wm_link *link)
{
	const uint64_t full_rows = link_fit(link, plan->abi.code, link->last_bits);
	uint64_t rows = 0, held = 0;

	cr_assert_eq(plan->abi.run_count, 0);
	cr_assert_leq(plan->abi.layer_count, link->erasure->max_layers);
	for (uint32_t i = 0; i < plan->abi.layer_count; i++) {
		const struct wm_layer *layer = &plan->layers[i];

		rows += layer->rows;
		held += (uint64_t)layer->rows * layer->data_lanes;
		cr_assert(layer->rows && layer->data_lanes);
		cr_assert_leq(layer->data_lanes, link->frames - (rows > full_rows));
	}
	cr_assert_leq(rows, link_fit(link, plan->abi.code, link->frame_bits));
	cr_assert_leq(plan->bytes, held);
	plan->bits = (link->frames - 1) * link_cost(link, plan->abi.code, rows) +
		     link_cost(link, plan->abi.code, MIN(rows, full_rows));
}

int fake_plan_try(struct fake_plan *plan, struct instance *allocator, const struct fake_link *link,
		  const struct fake_source *source)
{
	int r;

	memset(plan, 0, sizeof(*plan));
	plan->abi = (struct wm_plan){ .struct_size = sizeof(plan->abi),
				      .sizes = plan->sizes,
				      .runs = plan->runs,
				      .run_capacity = FAKE_RUNS,
				      .layers = plan->layers };
	r = CALL(&plan->error, allocator, allocator, plan, &link->abi, &source->abi, &plan->abi);
	if (r < 0)
		return r;
	for (uint32_t i = 0; i < source->abi.count; i++) {
		cr_assert_leq(plan->sizes[i], source->substreams[i].size);
		cr_assert(source->abi.embedded || plan->sizes[i] == source->substreams[i].size);
		plan->bytes += plan->sizes[i];
	}
	cr_assert(isfinite(plan->abi.distortion));
	if (link->erasure.max_layers)
		check_layers(plan, &link->abi);
	else
		check_packets(plan, &link->abi, source->abi.count);
	return 0;
}

void fake_plan(struct fake_plan *plan, const char *spec, const struct fake_link *link,
	       const struct fake_source *source)
{
	struct instance *allocator = test_plugin(WM_KIND_ALLOCATOR, spec);

	cr_assert_eq(fake_plan_try(plan, allocator, link, source), 0, "%s", plan->error.message);
	test_plugin_free(allocator);
}
