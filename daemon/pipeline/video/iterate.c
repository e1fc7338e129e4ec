/* Passes beliefs between the FEC and the source model, and keeps the frame before for them. */
#include "pipeline/video/iterate.h"

#include <stdio.h>
#include <string.h>

#include "base/format.h"
#include "base/util.h"

#define ALIGNMENT 16

/* The most that a model may keep: this for each bit of a frame, and a little for small frames. */
#define MAX_MEMORY_PER_BIT 64
#define MAX_MEMORY_BASE	   (1u << 19)

struct identity {
	char driver[WM_MAX_NAME + 1];
	uint64_t revision;
	uint64_t values[WM_MAX_PARAMS][2];
};

/* Whom a stream's memory is for. Has no padding, so compares as bytes. */
struct owner {
	struct identity fec;
	struct identity mrf;
	uint64_t memory_size;
	uint32_t frames;
	uint32_t width, height, planes, chroma_shift_x, chroma_shift_y, depth;
	uint32_t first_lane;
};

/* The start of a stream's memory. The model's own follows. Then, for a model that wants two frames,
 * come the last one's channel beliefs, its packets and their soft values. */
struct history {
	struct owner owner;
	uint32_t has_previous;
	uint32_t packet_count;
};

struct frame_state {
	struct beliefs beliefs;
	struct wm_packet *const *packets;
	uint32_t count;
};

struct iterator {
	struct frame_state current;
	struct frame_state previous;
	struct buffer previous_list;
	iterator_observer_fn *observer;
	void *observer_context;

	/* Of the running call. */
	struct instance *fec;
	struct instance *mrf;
	struct wm_mrf_info info;
	struct buffer *memory;
	struct volume *pictures;
};

struct iterator *iterator_new(void)
{
	return calloc(1, sizeof(struct iterator));
}

void iterator_free(struct iterator *iterator)
{
	if (!iterator)
		return;
	beliefs_release(&iterator->current.beliefs);
	beliefs_release(&iterator->previous.beliefs);
	buffer_release(&iterator->previous_list);
	free(iterator);
}

void iterator_observe(struct iterator *iterator, iterator_observer_fn *observer, void *context)
{
	iterator->observer = observer;
	iterator->observer_context = context;
}

void iterator_skip_lanes(struct iterator *iterator, uint32_t count)
{
	iterator->current.beliefs.first_lane = iterator->previous.beliefs.first_lane = count;
}

int iterator_describe(struct instance *mrf, const struct wm_format *format,
		      struct wm_mrf_info *info, struct error *error)
{
	const uint64_t bits = (uint64_t)format_frame_samples(format) * format->depth;
	int r;

	*info = (struct wm_mrf_info){ .struct_size = sizeof(*info) };
	r = CALL(error, mrf, mrf, describe, format, info);
	if (r < 0)
		return r;
	if (info->iterations < 1 || info->iterations > WM_MAX_ITERATIONS)
		return instance_fail(mrf, error, "asked for %u iterations", info->iterations);
	if (info->frames < 1 || info->frames > 2)
		return instance_fail(mrf, error, "asked for %u frames at once", info->frames);
	if (info->memory_size > MIN(MAX_MEMORY_BASE + MAX_MEMORY_PER_BIT * bits, SIZE_MAX / 4))
		return instance_fail(mrf, error, "asked for %ju bytes of memory",
				     (uintmax_t)info->memory_size);
	return 0;
}

static void identify(struct identity *identity, const struct instance *instance)
{
	snprintf(identity->driver, sizeof(identity->driver), "%s", instance->algorithm->driver);
	identity->revision = instance->algorithm->revision;
	for (uint32_t i = 0; i < instance->algorithm->param_count; i++) {
		identity->values[i][0] = instance->params.values[i].integer;
		memcpy(&identity->values[i][1], &instance->params.values[i].real, sizeof(double));
	}
}

static size_t model_offset(void)
{
	return roundup(sizeof(struct history), ALIGNMENT);
}

static size_t previous_offset(const struct iterator *iterator)
{
	return model_offset() + roundup((size_t)iterator->info.memory_size, ALIGNMENT);
}

/* Starts the memory afresh, unless these plugins filled it for this format. */
static int claim_memory(struct iterator *iterator, struct error *error)
{
	const struct wm_format *format = &iterator->pictures->format;
	struct history *history = iterator->memory->data;
	struct owner owner = { .memory_size = iterator->info.memory_size,
			       .frames = iterator->info.frames,
			       .first_lane = iterator->current.beliefs.first_lane,
			       .width = format->width,
			       .height = format->height,
			       .planes = format->planes,
			       .chroma_shift_x = format->chroma_shift_x,
			       .chroma_shift_y = format->chroma_shift_y,
			       .depth = format->depth };

	identify(&owner.fec, iterator->fec);
	identify(&owner.mrf, iterator->mrf);
	if (history && memcmp(&history->owner, &owner, sizeof(owner)) == 0)
		return 0;
	buffer_release(iterator->memory);
	history = buffer_zeroed(iterator->memory, previous_offset(iterator), 1);
	if (!history)
		return fail_memory(error);
	history->owner = owner;
	return 0;
}

