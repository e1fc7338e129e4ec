/* Tables for the reports of coding jobs, and for the list of jobs. */
#include "ctl/report.h"

#include "base/text.h"
#include "ctl/ranks.h"

static const struct field encoding_fields[] = {
	{ "seconds", "Seconds", AS_FIXED, NULL },
	{ "seconds_dropped", "Seconds dropped", AS_FIXED, NULL },
	{ "frames", "Frames", AS_COUNT, NULL },
	{ "frames_dropped", "Frames dropped", AS_COUNT, NULL },
	{ "groups", "Groups", AS_COUNT, NULL },
	{ "link_frames", "Link frames", AS_COUNT, NULL },
	{ "link_frames_dropped", "Link frames dropped", AS_COUNT, NULL },
	{ "bytes", "Bytes", AS_COUNT, NULL },
	{ "budget", "Budget in bytes", AS_COUNT, NULL },
	{ "payload_bytes", "Bytes of payload", AS_COUNT, NULL },
	{ "overhead", "Overhead", AS_PERCENT, NULL },
	{ "bpp", "Bits a pixel", AS_REAL, NULL },
	{ "bitrate", "Bit rate", AS_BITRATE, NULL },
	{ 0 },
};

static const struct field source_fields[] = {
	{ "name", "SOURCE", AS_TEXT, NULL },
	{ "width", "WIDTH", AS_COUNT, NULL },
	{ "height", "HEIGHT", AS_COUNT, NULL },
	{ "frames", "FRAMES", AS_COUNT, NULL },
	{ "seconds", "SECONDS", AS_FIXED, NULL },
	{ "bytes", "BYTES", AS_COUNT, NULL },
	{ 0 },
};

static const struct field decoding_fields[] = {
	{ "payload", "Payload", AS_TEXT, NULL },
	{ "seconds", "Seconds", AS_FIXED, NULL },
	{ "seconds_dropped", "Seconds dropped", AS_FIXED, NULL },
	{ "width", "Width", AS_COUNT, NULL },
	{ "height", "Height", AS_COUNT, NULL },
	{ "frames", "Frames", AS_COUNT, NULL },
	{ "groups", "Groups", AS_COUNT, NULL },
	{ "link_frames", "Link frames", AS_COUNT, NULL },
	{ "packets", "Packets", AS_COUNT, NULL },
	{ "substreams", "Substreams", AS_COUNT, NULL },
	{ "frames_repeated", "Frames repeated", AS_COUNT, NULL },
	{ "frames_dropped", "Frames dropped", AS_COUNT, NULL },
	{ 0 },
};

static const struct field damage_fields[] = {
	{ "link_frames_lost", "link frames lost", AS_COUNT, "link_frames" },
	{ "packets_failed", "packets failed", AS_COUNT, "packets" },
	{ "substreams_cut", "substreams cut", AS_COUNT, "substreams" },
	{ "groups_lost", "groups lost", AS_COUNT, "groups" },
	{ "frames_repeated", "frames repeated", AS_COUNT, "frames" },
	{ "bytes_skipped", "bytes skipped", AS_COUNT, NULL },
	{ 0 },
};

static const struct field job_fields[] = {
	{ "id", "ID", AS_COUNT, NULL },
	{ "name", "NAME", AS_TEXT, NULL },
	{ "kind", "KIND", AS_TEXT, NULL },
	{ "owner", "UID", AS_COUNT, NULL },
	{ "state", "STATE", AS_TEXT, NULL },
	{ "progress", "DONE", AS_PERCENT, NULL },
	{ "frames", "FRAMES", AS_COUNT, NULL },
	{ "seconds", "SECONDS", AS_COUNT, NULL },
	{ "bitrate", "RATE", AS_BITRATE, NULL },
	{ "loss", "LOSS", AS_PERCENT, NULL },
	{ "concealed", "CONCEALED", AS_PERCENT, NULL },
	{ 0 },
};

void report_pipeline(FILE *stream, const json_t *report)
{
	const json_t *pipeline = json_object_get(report, "pipeline");

	if (json_object_size(pipeline))
		fputs("Pipeline\n", stream);
	list_print_members(stream, pipeline);
}

void report_list(FILE *stream, const struct field *fields, const json_t *report)
{
	AUTO_JSON json_t *plain = ranks_plain_copy(report, ranks_are_alone(report));

	list_print(stream, fields, plain);
	ranks_print(stream, report);
}

static bool has_no_pictures(const json_t *source)
{
	return !json_object_get(source, "width");
}

static void print_plain_table(FILE *stream, const struct field *fields, const json_t *rows,
			      bool (*is_alone)(const json_t *row))
{
	AUTO_JSON json_t *plain = json_array();
	json_t *row;
	size_t i;

	json_array_foreach (rows, i, row)
		json_array_append_new(plain, ranks_plain_copy(row, is_alone(row)));
	table_print(stream, fields, plain);
}

void report_encoding(FILE *stream, const json_t *report, UNUSED const struct invocation *call)
{
	const json_t *sources = json_object_get(report, "sources");

	report_pipeline(stream, report);
	report_list(stream, encoding_fields, report);
	if (json_array_size(sources) > 1) {
		fputc('\n', stream);
		print_plain_table(stream, source_fields, sources, has_no_pictures);
	}
}

void report_decoding(FILE *stream, const json_t *report, UNUSED const struct invocation *call)
{
	report_list(stream, decoding_fields, report);
}

void report_jobs(FILE *stream, const json_t *report, UNUSED const struct invocation *call)
{
	if (!json_array_size(report))
		fputs("No jobs.\n", stream);
	print_plain_table(stream, job_fields, report, ranks_are_alone_in_job);
}

void report_damage(const json_t *report)
{
	AUTO_JSON json_t *plain = ranks_plain_copy(report, ranks_are_alone(report));
	char line[512] = "";

	for (const struct field *field = damage_fields; field->key; field++) {
		const double count = json_get_real(plain, field->key);
		const double total = field->total ? json_get_real(plain, field->total) : 0;

		if (count <= 0)
			continue;
		text_append(line, sizeof(line), "%s%.0f", line[0] ? ", " : "", count);
		if (total > 0)
			text_append(line, sizeof(line), " of %.0f", total);
		text_append(line, sizeof(line), " %s", field->heading);
	}
	ranks_append_damage(line, sizeof(line), report);
	if (json_is_true(json_object_get(report, "truncated")))
		text_append_item(line, sizeof(line), "its end is missing");
	fflush(stdout); /* so that a shared log has the report first */
	print_message("the stream was damaged%s%s", line[0] ? ": " : "", line);
}
