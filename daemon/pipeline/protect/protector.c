/* Plans a group's protection, and applies it. */
#include "pipeline/protect/protector.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/util.h"
#include "link/bits.h"
#include "pipeline/protect/sizing.h"
#include "pipeline/protect/table.h"

/* What the simplest schedule adds to a header that has an empty one. */
#define SCHEDULE_GUESS 6

/* A source that is not embedded is made to fit its room exactly, so that must not shrink. */
#define SCHEDULE_RESERVE 24

static void describe_algorithm(struct header_algorithm *entry, const struct instance *instance)
{
	const struct wm_algorithm *algorithm = instance->algorithm;

	snprintf(entry->name, sizeof(entry->name), "%s", algorithm->name);
	entry->revision = algorithm->revision;
	for (uint32_t i = 0; i < algorithm->param_count; i++) {
		const struct wm_param *param = param_at(algorithm, i);
		const struct wm_value *value = &instance->params.values[i];

		if (param->scope == WM_SCOPE_ENCODER || param->type == WM_PARAM_FILE ||
		    params_is_default(algorithm, &instance->params, i))
			continue;
		entry->params[entry->param_count++] =
			(struct header_param){ i, param->type == WM_PARAM_REAL, value->integer,
					       value->real };
	}
}

static double worst_loss(const struct wm_conditions *conditions)
{
	double worst = 0;

	for (uint32_t i = 0; i < conditions->loss_count; i++)
		worst = MAX(worst, conditions->losses[i].rate);
	return worst;
}

int protector_init(struct protector *protector, const struct pipeline *pipeline,
		   const struct chain *design, uint32_t frame_size, struct error *error)
{
	const struct protection *protection = &pipeline->protection;
	struct wm_conditions conditions;
	int r;

	if (!pipeline->stages[WM_KIND_ALLOCATOR])
		return fail(error, ERROR_INCOMPATIBLE, "the pipeline has no allocator stage");
	protector->pipeline = pipeline;
	protector->design = design;
	protector->frame_size = frame_size;
	for_each_kind (kind, KIND_STAGE)
		if (pipeline->stages[kind])
			describe_algorithm(&protector->header.algorithms[kind],
					   pipeline->stages[kind]);

	protector->hazard.code_rate = protection_design_rate(protection);
	protector->hazard.loss = protection->info.max_layers;
	r = chain_describe(design, 1, protector->hazard.code_rate, &conditions, error);
	protector->hazard.ber = conditions.ber;
	if (r >= 0 && pipeline_lacks_pictures(pipeline) && protector->hazard.loss) {
		protector->hazard.worst_loss = worst_loss(&conditions);
		protector->fits_frames = protector->hazard.worst_loss > 0;
	}
	return r;
}

void protector_release(struct protector *protector)
{
	packets_release(&protector->packets);
	buffer_release(&protector->message);
	buffer_release(&protector->coded);
	buffer_release(&protector->packed);
}

/* Starts the group's header, and returns its size with an empty schedule. */
static uint32_t begin_header(struct protector *protector, const struct encode_task *task,
			     uint64_t budget)
{
	struct group_header *header = &protector->header;

	header_set_content(header, &task->content);
	header->timing = task->timing;
	header->frame_size = protector->fits_frames ? sizing_frame(budget, protector->frame_size)
						    : protector->frame_size;
	header->bytes = budget;
	header->schedule.count = 1;
	header->schedule.sizes[0] = header->schedule.code = 0;
	header->schedule.run_count = header->schedule.layer_count = 0;
	return header_measure(header);
}

static int refuse_budget(const struct protector *protector, const struct encode_task *task,
			 uint64_t budget, uint32_t header_size, struct error *error)
{
	const uint32_t least = framing_least_budget(protector->header.frame_size, header_size);
	const struct content *content = &task->content;
	const uint32_t units = task->prefix.pictures;

	if (content->type == CONTENT_PAYLOAD)
		return fail(error, ERROR_BUDGET,
			    "a budget of %" PRIu64
			    " bytes for a group is too small for its header, which alone "
			    "needs %u; raise --bitrate or --latency",
			    budget, least);
	return fail(error, ERROR_BUDGET,
		    "a budget of %" PRIu64 " bytes for a group of %u %s%s is too small for its "
		    "header, which alone needs %u (%.3g bit/%s); raise --bpp, --bitrate or --gof",
		    budget, units, content_unit_name(content), units > 1 ? "s" : "", least,
		    8 * least / (content->unit_weight * units), content_weight_name(content));
}

static int make_room(struct protector *protector, const struct encode_task *task, uint64_t budget,
		     uint32_t header_size, struct framing *framing, struct room *room,
		     struct error *error)
{
	struct wm_conditions conditions;
	int r;

	if (header_size > HEADER_MAX_SIZE)
		return fail(error, ERROR_LIMIT,
			    "the header needs over %u bytes; use fewer substreams",
			    HEADER_MAX_SIZE);
	header_size = header_size_round(header_size);
	if (protector->fits_frames && budget > protector->header.frame_size)
		budget -= budget % protector->header.frame_size;
	if (!framing_choose(framing, protector->header.frame_size, header_size, budget,
			    &protector->hazard))
		return refuse_budget(protector, task, budget, header_size, error);
	r = chain_describe(protector->design, framing_frames(framing), protector->hazard.code_rate,
			   &conditions, error);
	room_init(room, &protector->pipeline->protection, framing, &conditions);
	return r;
}

