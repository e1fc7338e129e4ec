/* Finds the start codes in a video PID, and sums up the frames of each PES packet. */
#include "video.h"

#include <wavemend/payload.h>

/* After this long without an entry, a receiver is not to wait for one. In microseconds. */
#define WAIT_FOR_FIRST_ENTRY 2000000
#define WAIT_FOR_WHOLE_ENTRY 3000000
#define WAIT_FOR_ENTRY	     12000000

/* After this long without a frame that we can read, each PES packet counts as one. */
#define WAIT_FOR_FRAME 1000000

enum stage {
	STAGE_SEARCH,
	STAGE_PES_HEADER,
	STAGE_UNIT_HEAD
};

static const struct picture unseen = { PICTURE_UNSEEN, LEADING_YES, LAYERS - 1, WM_RANK_BULK };
static const struct picture any_reference = { PICTURE_REFERENCE, LEADING_NO, 0, WM_RANK_REFERENCE };

void video_reset(struct video *video, uint32_t codec)
{
	memset(video, 0, sizeof(*video));
	video->codec = codec;
	video->opaque = codec == CODEC_UNKNOWN;
	video->aligned = video->has_frame = true;
	video->earlier = unseen;
	video->previous = video->frame = any_reference;
}

void video_age(struct video *video, uint32_t microseconds)
{
	video->since_entry = MIN((uint64_t)video->since_entry + microseconds, UINT32_MAX);
	video->since_frame = MIN((uint64_t)video->since_frame + microseconds, UINT32_MAX);
}

static struct picture combine(struct picture a, struct picture b)
{
	return (struct picture){ MIN(a.kind, b.kind), MIN(a.leading, b.leading),
				 MIN(a.layer, b.layer), MIN(a.rank, b.rank) };
}

/* The end of a frame is no place to start decoding. */
static struct picture frames_so_far(const struct video *video)
{
	struct picture frame = video->frame;

	if (!video->has_own_frame)
		frame.kind = MAX(frame.kind, PICTURE_REFERENCE);
	return video->has_frame ? combine(video->earlier, frame) : video->earlier;
}

struct picture video_picture(const struct video *video, bool ended)
{
	struct picture picture = frames_so_far(video);

	if (!video->has_own_frame && !video->has_parameters && video->since_frame > WAIT_FOR_FRAME)
		return (struct picture){ PICTURE_REFRESH, LEADING_NO, 0,
					 ended ? WM_RANK_REFERENCE : WM_RANK_KEY };
	if (picture.kind >= PICTURE_UNSEEN) {
		if (ended && !video->has_parameters)
			return any_reference;
		return (struct picture){ PICTURE_UNSEEN, LEADING_NO, 0, WM_RANK_KEY };
	}
	picture.layer %= LAYERS;
	picture.leading = MIN(picture.leading, LEADING_YES);
	picture.rank = CLAMP(picture.rank, WM_RANK_KEY, WM_RANK_DISPOSABLE);
	if (!ended && video->mixes_ranks)
		picture.rank = MIN(picture.rank, WM_RANK_REFERENCE);
	return picture;
}

bool video_join_previous(struct video *video, bool ended)
{
	if (video->has_own_frame || video->since_frame > WAIT_FOR_FRAME ||
	    !(video->has_frame || (ended && !video->has_parameters)))
		return false;
	video->earlier = combine(video->earlier, video->previous);
	return true;
}

static bool lacks_entries(const struct video *video)
{
	if (video->had_entry)
		return video->since_entry > WAIT_FOR_ENTRY;
	return video->opaque || video->since_entry > WAIT_FOR_FIRST_ENTRY;
}

static uint32_t kind_of(const struct video *video, const struct coded_picture *coded)
{
	if (coded->entry || (coded->intra && (video->entry_hinted || lacks_entries(video))))
		return PICTURE_ENTRY;
	if (coded->intra)
		return PICTURE_INTRA;
	if (!coded->referenced)
		return PICTURE_DISPOSABLE;
	if (!coded->layer && (video->refresh_hinted || lacks_entries(video)))
		return PICTURE_REFRESH;
	return PICTURE_REFERENCE;
}