static int keep_frame(struct iterator *iterator, struct error *error)
{
	const struct frame_state *frame = &iterator->current;
	const size_t channel_size = frame->beliefs.total * sizeof(int16_t);
	size_t size = previous_offset(iterator) + channel_size;
	struct wm_packet *packets;
	struct history *history;
	uint8_t *at;

	for (uint32_t i = 0; i < frame->count; i++)
		size += sizeof(*packets) + frame->packets[i]->coded_bits;
	history = buffer_reserve(iterator->memory, size, 1);
	if (!history)
		return fail_memory(error);
	history->has_previous = 1;
	history->packet_count = frame->count;
	packets = mempcpy((uint8_t *)history + previous_offset(iterator), frame->beliefs.channel[0],
			  channel_size);
	at = (uint8_t *)(packets + frame->count);
	for (uint32_t i = 0; i < frame->count; i++) {
		packets[i] = *frame->packets[i];
		packets[i].data = packets[i].bits = NULL;
		packets[i].soft = (int8_t *)at;
		at = mempcpy(at, frame->packets[i]->soft, packets[i].coded_bits);
	}
	return 0;
}

static int recall_frame(struct iterator *iterator, struct error *error)
{
	const struct history *history = iterator->memory->data;
	int16_t *channel = (int16_t *)iterator->memory->data + previous_offset(iterator) / 2;
	struct frame_state *frame = &iterator->previous;
	struct wm_packet *packets, **list;
	int r;

	r = beliefs_reset(&frame->beliefs, &iterator->pictures->format, error);
	if (r < 0)
		return r;
	list = buffer_reserve(&iterator->previous_list, history->packet_count, sizeof(void *));
	if (!list)
		return fail_memory(error);
	memcpy(frame->beliefs.channel[0], channel, frame->beliefs.total * sizeof(*channel));
	packets = (struct wm_packet *)(channel + frame->beliefs.total);
	for (uint32_t i = 0; i < history->packet_count; i++)
		list[i] = &packets[i];
	frame->packets = list;
	frame->count = history->packet_count;
	return 0;
}

static int decode_channel(struct iterator *iterator, struct frame_state *frame, struct error *error)
{
	return beliefs_decode(&frame->beliefs, iterator->fec, frame->packets, frame->count, error);
}

/* Runs the schedule of mrf.h up to the FEC's last pass. */
static int exchange(struct iterator *iterator, struct wm_inference *inference, struct error *error)
{
	for (;; inference->iteration++) {
		int r = decode_channel(iterator, &iterator->current, error);

		if (r < 0)
			return r;
		if (iterator->observer)
			iterator->observer(iterator->observer_context, inference->iteration,
					   &iterator->current.beliefs);
		inference->certain = beliefs_certain(&iterator->current.beliefs);
		if (inference->certain)
			return 0;
		if (inference->previous && inference->iteration > 0)
			r = decode_channel(iterator, &iterator->previous, error);
		if (r < 0 || inference->iteration + 1 == iterator->info.iterations)
			return r;
		r = CALL(error, mrf, iterator->mrf, infer, inference);
		if (r < 0)
			return r;
	}
}

static bool frame_in_range(const struct volume *pictures, uint32_t frame)
{
	uint32_t seen = 0;

	if (pictures->format.depth % 8 == 0)
		return true;
	for (uint32_t p = 0; p < pictures->format.planes; p++) {
		const struct wm_plane *plane = &pictures->planes[p];
		const size_t first = frame * plane->frame_stride;

		for (size_t i = first; i < first + (size_t)plane->width * plane->height; i++)
			seen |= pictures->abi.sample == WM_SAMPLE_U8 ? ((uint8_t *)plane->data)[i]
								     : ((uint16_t *)plane->data)[i];
	}
	return seen >> pictures->format.depth == 0;
}

static int decode_frame(struct iterator *iterator, uint32_t frame, struct error *error)
{
	const struct history *history = iterator->memory->data;
	struct wm_inference inference = {
		.struct_size = sizeof(inference),
		.format = &iterator->pictures->format,
		.current = &iterator->current.beliefs.abi,
		.previous = history->has_previous ? &iterator->previous.beliefs.abi : NULL,
		.memory = (uint8_t *)iterator->memory->data + model_offset(),
	};
	int r;

	r = beliefs_reset(&iterator->current.beliefs, inference.format, error);
	if (r >= 0 && inference.previous)
		r = recall_frame(iterator, error);
	if (r >= 0)
		r = exchange(iterator, &inference, error);
	if (r >= 0)
		r = CALL(error, mrf, iterator->mrf, estimate, &inference, &iterator->pictures->abi,
			 frame);
	if (r < 0)
		return r;
	if (!frame_in_range(iterator->pictures, frame))
		return instance_fail(iterator->mrf, error, "made samples of more than %u bits",
				     inference.format->depth);
	return iterator->info.frames == 2 ? keep_frame(iterator, error) : 0;
}

int iterator_decode(struct iterator *iterator, struct instance *fec, struct instance *mrf,
		    struct wm_packet *const *packets, uint32_t count, struct buffer *memory,
		    struct volume *pictures, struct error *error)
{
	const uint32_t frame_lanes = pictures->format.planes * pictures->format.depth;
	const uint32_t first_lane = iterator->current.beliefs.first_lane;
	uint32_t used = 0;
	int r;

	iterator->fec = fec;
	iterator->mrf = mrf;
	iterator->memory = memory;
	iterator->pictures = pictures;
	r = iterator_describe(mrf, &pictures->format, &iterator->info, error);
	if (r >= 0)
		r = claim_memory(iterator, error);

	while (used < count && packets[used]->lane < first_lane)
		used++;
	for (uint32_t frame = 0; r >= 0 && frame < pictures->abi.frames; frame++) {
		const uint32_t first = used;

		while (used < count && (packets[used]->lane - first_lane) / frame_lanes == frame)
			used++;
		iterator->current.packets = packets + first;
		iterator->current.count = used - first;
		r = decode_frame(iterator, frame, error);
	}
	if (r >= 0 && used < count)
		r = fail(error, ERROR_INPUT, "substream %u is not one of the group's bit planes",
			 packets[used]->lane + 1);
	if (r < 0)
		buffer_release(memory);
	return r;
}
