/* The options that stay with this program, and their place among those of jobs. */
#include "ctl/options.h"

static const struct option_info command_options[] = {
	{ .name = "output",
	  .placeholder = "FILE",
	  .help = "keep what was decoded",
	  .takers = OPTIONS_SIMULATE },
	{ .name = "picture",
	  .placeholder = "FILE.png",
	  .help = "draw source, unconcealed and concealed",
	  .takers = OPTIONS_SIMULATE },
	{ .name = "per-frame", .help = "add a row for each frame", .takers = OPTIONS_SIMULATE },
	{ .name = "vary",
	  .placeholder = "KEY=VALUES",
	  .help = "what to step through; repeatable",
	  .takers = OPTIONS_SWEEP,
	  .repeat = REPEAT_COLLECTS },
	{ .name = "compare",
	  .placeholder = "'LABEL: OPTIONS'",
	  .help = "a pipeline to measure; repeatable",
	  .takers = OPTIONS_SWEEP,
	  .repeat = REPEAT_COLLECTS },
	{ .name = "csv", .help = "report as comma-separated values", .takers = OPTIONS_PLOT },
	{ .name = "plot",
	  .placeholder = "FILE",
	  .help = "draw a .svg or .png with gnuplot",
	  .takers = OPTIONS_PLOT },
	{ .name = "wait", .help = "return at the first new picture", .takers = OPTIONS_TUNE },
};

static const struct option_info general_options[] = {
	{ .name = "json", .help = "report as JSON", .takers = OPTIONS_GENERAL },
	{ .name = "system", .help = "use the daemon on the system bus", .takers = OPTIONS_GENERAL },
	{ .name = "user", .help = "use the daemon on the user bus", .takers = OPTIONS_GENERAL },
	{ .name = "private",
	  .help = "start a daemon for this command alone",
	  .takers = OPTIONS_GENERAL },
	{ .name = "plugin-dir",
	  .placeholder = "DIR",
	  .help = "more plugins; repeatable, implies --private",
	  .takers = OPTIONS_GENERAL,
	  .repeat = REPEAT_COLLECTS },
	{ .name = "no-sandbox",
	  .help = "leave plugins unconfined; implies --private",
	  .takers = OPTIONS_GENERAL },
	{ .name = "help", .help = "show this help", .takers = OPTIONS_GENERAL },
	{ .name = "version", .help = "show the version", .takers = OPTIONS_GENERAL },
};

/* A command's own options come before those that say how its job runs, of which this is the
 * first. */
#define FIRST_RUNNING_OPTION "loop"

const struct option_info *option_at(size_t index)
{
	const size_t split = job_option_find(FIRST_RUNNING_OPTION) - job_options;
	const struct {
		const struct option_info *options;
		size_t count;
	} parts[] = {
		{ job_options, split },
		{ command_options, ARRAY_SIZE(command_options) },
		{ job_options + split, job_option_count - split },
		{ general_options, ARRAY_SIZE(general_options) },
	};

	for (size_t i = 0; i < ARRAY_SIZE(parts); index -= parts[i++].count)
		if (index < parts[i].count)
			return &parts[i].options[index];
	return NULL;
}

bool option_is_in(const struct option_info *option, uint32_t sets)
{
	/* A tune is no kind of job, but passes this option on to one. */
	if (sets & OPTIONS_TUNE && !strcmp(option->name, "source"))
		return true;
	return option->takers & ~option->bus_only & sets;
}

bool option_applies(const struct option_info *option, const struct command *command)
{
	return option_is_in(option, OPTIONS_GENERAL | (command ? command->options : 0));
}

bool option_is_for_job(const struct option_info *option)
{
	return option->takers & JOBS_ALL;
}

const char *option_kind(const char *name)
{
	const struct option_info *option = job_option_find(name);

	return option ? option->algorithm : NULL;
}
