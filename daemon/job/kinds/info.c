/* The info job: what a stream's prefixes and headers say, and what survives of a payload. */
#include <string.h>

#include "job/io/group-reader.h"
#include "job/kinds/kinds.h"
#include "job/measure/rank-survey.h"
#include "job/measure/tally.h"
#include "job/worker/stream-decoder.h"

#define MAX_SEGMENTS 1000 /* listed for each source */

struct programme {
	bool ended;
	bool lacks_pictures;
	struct wm_format format; /* width 0 until a header is read */
	struct wm_format latest; /* of the last header */

	/* Lost frames count as being like the last header's, or else like the first's. */
	uint64_t frames_measured;
	double pixels;
	double seconds;

	struct header_algorithm algorithms[KIND_COUNT];
	uint32_t substreams;
	uint64_t frames;
	uint64_t bytes;
	uint64_t source_bytes;
	uint64_t header_bytes; /* prefixes and header code, as sent */
	struct tally tally;
	json_t *segments;
};

struct inventory {
	struct worker worker;
	struct group_reader groups;
	struct stream_decoder decoder;
	struct programme programmes[LINK_MAX_SOURCES];
	bool soft;
	unsigned int version;
	struct rank_survey survey;
	struct group_timing timing; /* of the last header that had any */
	bool has_warned;
};

/* Parameters travel as numbers, which only the plugin can put names to. */
static json_t *describe_algorithm(struct worker *worker, enum wm_kind kind,
				  const struct header_algorithm *sent)
{
	AUTO_STAGE_LIST struct stage_list *alone = NULL;
	struct driver driver;
	struct error error;
	char spec[SPEC_MAX];

	if (stage_list_new(ROLE_PARAMETERS, NULL, &alone, &error) < 0 ||
	    registry_resolve(kind, sent->name, sent->revision, &driver, &error) < 0 ||
	    stage_list_add_driver(alone, &driver, NULL, sent, &error) < 0 ||
	    worker_configure(worker, alone, &error) < 0)
		return json_sprintf("%s (revision %u, not available here)", sent->name,
				    sent->revision);
	stage_list_spec(alone, kind, spec, sizeof(spec));
	return json_string(spec);
}

static void describe_format(const struct wm_format *format, json_t *object)
{
	char name[32];

	video_format_name(format, name, sizeof(name));
	report_count(object, "width", format->width);
	report_count(object, "height", format->height);
	json_object_set_new(object, "format", json_string(name));
	report_real(object, "fps", 1 / format_frame_seconds(format));
	json_object_set_new(object, "frame_rate",
			    json_sprintf("%u/%u", format->rate_num, format->rate_den));
}

static void measure_frames(struct programme *programme)
{
	const struct wm_format *format = &programme->latest;
	const double count = (double)(programme->frames - programme->frames_measured);

	if (!format->width)
		return;
	programme->pixels += count * format->width * format->height;
	programme->seconds += count * format_frame_seconds(format);
	programme->frames_measured = programme->frames;
}

static void note_header(struct inventory *inventory, struct programme *programme,
			uint64_t first_frame)
{
	const struct arrival *arrival = &inventory->decoder.arrival;
	const struct group_header *header = &arrival->header;
	const uint32_t substreams = header->schedule.count - header->schedule.leading;
	json_t *pipeline, *segment;
	bool has_changed;

	if (header->timing.is_set)
		inventory->timing = header->timing;
	programme->source_bytes += schedule_source_bytes(&header->schedule);
	programme->header_bytes += header->bytes - framing_coded_total(&arrival->framing);
	if (!programme->format.width) {
		programme->format = programme->latest = header->format;
		programme->lacks_pictures = arrival->content.type == CONTENT_PAYLOAD;
	}
	has_changed = !format_equal(&programme->latest, &header->format);
	if (has_changed)
		measure_frames(programme);
	programme->latest = header->format;
	if ((!has_changed && header_same_algorithms(programme->algorithms, header->algorithms) &&
	     programme->substreams == substreams) ||
	    json_array_size(programme->segments) == MAX_SEGMENTS)
		return;
	memcpy(programme->algorithms, header->algorithms, sizeof(header->algorithms));
	programme->substreams = substreams;
	pipeline = json_object();
	for_each_kind (kind, KIND_STAGE)
		if (header->algorithms[kind].name[0])
			json_object_set_new(pipeline, kind_name(kind),
					    describe_algorithm(&inventory->worker, kind,
							       &header->algorithms[kind]));
	segment = json_pack("{sI si so}", "first_frame", (json_int_t)first_frame, "substreams",
			    (int)substreams, "pipeline", pipeline);
	if (has_changed && arrival->content.type == CONTENT_VIDEO)
		describe_format(&header->format, segment);
	json_array_append_new(programme->segments, segment);
	configuration_announce_modules(NULL);
}

