/* Serves an allocator's questions about costs, and holds it to its budget. */
#include "pipeline/protect/plan.h"

#include <math.h>
#include <string.h>

#include "base/util.h"

/* Coded bits for each source bit, in a full packet. */
#define MAX_EXPANSION 64

static int list_codes(struct protection *protection, struct error *error)
{
	struct instance *fec = protection->fec;

	for (uint32_t i = 0; i < WM_MAX_CODES; i++, protection->code_count++) {
		struct wm_code *code = &protection->codes[i];
		uint64_t bits;
		int32_t r;

		code->struct_size = sizeof(*code);
		r = INSIDE(fec, OPS(fec, fec)->code(fec->self, i, code));
		if (r == -ENOENT && i)
			break;
		if (r < 0)
			return instance_result(fec, r, error);
		if (code->packet_size < 1 || code->packet_size > WM_MAX_PACKET)
			return instance_fail(fec, error, "has packets of %u bytes",
					     code->packet_size);
		code->name[sizeof(code->name) - 1] = '\0';
		bits = INSIDE(fec, OPS(fec, fec)->coded_bits(fec->self, i, code->packet_size));
		if (bits < 8 * code->packet_size || bits > 8ull * MAX_EXPANSION * code->packet_size)
			return instance_fail(fec, error, "makes %u bits of %u bytes",
					     (uint32_t)bits, code->packet_size);
		protection->full_bits[i] = bits;
		protection->code_list[i] = code;
	}
	return 0;
}

int protection_init(struct protection *protection, struct instance *fec, struct instance *erasure,
		    struct error *error)
{
	struct wm_erasure_info *info = &protection->info;
	int r;

	*protection = (struct protection){ .fec = fec, .erasure = erasure };
	*info = (struct wm_erasure_info){ .struct_size = sizeof(*info), .parity = -1 };
	r = list_codes(protection, error);
	if (r >= 0 && erasure)
		r = CALL(error, erasure, erasure, describe, info);
	if (r < 0)
		return r;
	if (erasure && !(info->parity < 1))
		return instance_fail(erasure, error, "wants nothing but parity");
	info->max_layers = MIN(info->max_layers, WM_MAX_LAYERS);
	return 0;
}

uint32_t protection_packet_bits(const struct protection *protection, uint32_t code, uint32_t size)
{
	struct instance *fec = protection->fec;
	uint32_t bits;

	if (size == protection->codes[code].packet_size)
		return protection->full_bits[code];
	bits = INSIDE(fec, OPS(fec, fec)->coded_bits(fec->self, code, size));
	return MIN(MAX(bits, 8 * size), protection->full_bits[code]);
}

uint64_t protection_cost(const struct protection *protection, uint32_t code, uint64_t size)
{
	const uint32_t full = protection->codes[code].packet_size, rest = size % full;

	return size / full * protection->full_bits[code] +
	       (rest ? protection_packet_bits(protection, code, rest) : 0);
}

uint64_t protection_fit(const struct protection *protection, uint32_t code, uint64_t bits)
{
	const uint32_t full = protection->codes[code].packet_size;
	const uint32_t rest = bits % protection->full_bits[code];
	uint32_t fits = 0, too_many = MIN(full, rest / 8 + 1);

	while (fits + 1 < too_many) {
		const uint32_t middle = (fits + too_many) / 2;

		if (protection_packet_bits(protection, code, middle) <= rest)
			fits = middle;
		else
			too_many = middle;
	}
	return bits / protection->full_bits[code] * full + fits;
}

double protection_code_rate(const struct protection *protection, uint32_t code)
{
	return 8.0 * protection->codes[code].packet_size / protection->full_bits[code];
}

double protection_design_rate(const struct protection *protection)
{
	return protection_code_rate(protection, protection->code_count / 2);
}

double protection_failure(const struct protection *protection, uint32_t code,
			  const struct wm_conditions *conditions)
{
	struct instance *fec = protection->fec;
	const uint32_t size = protection->codes[code].packet_size;
	double failure = -1;

	if (conditions->ber <= 0)
		return 0;
	if (OPS(fec, fec)->failure)
		failure = INSIDE(fec, OPS(fec, fec)->failure(fec->self, code, size, conditions));
	return failure >= 0 ? MIN(failure, 1) : -1;
}

static const struct protection *protection_of(const struct wm_link *link)
{
	return ((const struct room *)link)->protection;
}

static uint64_t link_cost(const struct wm_link *link, uint32_t code, uint64_t size)
{
	return code < link->code_count ? protection_cost(protection_of(link), code, size)
				       : UINT64_MAX;
}

static uint64_t link_fit(const struct wm_link *link, uint32_t code, uint64_t bits)
{
	return code < link->code_count ? protection_fit(protection_of(link), code, bits) : 0;
}

static double link_packet_failure(const struct wm_link *link, uint32_t code)
{
	const struct protection *protection = protection_of(link);
	double *failures = ((struct room *)link)->failures;

	if (code >= link->code_count)
		return 1;
	if (failures[code] < 0)
		failures[code] = protection_failure(protection, code, link->design);
	if (failures[code] < 0)
		failures[code] = protection->measured[code];
	return failures[code];
}

static double link_row_failure(const struct wm_link *link, uint32_t lanes, uint32_t data_lanes,
			       double loss)
{
	struct instance *erasure = protection_of(link)->erasure;
	double failure;

	if (!link->erasure->max_layers || !data_lanes || data_lanes > lanes ||
	    lanes > GROUP_MAX_FRAMES)
		return 1;
	failure = INSIDE(erasure,
			 OPS(erasure, erasure)->failure(erasure->self, lanes, data_lanes, loss));
	return failure >= 0 ? MIN(failure, 1) : 1;
}

