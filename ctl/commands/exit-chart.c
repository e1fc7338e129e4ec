/* wavemendctl exit-chart: what the FEC and the source model teach each other. */
#include "ctl/job.h"
#include "ctl/options.h"
#include "ctl/plot.h"
#include "ctl/print.h"
#include "ctl/report.h"
#include "ctl/table.h"

#define PLOTTED_PLANES 3 /* every other one, from the most significant */

/* The paper's set-up, with enough frames for the temporal terms to settle. */
static const char *const presets[][2] = {
	{ "profile", "uncompressed" },
	{ "channel", "awgn:ebn0=0" },
	{ "gof", "4" },
};

static const struct field setup_fields[] = {
	{ "channel", "Channel", AS_TEXT, NULL },
	{ "frame", "Frame", AS_COUNT, NULL },
	{ 0 },
};

static const struct field point_fields[] = {
	{ "curve", "CURVE", AS_TEXT, NULL },
	{ "bit_plane", "BIT PLANE", AS_TEXT, NULL },
	{ "prior", "PRIOR", AS_REAL, NULL },
	{ "extrinsic", "EXTRINSIC", AS_REAL, NULL },
	{ 0 },
};

static void add_rows(json_t *rows, const json_t *owner, const char *curve)
{
	json_t *point;
	size_t i;

	json_array_foreach (json_object_get(owner, curve), i, point) {
		json_t *row = json_pack("{ss sO*}", "curve", curve, "bit_plane",
					json_object_get(owner, "bit_plane"));

		json_object_update(row, point);
		json_array_append_new(rows, row);
	}
}

static void print_chart(FILE *stream, const json_t *report, const struct invocation *call)
{
	AUTO_JSON json_t *rows = json_array();
	json_t *plane;
	size_t i;

	add_rows(rows, report, "fec");
	json_array_foreach (json_object_get(report, "bit_planes"), i, plane) {
		add_rows(rows, plane, "model");
		add_rows(rows, plane, "trajectory");
	}
	if (has_setting(call, "csv")) {
		table_print_csv(stream, point_fields, rows);
		return;
	}
	report_pipeline(stream, report);
	list_print(stream, setup_fields, report);
	fputc('\n', stream);
	table_print(stream, point_fields, rows);
}

/* The model's axes are swapped, since its output is the FEC's input. The trajectory is a staircase:
 * up for the FEC, across for the model. */
static void plot_bit_plane(struct plot *plot, const json_t *plane)
{
	const int number = (int)json_get_integer(plane, "bit_plane");
	double height = 0;
	char label[64];
	json_t *point;
	size_t i;

	snprintf(label, sizeof(label), "model, bit plane %d", number);
	json_array_foreach (json_object_get(plane, "model"), i, point)
		plot_add(plot, label, json_get_real(point, "extrinsic"),
			 json_get_real(point, "prior"), 0);
	snprintf(label, sizeof(label), "trajectory, bit plane %d", number);
	json_array_foreach (json_object_get(plane, "trajectory"), i, point) {
		plot_add(plot, label, json_get_real(point, "prior"), height, 0);
		height = json_get_real(point, "extrinsic");
		plot_add(plot, label, json_get_real(point, "prior"), height, 0);
	}
}

static int draw_chart(struct plot *plot, const json_t *report, const struct invocation *call,
		      struct error *error)
{
	const json_t *planes = json_object_get(report, "bit_planes");
	json_t *point;
	size_t i;

	plot->title = basename(call->operands[0]);
	plot->x_label = "information from the model to the FEC (bits)";
	plot->y_label = "information from the FEC to the model (bits)";
	json_array_foreach (json_object_get(report, "fec"), i, point)
		plot_add(plot, "FEC", json_get_real(point, "prior"),
			 json_get_real(point, "extrinsic"), 0);
	for (i = 0; i < PLOTTED_PLANES && 2 * i < json_array_size(planes); i++)
		plot_bit_plane(plot, json_array_get(planes, 2 * i));
	return plot_draw(plot, error);
}

static int run_exit_chart(const struct invocation *call, struct client *client, struct error *error)
{
	AUTO_JSON json_t *options = json_copy(call->options), *report = NULL;
	AUTO_PLOT struct plot plot = PLOT_EMPTY;
	const char *plot_path = setting(call, "plot");
	const struct job_request request = {
		.kind = "exit-chart",
		.options = options,
		.inputs = call->operands,
		.input_count = call->operand_count,
	};
	int r = 0;

	if (has_setting(call, "csv") && has_setting(call, "json"))
		return fail(error, ERROR_OPTION, "choose one of --csv and --json");
	for (size_t i = 0; i < ARRAY_SIZE(presets); i++)
		if (!json_object_get(options, presets[i][0]))
			json_object_set_new(options, presets[i][0], json_string(presets[i][1]));
	if (plot_path)
		r = plot_open(&plot, plot_path, call->operands, call->operand_count, error);
	if (r >= 0)
		r = job_run(client, &request, &report, error);
	if (r < 0)
		return r;
	print_report(stdout, report, call, print_chart);
	return plot_path ? draw_chart(&plot, report, call, error) : 0;
}

const struct command command_exit_chart = {
	.name = "exit-chart",
	.operands = "IN",
	.summary = "chart iterative decoding",
	.details =
		"Measures the extrinsic information transfer of the FEC and of the source model,\n"
		"and the trajectory of real decoding, on the luma of the first group's last "
		"frame.\n"
		"The defaults are --profile uncompressed --channel awgn:ebn0=0 --gof 4.\n"
		"\n"
		"  wavemendctl exit-chart clip.y4m --mrf pixel --plot exit.svg\n",
	.min_operands = 1,
	.max_operands = 1,
	.options = JOB_EXIT_CHART | OPTIONS_PLOT,
	.run = run_exit_chart,
};