static void note_group(struct inventory *inventory)
{
	const struct assembly *group = inventory->groups.current;
	const struct arrival *arrival = &inventory->decoder.arrival;
	struct programme *programme = &inventory->programmes[group->prefix.source];
	struct error error;
	const int r =
		stream_decoder_open(&inventory->decoder, group->frames.data, group->size, &error);
	const bool readable = r >= 0;

	if (r == ERROR_LIMIT && !TAKE(inventory->has_warned, true))
		job_warn("a group counts as lost: %s", error.message);
	inventory->soft |= arrival->soft;
	inventory->version = MAX(inventory->version, prefix_version(&group->prefix));
	programme->bytes += arrival->hard_size;
	programme->frames += inventory->groups.gap;
	programme->ended = frame_closes_source(&group->prefix);
	if (frame_is_notice(&group->prefix))
		return;
	if (!programme->segments)
		programme->segments = json_array();
	if (readable)
		note_header(inventory, programme, programme->frames);
	tally_add(&programme->tally, arrival, readable ? &(struct decode_result){ 0 } : NULL);
	programme->frames += group->prefix.pictures;
}

static json_t *describe_programme(struct programme *programme, int number)
{
	json_t *source = json_pack("{si}", "source", number);

	measure_frames(programme);
	if (programme->lacks_pictures) {
		report_real(source, "seconds", programme->seconds);
	} else if (programme->format.width) {
		describe_format(&programme->format, source);
		report_real(source, "bpp", 8 * (double)programme->bytes / programme->pixels);
	}
	if (programme->format.width)
		report_real(source, "bitrate", 8 * (double)programme->bytes / programme->seconds);
	report_count(source, "frames", programme->frames);
	report_count(source, "groups", programme->tally.groups);
	report_count(source, "groups_lost", programme->tally.groups_lost);
	report_count(source, "link_frames_lost", programme->tally.link_frames_lost);
	report_count(source, "bytes", programme->bytes);
	report_count(source, "header_bytes", programme->header_bytes);
	report_count(source, "source_bytes", programme->source_bytes);
	json_object_set(source, "segments", programme->segments);
	return source;
}

static json_t *make_report(struct inventory *inventory)
{
	const struct link_parser *parser = &inventory->groups.link.parser;
	json_t *report, *sources = json_array();
	bool truncated = parser->cut;

	for (int i = 0; i < LINK_MAX_SOURCES; i++) {
		json_t *source;

		if (!inventory->programmes[i].tally.groups)
			continue;
		source = describe_programme(&inventory->programmes[i], i + 1);
		rank_survey_report(&inventory->survey, &inventory->worker, 1u << i, source);
		json_array_append_new(sources, source);
		truncated |= !inventory->programmes[i].ended;
	}
	report = json_pack("{si sb sb so}", "version", (int)inventory->version, "soft",
			   inventory->soft, "truncated", truncated, "sources", sources);
	if (inventory->timing.is_set)
		report_real(report, "latency", inventory->timing.latency);
	report_count(report, "bytes", parser->bytes);
	report_count(report, "bytes_skipped", parser->skipped);
	report_count(report, "link_frames", parser->frames);
	return report;
}

int info_run(struct job *job, json_t **report, struct error *error)
{
	static struct inventory inventory = { .version = 1 };
	int r;

	worker_init(&inventory.worker, job);
	group_reader_init(&inventory.groups, &job->inputs[0], UINT32_MAX,
			  inventory.worker.memory_cap / 4);
	job_started(job);
	while ((r = group_reader_next(&inventory.groups, error)) > 0) {
		note_group(&inventory);
		rank_survey_add(&inventory.survey, &inventory.worker, &inventory.groups);
		job_set_progress(job, 0, link_reader_progress(&inventory.groups.link));
	}
	if (r >= 0)
		*report = make_report(&inventory);
	worker_release(&inventory.worker);
	return r;
}