void room_init(struct room *room, const struct protection *protection,
	       const struct framing *framing, const struct wm_conditions *design)
{
	const uint32_t frames = framing_frames(framing);

	room->protection = protection;
	room->design = *design;
	for (uint32_t code = 0; code < protection->code_count; code++)
		room->failures[code] = -1;
	room->abi = (struct wm_link){
		.struct_size = sizeof(room->abi),
		.frames = frames,
		.frame_bits = 8 * framing_coded_size(framing, frames > 2),
		.last_bits = 8 * framing_coded_size(framing, frames - 1),
		.bits = 8 * framing_coded_total(framing),
		.code_count = protection->code_count,
		.codes = protection->code_list,
		.erasure = &protection->info,
		.design = &room->design,
		.cost = link_cost,
		.fit = link_fit,
		.packet_failure = link_packet_failure,
		.row_failure = link_row_failure,
	};
	room->abi.frame_bits = MAX(room->abi.frame_bits, room->abi.last_bits);
}

uint32_t schedule_rows(const struct schedule *schedule)
{
	uint32_t rows = 0;

	for (uint32_t i = 0; i < schedule->layer_count; i++)
		rows += schedule->layers[i].rows;
	return rows;
}

static const char *check_layers(const struct schedule *schedule,
				const struct protection *protection, const struct framing *framing)
{
	const uint32_t lanes = framing_frames(framing), code = schedule->code;
	const uint64_t full = protection_fit(protection, code, 8 * framing_coded_size(framing, 0));
	const uint64_t last =
		protection_fit(protection, code, 8 * framing_coded_size(framing, lanes - 1));
	uint64_t rows = 0, held = 0;

	if (schedule->run_count || framing->lead)
		return "mixes runs of codes with an erasure code";
	for (uint32_t i = 0; i < schedule->layer_count; i++) {
		const struct wm_layer *layer = &schedule->layers[i];

		rows += layer->rows;
		held += (uint64_t)layer->rows * layer->data_lanes;
		if (!layer->rows || !layer->data_lanes)
			return "has an empty layer";
		if (rows > full || layer->data_lanes > lanes - (rows > last))
			return "has a layer that does not fit the link frames";
	}
	return schedule_source_bytes(schedule) > held ? "sends more than its layers hold" : NULL;
}

static const char *check_runs(const struct schedule *schedule, const struct protection *protection,
			      uint64_t *used)
{
	const struct wm_run *run = schedule->runs, *end = run + schedule->run_count;

	*used = 0;
	for (uint32_t i = 0; i < schedule->count; i++) {
		uint64_t left = schedule->sizes[i];

		for (; run < end && run->substream == i; run++) {
			uint64_t size;

			if (run->code >= protection->code_count)
				return "uses a code that the FEC lacks";
			size = MIN(left, (uint64_t)run->packets *
						 protection->codes[run->code].packet_size);
			*used += protection_cost(protection, run->code, size);
			left -= size;
		}
		*used += protection_cost(protection, schedule->code, left);
	}
	return run < end ? "has runs out of order" : NULL;
}

const char *schedule_check(const struct schedule *schedule, const struct protection *protection,
			   const struct framing *framing, uint64_t *used)
{
	const uint64_t room = 8 * framing_coded_total(framing);
	const char *fault;

	if (schedule->code >= protection->code_count)
		return "uses a code that the FEC lacks";
	if (schedule->run_count > HEADER_MAX_RUNS ||
	    schedule->layer_count > protection->info.max_layers)
		return "has too many runs or layers";
	*used = room;
	if (protection->info.max_layers)
		return check_layers(schedule, protection, framing);
	fault = check_runs(schedule, protection, used);
	return fault ? fault : *used > room ? "costs more than the budget" : NULL;
}

static const char *check_sizes(const struct schedule *schedule, const struct wm_source *source)
{
	for (uint32_t i = 0; i < source->count; i++) {
		if (schedule->sizes[i] > source->substreams[i]->size)
			return "sends more of a substream than there is";
		if (!source->embedded && schedule->sizes[i] < source->substreams[i]->size)
			return "cuts a substream that is not embedded";
	}
	return NULL;
}

int schedule_plan(struct schedule *schedule, struct instance *allocator, const struct room *room,
		  const struct framing *framing, const struct wm_source *source, double *distortion,
		  struct error *error)
{
	struct wm_plan plan = { .struct_size = sizeof(plan),
				.sizes = schedule->sizes,
				.runs = schedule->runs,
				.run_capacity = HEADER_MAX_RUNS,
				.layers = schedule->layers,
				.distortion = -1 };
	const char *fault;
	uint64_t used;
	int r;

	memset(schedule, 0, sizeof(*schedule));
	r = CALL(error, allocator, allocator, plan, &room->abi, source, &plan);
	if (r < 0)
		return r;
	schedule->count = source->count;
	schedule->leading = source->leading;
	schedule->code = plan.code;
	schedule->run_count = plan.run_count;
	schedule->layer_count = plan.layer_count;
	fault = schedule_check(schedule, room->protection, framing, &used);
	if (!fault)
		fault = check_sizes(schedule, source);
	if (fault)
		return instance_fail(allocator, error, "its plan %s", fault);
	*distortion = isfinite(plan.distortion) ? plan.distortion : -1;
	return 0;
}
