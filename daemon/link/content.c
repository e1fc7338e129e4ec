/* The table of the types of content, and their limits. */
#include "link/content.h"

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

static const struct {
	const char *unit_name;
	const char *weight_name;
	int (*check)(const struct content *content, uint32_t units, struct error *error);
	uint32_t (*most_units)(const struct content *content);
} types[] = {
	[CONTENT_VIDEO] = { "frame", "pixel", check_video, most_pictures },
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
	return MIN(MAX_EXPANSION * content_size(content, units) + MAX_OVERHEAD, MAX_LINK_BYTES);
}