static bool is_leading(const struct video *video, const struct coded_picture *coded)
{
	if (coded->leading_known)
		return coded->leading;
	if (!video->open_group)
		return false;
	if (video->has_stamp && video->entry_has_stamp)
		return (video->stamp - video->entry_stamp) % PES_STAMP_RANGE > PES_STAMP_RANGE / 2;
	return coded->bidirectional;
}

/* An H.264 decoder makes up a frame for each reference that is left out (8.2.5.2). Too many of
 * those push the entry out of its buffer, and that spoils every picture up to the next entry. */
static uint32_t leading_of(struct video *video, const struct coded_picture *coded)
{
	video->open_group = is_leading(video, coded);
	if (!video->open_group)
		return LEADING_NO;
	if (video->codec != CODEC_H264 || !coded->referenced)
		return LEADING_YES;
	if (video->leading_references + 1 >= video->reference_frames)
		return LEADING_NEEDED;
	video->leading_references++;
	return LEADING_YES;
}

static uint32_t rank_of(const struct video *video, struct picture frame)
{
	if (frame.kind <= PICTURE_INTRA)
		return WM_RANK_KEY;
	if (frame.kind == PICTURE_DISPOSABLE && frame.layer >= video->top_layer)
		return WM_RANK_DISPOSABLE;
	return WM_RANK_REFERENCE;
}

static void start_frame(struct video *video, const struct coded_picture *coded)
{
	struct picture frame = { .layer = coded->layer };

	if (video->frame.kind == PICTURE_ENTRY)
		video->since_entry = 0;
	frame.kind = kind_of(video, coded);
	if (frame.kind == PICTURE_ENTRY) {
		video->had_entry = true;
		video->leading_references = 0;
		video->entry_stamp = video->stamp;
		video->entry_has_stamp = video->has_stamp;
		video->open_group = !coded->closed;
	} else {
		frame.leading = leading_of(video, coded);
	}
	video->top_layer = MAX(video->top_layer, coded->layer);
	frame.rank = rank_of(video, frame);
	video->earlier = frames_so_far(video);
	if (video->has_frame && frame.rank < video->earlier.rank)
		video->mixes_ranks = true;
	video->frame = frame;
	video->has_own_frame = true;
	video->number = coded->number;
	video->lone_field = coded->structure;
}

void video_add_picture(struct video *video, const struct coded_picture *coded)
{
	video->in_second_field = coded->structure && video->lone_field &&
				 coded->structure != video->lone_field &&
				 coded->number == video->number &&
				 (!coded->referenced || video->frame.kind != PICTURE_DISPOSABLE);
	if (video->in_second_field)
		video->lone_field = STRUCTURE_FRAME;
	else
		start_frame(video, coded);
	video->has_frame = true;
	video->since_frame = 0;
	video->has_stamp = video->entry_hinted = video->refresh_hinted = false;
}

void video_add_slice(struct video *video, bool intra)
{
	video->has_frame = true;
	if (!intra && !video->in_second_field && video->frame.kind <= PICTURE_INTRA) {
		video->frame.kind =
			video->frame.kind < PICTURE_INTRA ? PICTURE_REFRESH : PICTURE_REFERENCE;
		video->frame.rank = WM_RANK_REFERENCE;
	}
}

void video_note_hole(struct video *video)
{
	if (video->has_own_frame && video->frame.kind == PICTURE_ENTRY &&
	    video->since_entry < WAIT_FOR_WHOLE_ENTRY)
		video->frame.kind = PICTURE_FLAWED;
}

static void add_opaque_picture(struct video *video)
{
	const struct coded_picture coded = { .referenced = true, .entry = video->entry_hinted };

	video->opaque = true;
	start_frame(video, &coded);
	video->has_frame = true;
	video->has_stamp = video->entry_hinted = video->refresh_hinted = false;
}

void video_note_scrambling(struct video *video)
{
	video->stage = STAGE_SEARCH;
	video->opaque = true;
	if (!video->has_own_frame)
		add_opaque_picture(video);
}

