/* wavemendctl simulate: encode, channel and decode in one, with the quality measured. */
#include "ctl/job.h"
#include "ctl/options.h"
#include "ctl/ranks.h"
#include "ctl/report.h"
#include "ctl/table.h"

static const char *const planes[] = { "y", "u", "v" };

static const struct field link_fields[] = {
	{ "channel", "Channel", AS_TEXT, NULL },
	{ "runs", "Runs", AS_COUNT, NULL },
	{ "seed", "First seed", AS_TEXT, NULL },
	{ "frames", "Frames", AS_COUNT, NULL },
	{ "seconds", "Seconds", AS_FIXED, NULL },
	{ "overhead", "Overhead", AS_PERCENT, NULL },
	{ "bpp", "Bits a pixel", AS_REAL, NULL },
	{ "bitrate", "Bit rate", AS_BITRATE, NULL },
	{ "link_frames_lost", "Link frames lost", AS_COUNT, "link_frames" },
	{ "packets_failed", "Packets failed", AS_COUNT, "packets" },
	{ "packets_resent", "Packets resent", AS_COUNT, NULL },
	{ "substreams_cut", "Substreams cut", AS_COUNT, "substreams" },
	{ "groups_lost", "Groups lost", AS_COUNT, "groups" },
	{ "runs_exact", "Runs with no loss", AS_COUNT, "runs" },
	{ 0 },
};

static const struct field plane_fields[] = {
	{ "name", "SOURCE", AS_TEXT, NULL },	 { "plane", "PLANE", AS_TEXT, NULL },
	{ "mean", "MEAN PSNR", AS_FIXED, NULL }, { "worst", "WORST RUN", AS_FIXED, NULL },
	{ "mse", "MSE", AS_FIXED, NULL },	 { 0 },
};

static const struct field source_fields[] = {
	{ "name", "SOURCE", AS_TEXT, NULL },
	{ "bpp", "BPP", AS_REAL, NULL },
	{ "source_bpp", "VIDEO BPP", AS_REAL, NULL },
	{ "mse", "OVERALL MSE", AS_FIXED, NULL },
	{ "predicted_mse", "PREDICTED", AS_FIXED, NULL },
	{ "c1", "C1", AS_REAL, NULL },
	{ "c2", "C2", AS_REAL, NULL },
	{ "c", "C", AS_REAL, NULL },
	{ 0 },
};

static const struct field total_fields[] = {
	{ "mse", "Mean MSE", AS_FIXED, NULL },
	{ "psnr_of_mse", "Its PSNR", AS_FIXED, NULL },
	{ 0 },
};

static const struct field gain_fields[] = {
	{ "quality_db", "Quality gain in dB", AS_FIXED, NULL },
	{ "variance", "Variance gain", AS_PERCENT, NULL },
	{ 0 },
};

static const struct field frame_fields[] = {
	{ "name", "SOURCE", AS_TEXT, NULL }, { "frame", "FRAME", AS_COUNT, NULL },
	{ "y", "Y PSNR", AS_FIXED, NULL },   { "u", "U PSNR", AS_FIXED, NULL },
	{ "v", "V PSNR", AS_FIXED, NULL },   { 0 },
};

static json_t *plane_of(const json_t *source, size_t plane)
{
	return json_object_get(json_object_get(source, "psnr"), planes[plane]);
}

static void add_plane_rows(json_t *rows, const json_t *source)
{
	for (size_t p = 0; p < ARRAY_SIZE(planes) && plane_of(source, p); p++) {
		json_t *row = json_pack("{ss ss}", "name", json_get_string(source, "name"), "plane",
					planes[p]);

		json_object_update(row, plane_of(source, p));
		json_array_append_new(rows, row);
	}
}

static void add_frame_rows(json_t *rows, const json_t *source)
{
	const size_t frames = json_array_size(json_object_get(plane_of(source, 0), "frames"));

	for (size_t i = 0; i < frames; i++) {
		json_t *row = json_pack("{ss sI}", "name", json_get_string(source, "name"), "frame",
					(json_int_t)i);

		for (size_t p = 0; p < ARRAY_SIZE(planes); p++)
			json_object_set(
				row, planes[p],
				json_array_get(json_object_get(plane_of(source, p), "frames"), i));
		json_array_append_new(rows, row);
	}
}

static void print_rows(FILE *stream, const struct field *fields, const json_t *sources,
		       void (*add_rows)(json_t *rows, const json_t *source))
{
	AUTO_JSON json_t *rows = json_array();

	for (size_t i = 0; i < json_array_size(sources); i++)
		add_rows(rows, json_array_get(sources, i));
	fputc('\n', stream);
	table_print(stream, fields, rows);
}

static void print_simulation(FILE *stream, const json_t *report, const struct invocation *call)
{
	const json_t *sources = json_object_get(report, "sources");

	report_pipeline(stream, report);
	report_list(stream, link_fields, report);
	if (ranks_are_alone(report))
		return;
	fputc('\n', stream);
	table_print(stream, source_fields, sources);
	if (json_array_size(sources) > 1)
		list_print(stream, total_fields, report);
	list_print(stream, gain_fields, json_object_get(report, "gains"));
	print_rows(stream, plane_fields, sources, add_plane_rows);
	if (has_setting(call, "per-frame"))
		print_rows(stream, frame_fields, sources, add_frame_rows);
}

static int run_simulate(const struct invocation *call, struct client *client, struct error *error)
{
	const struct job_request request = {
		.kind = "simulate",
		.options = call->options,
		.inputs = call->operands,
		.input_count = call->operand_count,
		.output = setting(call, "output"),
		.picture = setting(call, "picture"),
		.output_is_video = true,
	};

	return job_run_and_print(client, &request, print_simulation, error);
}

const struct command command_simulate = {
	.name = "simulate",
	.operands = "IN...",
	.summary = "measure quality over a channel",
	.details =
		"Encodes, damages and decodes, and reports the PSNR in dB; 100 means lossless.\n"
		"Of a transport stream or of sound, it reports how much of each rank survived.\n"
		"The protection is designed for --channel unless --design names another.\n"
		"\n"
		"  wavemendctl simulate clip.y4m --profile erc --channel bsc:ber=0.01 --runs 10\n",
	.min_operands = 1,
	.max_operands = SIZE_MAX,
	.options = JOB_SIMULATE | OPTIONS_SIMULATE,
	.run = run_simulate,
};
