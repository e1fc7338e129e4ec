/* wavemendctl sweep: a simulate job for each point of a grid. */
#include <sys/stat.h>

#include "ctl/job.h"
#include "ctl/options.h"
#include "ctl/query.h"
#include "ctl/sweep-report.h"
#include "ctl/table.h"

struct sweep {
	struct grid grid;
	json_t *profiles;
	json_t *algorithms;
	json_t *rows;
};

static void sweep_release(struct sweep *sweep)
{
	grid_release(&sweep->grid);
	json_decref(sweep->profiles);
	json_decref(sweep->algorithms);
	json_decref(sweep->rows);
}

static int check_usage(const struct invocation *call, struct error *error)
{
	if (has_setting(call, "csv") && has_setting(call, "json"))
		return fail(error, ERROR_OPTION, "choose one of --csv and --json");
	for (size_t i = 0; i < call->operand_count; i++) {
		const char *path = call->operands[i];
		const bool dash = !strcmp(path, "-");
		struct stat status;

		if (!dash && stat(path, &status) < 0)
			return fail(error, ERROR_IO, "%s: %m", path);
		if (dash || !S_ISREG(status.st_mode))
			return fail(
				error, ERROR_OPTION,
				"%s: a sweep reads its input once for each point, so it must be "
				"a regular file",
				path);
	}
	return 0;
}

static int measure_point(struct sweep *sweep, struct client *client, size_t index,
			 struct error *error)
{
	const struct invocation *call = client->call;
	AUTO_JSON json_t *point = grid_point(&sweep->grid, index);
	AUTO_JSON json_t *options = json_copy(call->options), *report = NULL;
	char label[64], place[256] = "";
	const struct job_request request = {
		.kind = "simulate",
		.label = label,
		.options = options,
		.inputs = call->operands,
		.input_count = call->operand_count,
	};
	int r = grid_apply(&sweep->grid, point, sweep->profiles, sweep->algorithms, options, error);

	snprintf(label, sizeof(label), "point %zu of %zu", index + 1, sweep->grid.points);
	if (r >= 0)
		r = job_run(client, &request, &report, error);
	if (r < 0) {
		value_append(place, sizeof(place), point);
		return error_prefix(error, "at %s", place);
	}
	sweep_add_rows(sweep->rows, point, report);
	return 0;
}

static int run_sweep(const struct invocation *call, struct client *client, struct error *error)
{
	CLEANUP(sweep_release) struct sweep sweep = { .rows = json_array() };
	AUTO_PLOT struct plot plot = PLOT_EMPTY;
	const char *plot_path = setting(call, "plot");
	int r = grid_parse(&sweep.grid, call, error);

	if (r >= 0)
		r = check_usage(call, error);
	if (r >= 0 && plot_path)
		r = plot_open(&plot, plot_path, call->operands, call->operand_count, error);
	if (r >= 0)
		r = query_profiles(client, &sweep.profiles, error);
	if (r >= 0)
		r = query_algorithms(client, &sweep.algorithms, error);
	for (size_t i = 0; r >= 0 && i < sweep.grid.points; i++)
		r = measure_point(&sweep, client, i, error);

	/* What was measured before a failure or an interrupt may have taken hours. */
	if (json_array_size(sweep.rows))
		sweep_print(&sweep.grid, sweep.rows, call);
	return r >= 0 && plot_path ? sweep_draw(&plot, &sweep.grid, sweep.rows, call, error) : r;
}

const struct command command_sweep = {
	.name = "sweep",
	.operands = "IN...",
	.summary = "vary options and compare pipelines",
	.details =
		"Simulates each pipeline at each combination of the varied values, and reports\n"
		"luma PSNR with its 95% confidence interval over --runs, or how much of each rank\n"
		"of a payload survived. A KEY is an option, such as bpp or overhead, or an\n"
		"algorithm's parameter, such as channel.ber. VALUES are separated by commas, and\n"
		"each may be a range FROM:TO or FROM:STEP:TO.\n"
		"\n"
		"  wavemendctl sweep clip.y4m --channel erasure --vary channel.loss=0:0.1:0.5 \\\n"
		"      --compare 'plain: --erasure none' --compare 'pet: --erasure pet' \\\n"
		"      --runs 20 --plot loss.svg\n",
	.min_operands = 1,
	.max_operands = SIZE_MAX,
	.options = JOB_SIMULATE | OPTIONS_SWEEP | OPTIONS_PLOT,
	.run = run_sweep,
};
