/* The table of options. The job checks the values of those that are its own. */
#include "ctl/options.h"

const struct option_info option_table[] = {
	{ "profile", "NAME", OPTIONS_ALGORITHMS, FOR_JOB, "start from this set of options" },
	{ "bpp", "BITS", OPTIONS_CODING, FOR_JOB, "budget in bits a luma pixel, or unlimited" },
	{ "bitrate", "RATE", OPTIONS_CODING, FOR_JOB, "budget in bits a second, such as 4M" },
	{ "gof", "FRAMES", OPTIONS_CODING, FOR_JOB, "frames in a group" },
	{ "frame-size", "BYTES", OPTIONS_CODING, FOR_JOB, "size of a link frame" },
	{ "design", "SPEC", OPTIONS_CODING, FOR_JOB_CHAIN, "channel to protect for; repeatable" },
	{ "joint", "MODE", OPTIONS_CODING, FOR_JOB, "share bits over: none, sources, time, both" },
	{ "window", "GROUPS", OPTIONS_CODING, FOR_JOB, "look-ahead for sharing over time" },
	{ "size", "WxH", OPTIONS_CODING, FOR_JOB, "picture size of raw input" },
	{ "format", "NAME", OPTIONS_CODING, FOR_JOB, "pixel format of raw input" },
	{ "fps", "RATE", OPTIONS_CODING, FOR_JOB, "frame rate of raw input" },

	{ "transform", "SPEC", OPTIONS_ALGORITHMS, FOR_JOB, "frames to coefficients" },
	{ "partitioner", "SPEC", OPTIONS_ALGORITHMS, FOR_JOB, "coefficients to substreams" },
	{ "entropy", "SPEC", OPTIONS_ALGORITHMS, FOR_JOB, "substreams to bytes" },
	{ "allocator", "SPEC", OPTIONS_CODING, FOR_JOB, "how the budget is spent" },
	{ "erasure", "SPEC", OPTIONS_ALGORITHMS, FOR_JOB, "repair across link frames" },
	{ "fec", "SPEC", OPTIONS_ALGORITHMS, FOR_JOB, "repair inside a packet" },
	{ "noisy-fec", "SPEC", OPTIONS_CODING, FOR_JOB, "the fec if the design flips bits" },
	{ "conceal", "SPEC", OPTIONS_ALGORITHMS, FOR_JOB, "estimate of what was lost" },
	{ "mrf", "SPEC", OPTIONS_ALGORITHMS, FOR_JOB, "picture model for iterative decoding" },
	{ "channel", "SPEC", OPTIONS_CHANNEL, FOR_JOB_CHAIN, "damage to do; repeatable" },

	{ "source", "N", OPTIONS_SELECTION, FOR_JOB, "programme to decode, from 1" },
	{ "drop-substream", "N", OPTIONS_SELECTION, FOR_JOB_LIST,
	  "discard it, from 1; repeatable" },
	{ "container", "NAME", OPTIONS_SELECTION, FOR_JOB,
	  "y4m, pgm, raw, or the same as the source" },
	{ "runs", "N", OPTIONS_TRIALS, FOR_JOB, "trials, each with the next seed" },
	{ "arq", NULL, OPTIONS_TRIALS, FOR_JOB, "resend failed packets out of the same budget" },
	{ "output", "FILE", OPTIONS_SIMULATE, FOR_CLIENT, "keep the decoded video" },
	{ "picture", "FILE.png", OPTIONS_SIMULATE, FOR_CLIENT,
	  "draw source, unconcealed and concealed" },
	{ "per-frame", NULL, OPTIONS_SIMULATE, FOR_CLIENT, "add a row for each frame" },
	{ "vary", "KEY=VALUES", OPTIONS_SWEEP, FOR_CLIENT_LIST,
	  "what to step through; repeatable" },
	{ "compare", "'LABEL: OPTIONS'", OPTIONS_SWEEP, FOR_CLIENT_LIST,
	  "a pipeline to measure; repeatable" },
	{ "csv", NULL, OPTIONS_PLOT, FOR_CLIENT, "report as comma-separated values" },
	{ "plot", "FILE", OPTIONS_PLOT, FOR_CLIENT, "draw a .svg or .png with gnuplot" },

	{ "loop", NULL, OPTIONS_SEND, FOR_JOB, "start the input again when it ends" },
	{ "timeout", "SECONDS", OPTIONS_RECEIVE, FOR_JOB, "end after this long a silence" },
	{ "detach", NULL, OPTIONS_LIVE, FOR_JOB, "leave the job with the daemon; print its id" },
	{ "name", "JOB", OPTIONS_JOB, FOR_JOB, "what to call the job" },
	{ "seed", "N", OPTIONS_JOB, FOR_JOB, "seed of everything random" },
	{ "threads", "N", OPTIONS_JOB, FOR_JOB, "threads to work with" },
	{ "hang-timeout", "SECONDS", OPTIONS_JOB | OPTIONS_CHECK, FOR_JOB,
	  "when a silent plugin counts as hung" },

	{ "json", NULL, OPTIONS_GENERAL, FOR_CLIENT, "report as JSON" },
	{ "system", NULL, OPTIONS_GENERAL, FOR_CLIENT, "use the daemon on the system bus" },
	{ "user", NULL, OPTIONS_GENERAL, FOR_CLIENT, "use the daemon on the user bus" },
	{ "private", NULL, OPTIONS_GENERAL, FOR_CLIENT, "start a daemon for this command alone" },
	{ "plugin-dir", "DIR", OPTIONS_GENERAL, FOR_CLIENT_LIST,
	  "more plugins; repeatable, implies --private" },
	{ "no-sandbox", NULL, OPTIONS_GENERAL, FOR_CLIENT,
	  "leave plugins unconfined; implies --private" },
	{ "help", NULL, OPTIONS_GENERAL, FOR_CLIENT, "show this help" },
	{ "version", NULL, OPTIONS_GENERAL, FOR_CLIENT, "show the version" },
	{ 0 },
};

const struct option_info *option_find(const char *name)
{
	for (const struct option_info *option = option_table; option->name; option++)
		if (!strcmp(option->name, name))
			return option;
	return NULL;
}

bool option_applies(const struct option_info *option, const struct command *command)
{
	return option->set & (OPTIONS_GENERAL | (command ? command->options : 0));
}

bool option_is_for_job(const struct option_info *option)
{
	return option->use != FOR_CLIENT && option->use != FOR_CLIENT_LIST;
}
