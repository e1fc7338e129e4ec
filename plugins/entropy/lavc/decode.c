/* Gathers each picture's surviving units into a packet for the decoder. */
#include "decode.h"

#include "picture.h"
#include "units.h"

/* A damaged header must not ask for a huge picture. The bound on that applies to a decoder's
 * padded pictures and scratch rows too, which exceed the true sides by less than this. */
#define MARGIN 320

struct decoding {
	struct lavc *coder;
	const struct wm_received *received;
	const struct wm_volume *volume;
	struct decoded *decoded;
	AVCodecContext *context;
	AVPacket *packet;
	uint8_t *bytes, *end; /* of the packet being gathered */
	uint32_t picture;     /* that it is of */
	uint32_t seen;	      /* a bit for each picture that has had its turn */
};

/* Where the bytes from `from` stop being sound, up to `to`. */
static size_t sound_until(const struct wm_received *received, size_t from, size_t to)
{
	const uint8_t *gap = received->sound ? memchr(received->sound + from, 0, to - from) : NULL;

	return gap ? (size_t)(gap - received->sound) : to;
}

static void gather(struct decoding *decoding, const struct unit *unit)
{
	const struct wm_received *received = decoding->received;
	const size_t start = unit->start + 1;
	const size_t end =
		decoding->coder->drop_damaged ? sound_until(received, start, unit->end) : unit->end;

	if (end > start)
		decoding->end = mempcpy(unit_write_start_code(decoding->end),
					received->data + start, end - start);
}

/* Moves on to the next copy of the shared units, start codes included. */
static bool next_copy(const struct wm_received *received, struct unit *copy)
{
	struct unit unit = *copy;
	bool found = false;

	while (unit_next(received->data, received->size, &unit)) {
		if (unit_tag(received->data, &unit) == TAG_SHARED) {
			copy->start = found ? copy->start : unit.start - START_CODE_SIZE;
			copy->end = unit.end;
			found = true;
		} else if (found) {
			break;
		}
	}
	return found;
}

/* A sound copy may still lack its first units. With no check on the link every copy seems sound,
 * and then one that comes again is the better guess. */
static uint32_t copy_merit(const struct wm_received *received, const struct unit *copy)
{
	const bool sound = sound_until(received, copy->start, copy->end) == copy->end;
	const bool echoed = memmem(received->data + copy->end, received->size - copy->end,
				   received->data + copy->start, copy->end - copy->start);
	uint32_t units = 0;

	for (struct unit unit = { .end = copy->start };
	     unit_next(received->data, copy->end, &unit);)
		units++;
	return 4 * units + 2 * sound + echoed;
}

static void gather_shared(struct decoding *decoding)
{
	const struct wm_received *received = decoding->received;
	struct unit best = { 0 }, copy = { 0 };
	uint32_t best_merit = 0;

	for (uint32_t i = 0; i < WM_MAX_FRAMES && next_copy(received, &copy); i++) {
		const uint32_t merit = copy_merit(received, &copy);

		if (merit > best_merit) {
			best = copy;
			best_merit = merit;
		}
	}
	for (struct unit unit = { .end = best.start }; unit_next(received->data, best.end, &unit);)
		gather(decoding, &unit);
}

/* Keeps every frame that the decoder has ready. Its complaints are about the damage. */
static int32_t collect(struct decoding *decoding)
{
	const struct library *av = &decoding->coder->av;
	AVFrame **frames = decoding->decoded->frames;
	int r = 0;

	while (r >= 0) {
		AVFrame *frame = av->av_frame_alloc();

		if (!frame)
			return out_of_memory(decoding->coder->host);
		r = av->avcodec_receive_frame(decoding->context, frame);
		if (r >= 0 && (uint64_t)frame->pts < decoding->volume->frames &&
		    !frames[frame->pts] && picture_matches(av, frame, decoding->volume))
			frames[frame->pts] = frame;
		else
			av->av_frame_free(&frame);
	}
	return 0;
}