int protector_room(struct protector *protector, const struct encode_task *task, uint64_t budget,
		   struct room *room, struct error *error)
{
	const bool embedded = pipeline_offers(protector->pipeline, WM_TRAIT_EMBEDDED);
	const uint32_t size = begin_header(protector, task, budget) +
			      (embedded ? SCHEDULE_GUESS : SCHEDULE_RESERVE);
	struct framing framing;

	return make_room(protector, task, budget, size, &framing, room, error);
}

/* A source that has run out is worth its strongest code and two thirds parity, and no more. */
static uint64_t useful_budget(const struct protector *protector,
			      const struct substreams *substreams, uint32_t header_size)
{
	const struct protection *protection = &protector->pipeline->protection;
	const uint32_t strongest = protection->code_count - 1;
	const uint64_t bits = protection_cost(protection, strongest, substreams->size) +
			      substreams->abi.count * protection_cost(protection, strongest, 1);
	const uint64_t coded = bits / 8 * (protector->hazard.loss ? 3 : 1);

	if (!substreams->complete)
		return UINT64_MAX;
	return coded * (protector->header.frame_size < 256 ? 16 : 9) / 8 + 64 * header_size +
	       3 * protector->header.frame_size;
}

/* The header holds the schedule and the schedule fills what the header leaves, so go round until
 * the header fits. Each round that fails makes it larger. */
int protector_plan(struct protector *protector, struct encode_task *task,
		   const struct substreams *substreams, uint64_t budget, struct error *error)
{
	struct framing *framing = &protector->framing;
	const struct protection *protection = &protector->pipeline->protection;
	struct group_header *header = &protector->header;
	uint32_t size = begin_header(protector, task, budget) + SCHEDULE_GUESS;

	if (!task->limit)
		budget = MIN(budget, useful_budget(protector, substreams,
						   size + 2 * substreams->abi.count));
	for (uint32_t slack = 0;; slack += 2) {
		struct room room;
		uint64_t used;
		int r = make_room(protector, task, budget, size, framing, &room, error);

		if (r >= 0)
			r = schedule_plan(
				&header->schedule, protector->pipeline->stages[WM_KIND_ALLOCATOR],
				&room, framing, &substreams->abi, &task->result.distortion, error);
		if (r < 0)
			return r;
		schedule_check(&header->schedule, protection, framing, &used);
		if (task->content.type == CONTENT_PAYLOAD)
			task->result.risk = sizing_risk(&header->schedule, &room);
		if (!protector->hazard.loss)
			framing_shrink(framing, DIV_UP(used, 8), &protector->hazard);
		header->bytes = framing->bytes;
		size = header_measure(header);
		if (size <= framing->header_size)
			return 0;
		size += slack;
	}
}

static int fill_cells(struct protector *protector, const struct substreams *substreams,
		      uint32_t lanes, struct error *error)
{
	const struct schedule *schedule = &protector->header.schedule;

	substreams_gather(substreams, schedule, protector->packets.cells);
	if (!protector->hazard.loss)
		return 0;
	return table_encode(protector->pipeline->stages[WM_KIND_ERASURE], schedule, lanes,
			    &protector->packets, &protector->message, error);
}

static int make_coded(struct protector *protector, const struct encode_task *task,
		      const struct substreams *substreams, const struct framing *framing,
		      struct error *error)
{
	const struct protection *protection = &protector->pipeline->protection;
	struct packets *packets = &protector->packets;
	uint8_t *coded = buffer_zeroed(&protector->coded, framing_coded_total(framing), 1);
	int r = coded ? 0 : fail_memory(error);

	if (r >= 0)
		r = packets_layout(packets, &protector->header.schedule, protection, framing,
				   task->prefix.picture, error);
	if (r >= 0)
		r = fill_cells(protector, substreams, framing_frames(framing), error);
	if (r >= 0 && packets->count)
		r = CALL(error, fec, protection->fec, encode, packets->list, packets->count);
	for (uint32_t i = 0; r >= 0 && i < packets->count; i++)
		bits_insert(coded, packets->items[i].position, packets->items[i].abi.bits,
			    packets->items[i].abi.coded_bits);
	return r;
}

int protector_write(struct protector *protector, struct encode_task *task,
		    const struct substreams *substreams, uint64_t budget, uint8_t *out,
		    struct error *error)
{
	struct encode_result *result = &task->result;
	const struct framing *framing = &protector->framing;
	uint8_t *packed;
	int r = protector_plan(protector, task, substreams, budget, error);

	if (r >= 0)
		r = make_coded(protector, task, substreams, framing, error);
	if (r < 0)
		return r;
	packed = buffer_reserve(&protector->packed, framing->header_size, 1);
	if (!packed)
		return fail_memory(error);
	header_pack(&protector->header, packed, framing->header_size);
	if (!framing_write(framing, &task->prefix, packed, protector->coded.data, out))
		return fail_memory(error);

	result->bytes = framing->bytes;
	result->frame_size = framing->frame_size;
	result->payload_sent = header_payload_sent(&protector->header);
	result->link_frames = framing_frames(framing);
	result->source_bytes = schedule_source_bytes(&protector->header.schedule);
	result->starved = !result->source_bytes && (substreams->size || !substreams->complete);
	result->code_rate = schedule_code_rate(&protector->header.schedule, framing);
	return 0;
}
