/* Scales pictures whose size has changed, and stands in for lost ones. */
#include "job/io/av-pictures.h"

#include "job/io/av-process.h"
#include "media/layout.h"
#include "media/scale.h"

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

int av_pictures_init(struct av_pictures *pictures, const char *name, enum container container,
		     const struct unit *first, struct error *error)
{
	const struct content *content = first->content;
	const struct wm_format layout = common_layout(content->format);

	*pictures = (struct av_pictures){
		.name = name,
		.output = { av_picture_of(&layout, &content->tags), "rawvideo", container },
		.latest = content->format,
	};
	return format_check(&layout, 1, error) < 0 ? error_prefix(error, "%s", name) : 0;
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

int av_pictures_fit(struct av_pictures *pictures, const struct unit *unit, struct av_record *record,
		    const void **body, struct error *error)
{
	record->type = AV_REPEAT;
	record->flags = AV_KEY;
	record->decoding_time = record->time;
	*body = NULL;
	if (TAKE(pictures->has_shown, true) && (!unit->data || unit->is_repeat))
		return 0;
	record->type = AV_PICTURE;
	record->size = format_frame_size(&pictures->output.picture.format);
	*body = fit_raw(pictures, unit);
	return *body ? 0 : fail_memory(error);
}
