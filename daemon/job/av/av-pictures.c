/* Scales pictures whose size has changed, and stands in for lost ones. Coded pictures can only be
 * left out. */
#include "job/av/av-pictures.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "job/av/av-process.h"
#include "media/layout.h"
#include "media/scale.h"
#include "pipeline/video/coded.h"

/* The nearest layout that FFmpeg has a name for in every container, with nothing lost. */
static struct wm_format common_layout(struct wm_format format)
{
	format.depth = layout_common_depth(&format);
	if (!layout_subsampling(&format) ||
	    (format.depth > 8 &&
	     (format.chroma_shift_x > 1 || format.chroma_shift_y > format.chroma_shift_x)))
		format.chroma_shift_x = format.chroma_shift_y = 0;
	return format;
}

/* A worker wrote it, and may be writing still. */
static struct coded_head head_of(const struct unit *unit)
{
	struct coded_head head = { 0 };

	if (unit->content->unit_size < sizeof(head))
		return head;
	memcpy(&head, unit->data, sizeof(head));
	head.codec[sizeof(head.codec) - 1] = '\0';
	text_make_plain(head.codec);
	if (head.size > unit->content->unit_size - sizeof(head))
		head.size = 0;
	return head;
}

static int choose_codec(struct av_pictures *pictures, const struct unit *first, struct error *error)
{
	const struct coded_head head = head_of(first);

	if (!head.codec[0])
		return fail(error, ERROR_INCOMPATIBLE,
			    "%s: MPEG-TS can hold only the pictures of profiles h264 and mpeg2; "
			    "send with one of those, or write Matroska or NUT to a file or a pipe",
			    pictures->name);
	memcpy(pictures->output.codec, head.codec, sizeof(head.codec));
	pictures->delay = llround(head.delay * content_period(first->content) * SOUND_SECOND);
	return 0;
}

int av_pictures_init(struct av_pictures *pictures, const char *name, enum container container,
		     const struct unit *first, struct error *error)
{
	const struct content *content = first->content;
	const struct wm_format layout = common_layout(content->format);

	*pictures = (struct av_pictures){
		.name = name,
		.output = { av_picture_of(&layout, &content->tags), "rawvideo",
			    .container = container },
		.latest = content->format,
	};
	if (format_check(&layout, 1, error) < 0)
		return error_prefix(error, "%s", name);
	return av_pictures_are_coded(pictures) ? choose_codec(pictures, first, error) : 0;
}

static void warn_of_scaling(struct av_pictures *pictures, const struct wm_format *format)
{
	const struct wm_format *own = &pictures->output.picture.format;
	char from[32], to[32];

	if (format_same_layout(format, &pictures->latest))
		return;
	pictures->latest = *format;
	if (format_same_layout(format, own))
		return;
	video_format_name(format, from, sizeof(from));
	video_format_name(own, to, sizeof(to));
	job_warn("%s: the video is now %ux%u %s, which this output cannot follow; scaling it to "
		 "%ux%u %s",
		 pictures->name, format->width, format->height, from, own->width, own->height, to);
}

/* NULL if memory ran out. */
static const void *fit_raw(struct av_pictures *pictures, const struct unit *unit)
{
	const struct wm_format *own = &pictures->output.picture.format;
	struct scale scale = { &unit->content->format, own, 0, (1u << own->depth) - 1 };
	struct tags tags;
	void *converted;

	tags_unpack(&unit->content->tags, &tags);
	scale.from_peak = tags_peak(&tags, scale.from);
	warn_of_scaling(pictures, scale.from);
	if (unit->data && format_same_layout(scale.from, own) && scale.from_peak == scale.to_peak)
		return unit->data;
	converted = buffer_reserve(&pictures->converted, format_frame_size(own), 1);
	if (converted && unit->data)
		scale_frame(&scale, unit->data, converted);
	else if (converted)
		format_fill_grey(own, converted);
	return converted;
}

static bool can_follow(struct av_pictures *pictures, const struct coded_head *head)
{
	const bool is_other = strcmp(head->codec, pictures->output.codec) != 0;

	if (!TAKE(pictures->has_told_codec, is_other) && is_other)
		job_warn("%s: the pictures are no longer %s, which this output cannot follow; "
			 "leaving them out",
			 pictures->name, pictures->output.codec);
	if (head->is_huge && !TAKE(pictures->has_told_size, true))
		job_warn("%s: some pictures are left out, since they are larger coded than raw; "
			 "send at a lower rate",
			 pictures->name);
	return !is_other && head->size;
}

/* After one that is missing, the rest of its group would be wrong. */
static const void *fit_coded(struct av_pictures *pictures, const struct unit *unit,
			     struct av_record *record)
{
	const uint32_t expected = TAKE(pictures->next_index, 0);
	const struct coded_head head = head_of(unit);

	if (!can_follow(pictures, &head) || (unit->index && unit->index != expected))
		return NULL;
	pictures->next_index = unit->index + 1;
	record->type = AV_PICTURE;
	record->size = head.size;
	record->flags = unit->index ? 0 : AV_KEY;
	record->time = record->decoding_time + pictures->delay +
		       llround(((double)head.shown - unit->index) * content_period(unit->content) *
			       SOUND_SECOND);
	return (const uint8_t *)unit->data + sizeof(head);
}

int av_pictures_fit(struct av_pictures *pictures, const struct unit *unit, struct av_record *record,
		    const void **body, struct error *error)
{
	const bool is_new = unit->data && !unit->is_repeat;

	record->type = AV_REPEAT;
	*body = NULL;
	if (av_pictures_are_coded(pictures)) {
		if (is_new)
			*body = fit_coded(pictures, unit, record);
		return 0;
	}
	record->flags = AV_KEY;
	record->decoding_time = record->time;
	if (TAKE(pictures->has_shown, true) && !is_new)
		return 0;
	record->type = AV_PICTURE;
	record->size = format_frame_size(&pictures->output.picture.format);
	*body = fit_raw(pictures, unit);
	return *body ? 0 : fail_memory(error);
}
