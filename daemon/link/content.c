/* The table of the types of content, and their limits. */
#include "link/content.h"

#include <math.h>
#include <stdio.h>

#include "base/chunks.h"
#include "base/timing.h"
#include "base/util.h"

/* Room on the link for noise, at rate 1/4 with two thirds parity. */
#define MAX_EXPANSION  16
#define MAX_OVERHEAD   (256u << 10)
#define MAX_LINK_BYTES (1u << 29)

static int check_video(const struct content *content, uint32_t units, struct error *error)
{
	return format_check(&content->format, units, error);
}

static uint32_t most_pictures(const struct content *content)
{
	return format_most_frames(&content->format);
}

static int check_nothing(UNUSED const struct content *content, UNUSED uint32_t units,
			 UNUSED struct error *error)
{
	return 0;
}

static uint32_t most_in_any_group(UNUSED const struct content *content)
{
	return WM_MAX_FRAMES;
}

static const struct {
	const char *unit_name;
	const char *weight_name;
	int (*check)(const struct content *content, uint32_t units, struct error *error);
	uint32_t (*most_units)(const struct content *content);
} types[] = {
	[CONTENT_VIDEO] = { "frame", "pixel", check_video, most_pictures },
	[CONTENT_PAYLOAD] = { "unit", "unit", check_nothing, most_in_any_group },
};

struct content content_of_video(const struct wm_format *format, const struct video_tags *tags)
{
	return (struct content){
		.type = CONTENT_VIDEO,
		.unit_seconds = format->rate_num ? format_frame_seconds(format) : 0,
		.unit_weight = (double)format->width * format->height,
		.unit_size = format_frame_size(format),
		.format = *format,
		.tags = tags ? *tags : (struct video_tags){ 0 },
	};
}

/* A header always has a picture format, which for a payload means nothing. */
struct content content_of_payload(const char *name)
{
	const struct wm_format format = { .struct_size = sizeof(format),
					  .width = 1,
					  .height = 1,
					  .depth = 8,
					  .planes = 1,
					  .rate_num = PAYLOAD_UNIT_RATE,
					  .rate_den = 1 };
	struct content content = content_of_video(&format, NULL);

	content.type = CONTENT_PAYLOAD;
	content.unit_size = 0;
	snprintf(content.payload.name, sizeof(content.payload.name), "%s", name);
	return content;
}

uint64_t content_payload_size(const struct content *content)
{
	uint64_t size = 0;

	for (int rank = 0; rank < WM_RANKS; rank++)
		size += content->payload.ranks[rank];
	return size;
}

int64_t content_time(const struct content *content, uint64_t unit)
{
	return llround((double)unit * content->unit_seconds * MICROSECONDS);
}

const char *content_name(const struct content *content)
{
	return content->type == CONTENT_VIDEO ? "pictures" : content->payload.name;
}

const char *content_unit_name(const struct content *content)
{
	return types[content->type].unit_name;
}

const char *content_weight_name(const struct content *content)
{
	return types[content->type].weight_name;
}

double content_period(const struct content *content)
{
	return MIN(MAX(content->unit_seconds, UNIT_MIN_SECONDS), UNIT_MAX_SECONDS);
}

int content_check(const struct content *content, uint32_t units, struct error *error)
{
	if (content_payload_size(content) > WM_MAX_PAYLOAD)
		return fail(error, ERROR_LIMIT, "a group has over %u MiB of payload",
			    WM_MAX_PAYLOAD >> 20);
	return types[content->type].check(content, units, error);
}

uint32_t content_most_units(const struct content *content)
{
	return types[content->type].most_units(content);
}

uint64_t content_size(const struct content *content, uint32_t units)
{
	return (uint64_t)content->unit_size * units;
}

uint64_t content_max_link_bytes(const struct content *content, uint32_t units)
{
	const uint64_t plain = content_size(content, units) + content_payload_size(content);

	return MIN(MAX_EXPANSION * plain + MAX_OVERHEAD, MAX_LINK_BYTES);
}