static int32_t submit(struct decoding *decoding)
{
	AVPacket *packet = decoding->packet;

	if (decoding->end == decoding->bytes)
		return 0;
	memset(decoding->end, 0, AV_INPUT_BUFFER_PADDING_SIZE);
	packet->data = decoding->bytes;
	packet->size = (int)(decoding->end - decoding->bytes);
	packet->pts = decoding->picture;
	decoding->end = decoding->bytes;
	decoding->coder->av.avcodec_send_packet(decoding->context, packet);
	return collect(decoding);
}

/* A false start would take a later picture's turn, so a doubtful tag needs the next to agree. */
static bool starts_picture(const struct decoding *decoding, const struct unit *unit, uint32_t tag)
{
	const struct wm_received *received = decoding->received;
	struct unit next = *unit;

	if (tag >= decoding->volume->frames || decoding->seen >> tag & 1)
		return false;
	return sound_until(received, unit->start, unit->start + 1) > unit->start ||
	       (unit_next(received->data, received->size, &next) &&
		unit_tag(received->data, &next) == tag);
}

static int32_t decode_pictures(struct decoding *decoding)
{
	const struct wm_received *received = decoding->received;
	int32_t r = 0;

	gather_shared(decoding);
	for (struct unit unit = { 0 };
	     r >= 0 && unit_next(received->data, received->size, &unit);) {
		const uint32_t tag = unit_tag(received->data, &unit);

		if (starts_picture(decoding, &unit, tag)) {
			r = decoding->seen ? submit(decoding) : 0;
			decoding->picture = tag;
			decoding->seen |= 1u << tag;
		}
		if (decoding->seen && tag == decoding->picture)
			gather(decoding, &unit);
	}
	if (r >= 0)
		r = submit(decoding);
	if (r < 0)
		return r;
	decoding->coder->av.avcodec_send_packet(decoding->context, NULL);
	return collect(decoding);
}

static void configure(AVCodecContext *context, const struct wm_format *format)
{
	context->thread_count = 1;
	context->flags |= AV_CODEC_FLAG_BITEXACT | AV_CODEC_FLAG_OUTPUT_CORRUPT;
	context->flags2 |= AV_CODEC_FLAG2_SHOW_ALL;
	context->idct_algo = FF_IDCT_SIMPLE;
	context->error_concealment = FF_EC_GUESS_MVS | FF_EC_DEBLOCK;
	context->max_pixels = (int64_t)(format->width + MARGIN) * (format->height + MARGIN);
}

int32_t decode_group(struct lavc *coder, const struct wm_received *received,
		     const struct wm_volume *volume, struct decoded *decoded)
{
	const struct library *av = &coder->av;
	const AVCodec *codec = av->avcodec_find_decoder(coder->codec->id);
	struct decoding decoding = {
		.coder = coder, .received = received, .volume = volume, .decoded = decoded
	};
	int32_t r;

	if (!codec)
		return coder->host->fail(coder->host, -EINVAL, "this libavcodec cannot decode %s",
					 coder->codec->encoder);
	decoding.end = decoding.bytes = scratch_reserve(
		&coder->packet, (size_t)received->size + AV_INPUT_BUFFER_PADDING_SIZE, 1);
	decoding.packet = av->av_packet_alloc();
	decoding.context = av->avcodec_alloc_context3(codec);
	if (decoding.context)
		configure(decoding.context, volume->format);
	if (decoding.bytes && decoding.packet && decoding.context &&
	    av->avcodec_open2(decoding.context, codec, NULL) >= 0)
		r = decode_pictures(&decoding);
	else
		r = out_of_memory(coder->host);
	av->avcodec_free_context(&decoding.context);
	av->av_packet_free(&decoding.packet);
	return r;
}

const AVFrame *decoded_frame(const struct decoded *decoded, uint32_t index)
{
	const AVFrame *frame = NULL;

	for (uint32_t i = 0; i < WM_MAX_FRAMES && (i <= index || !frame); i++)
		frame = decoded->frames[i] ?: frame;
	return frame;
}

void decoded_release(struct lavc *coder, struct decoded *decoded)
{
	for (uint32_t i = 0; i < WM_MAX_FRAMES; i++)
		coder->av.av_frame_free(&decoded->frames[i]);
}