static void end_unit_head(struct video *video)
{
	if (video->stage == STAGE_UNIT_HEAD && video->head_size)
		codec_read_unit(video, (struct bytes){ video->head,
						       MIN(video->head_size, VIDEO_HEAD_SIZE) });
	video->stage = STAGE_SEARCH;
}

void video_end_pes(struct video *video)
{
	end_unit_head(video);
}

void video_start_pes(struct video *video, const uint8_t *packet)
{
	video->previous = video_picture(video, true);
	video->earlier = unseen;
	video->has_frame = video->has_own_frame = video->has_parameters = false;
	video->has_stamp = video->aligned = false;
	video->zeros = video->head_size = 0;
	video->opaque = video->codec == CODEC_UNKNOWN;
	video->stage = STAGE_PES_HEADER;
	if (packet_flags(packet) & RANDOM_ACCESS)
		video->entry_hinted = true;
}

/* Takes what the head lacks of `size` bytes. True once it has them. */
static bool fill_head(struct video *video, struct bytes *bytes, uint32_t size)
{
	if (video->head_size < size) {
		const uint32_t count = MIN(size - video->head_size, bytes->size);

		memcpy(video->head + video->head_size, bytes->data, count);
		video->head_size += count;
		*bytes = bytes_after(*bytes, count);
	}
	return video->head_size >= size;
}

static void read_pes_header(struct video *video, struct bytes *payload)
{
	const struct bytes head = { video->head, PES_FLAGS_SIZE + PES_STAMP_SIZE };

	if (!fill_head(video, payload, PES_FLAGS_SIZE) ||
	    !fill_head(video, payload, PES_FLAGS_SIZE + video->head[8]))
		return;
	video->stage = STAGE_SEARCH;
	video->has_stamp = pes_stamp(head, false, &video->stamp);
	if (video->opaque || !is_pes(head) || (video->head[6] & PES_SCRAMBLING))
		add_opaque_picture(video);
}

/* Anything but a start code at a PES packet's start belongs to the last frame. */
static void check_alignment(struct video *video, struct bytes bytes)
{
	for (uint32_t i = 0; i < bytes.size && !video->aligned; i++) {
		if (!bytes.data[i])
			continue;
		video->aligned = true;
		if (bytes.data[i] != 1 || video->zeros + i < 2)
			video->has_frame = true;
	}
}

/* How many zeros, up to two, come just before `at`. */
static uint32_t zeros_before(const struct video *video, struct bytes bytes, uint32_t at)
{
	uint32_t zeros = 0;

	while (zeros < 2 && zeros < at && !bytes.data[at - zeros - 1])
		zeros++;
	return zeros == at ? MIN(zeros + video->zeros, 2) : zeros;
}

/* The offset just past the next start code, or 0. */
static uint32_t find_start_code(const struct video *video, struct bytes bytes)
{
	for (uint32_t at = 0; at < bytes.size; at++) {
		const uint8_t *one = memchr(bytes.data + at, 1, bytes.size - at);

		if (!one)
			break;
		at = one - bytes.data;
		if (zeros_before(video, bytes, at) == 2)
			return at + 1;
	}
	return 0;
}

void video_read(struct video *video, struct bytes payload)
{
	if (video->stage == STAGE_PES_HEADER)
		read_pes_header(video, &payload);
	if (video->opaque)
		return;
	check_alignment(video, payload);
	while (payload.size) {
		const uint32_t next = find_start_code(video, payload);
		struct bytes unit = { payload.data, next ? next : payload.size };

		video->zeros = zeros_before(video, unit, unit.size);
		payload = bytes_after(payload, unit.size);
		if (video->stage == STAGE_UNIT_HEAD && fill_head(video, &unit, 1) &&
		    fill_head(video, &unit, codec_head_size(video->codec, video->head[0])))
			end_unit_head(video);
		if (next) {
			end_unit_head(video);
			video->stage = STAGE_UNIT_HEAD;
			video->head_size = 0;
		}
	}
}
