/* wavemendctl info: what a stream holds. */
#include "ctl/job.h"
#include "ctl/options.h"
#include "ctl/ranks.h"
#include "link/content.h"

static const struct field stream_fields[] = {
	{ "version", "Format version", AS_COUNT, NULL },
	{ "latency", "Latency in seconds", AS_REAL, NULL },
	{ "soft", "Soft values", AS_TEXT, NULL },
	{ "bytes", "Bytes", AS_COUNT, NULL },
	{ "bytes_skipped", "Bytes skipped", AS_COUNT, NULL },
	{ "link_frames", "Link frames", AS_COUNT, NULL },
	{ "truncated", "Cut short", AS_TEXT, NULL },
	{ 0 },
};

static const struct field source_fields[] = {
	{ "source", "Source", AS_COUNT, NULL },
	{ "payload", "Payload", AS_TEXT, NULL },
	{ "seconds", "Seconds", AS_FIXED, NULL },
	{ "width", "Width", AS_COUNT, NULL },
	{ "height", "Height", AS_COUNT, NULL },
	{ "format", "Pixel format", AS_TEXT, NULL },
	{ "fps", "Frames a second", AS_REAL, NULL },
	{ "frames", "Frames", AS_COUNT, NULL },
	{ "groups_lost", "Groups lost", AS_COUNT, "groups" },
	{ "link_frames_lost", "Link frames lost", AS_COUNT, NULL },
	{ "bytes", "Bytes", AS_COUNT, NULL },
	{ "header_bytes", "  in headers", AS_COUNT, "bytes" },
	{ "source_bytes", "  in coded video", AS_COUNT, "bytes" },
	{ "coded_both", "  in video + sound", AS_COUNT, "bytes" },
	{ "coded_payload", "  in the payload", AS_COUNT, "bytes" },
	{ "bpp", "Bits a pixel", AS_REAL, NULL },
	{ "bitrate", "Bit rate", AS_BITRATE, NULL },
	{ 0 },
};

static const struct field segment_fields[] = {
	{ "width", "  width", AS_COUNT, NULL },
	{ "height", "  height", AS_COUNT, NULL },
	{ "format", "  pixel format", AS_TEXT, NULL },
	{ "fps", "  frames a second", AS_REAL, NULL },
	{ "substreams", "  substreams", AS_COUNT, NULL },
	{ 0 },
};

static void print_segment(FILE *stream, const json_t *segment, bool is_payload)
{
	AUTO_JSON json_t *plain = ranks_plain_copy(segment, is_payload);
	const double first = json_get_real(segment, "first_frame");

	if (is_payload)
		fprintf(stream, "From %.2f s\n", first / PAYLOAD_UNIT_RATE);
	else
		fprintf(stream, "From frame %.0f\n", first);
	list_print(stream, segment_fields, plain);
	list_print_members(stream, json_object_get(segment, "pipeline"));
}

static void print_source(FILE *stream, const json_t *source)
{
	const bool is_payload = ranks_are_alone(source);
	AUTO_JSON json_t *plain = ranks_plain_copy(source, is_payload);
	json_t *segment;
	size_t i;

	if (json_object_get(source, "payload")) {
		json_object_set(plain, is_payload ? "coded_payload" : "coded_both",
				json_object_get(source, "source_bytes"));
		json_object_del(plain, "source_bytes");
	}
	list_print(stream, source_fields, plain);
	ranks_print(stream, source);
	if (is_payload)
		fputc('\n', stream);
	json_array_foreach (json_object_get(source, "segments"), i, segment)
		print_segment(stream, segment, is_payload);
}

static void print_info(FILE *stream, const json_t *report, UNUSED const struct invocation *call)
{
	json_t *source;
	size_t i;

	list_print(stream, stream_fields, report);
	json_array_foreach (json_object_get(report, "sources"), i, source) {
		fputc('\n', stream);
		print_source(stream, source);
	}
}

static int run_info(const struct invocation *call, struct client *client, struct error *error)
{
	const struct job_request request = {
		.kind = "info",
		.options = call->options,
		.inputs = call->operands,
		.input_count = 1,
	};

	return job_run_and_print(client, &request, print_info, error);
}

const struct command command_info = {
	.name = "info",
	.operands = "IN.wvm",
	.summary = "describe a stream",
	.details =
		"Reads a stream's headers and shows each source's format, rate and pipeline, and\n"
		"where they change.\n",
	.min_operands = 1,
	.max_operands = 1,
	.options = JOB_INFO,
	.run = run_info,
};
