/* wavemendctl channel: damages a stream as a link would. */
#include "ctl/job.h"
#include "ctl/options.h"
#include "ctl/ranks.h"
#include "ctl/table.h"

static const struct field fields[] = {
	{ "channel", "Channel", AS_TEXT, NULL },
	{ "seed", "Seed", AS_TEXT, NULL },
	{ "link_frames_lost", "Link frames lost", AS_COUNT, "link_frames" },
	{ "bits_flipped", "Bits flipped", AS_COUNT, "bits" },
	{ 0 },
};

static void print_channel(FILE *stream, const json_t *report, UNUSED const struct invocation *call)
{
	list_print(stream, fields, report);
	ranks_print(stream, report);
}

static int run_channel(const struct invocation *call, struct client *client, struct error *error)
{
	const struct job_request request = {
		.kind = "channel",
		.options = call->options,
		.inputs = call->operands,
		.input_count = 1,
		.output = call->operands[1],
	};

	return job_run_and_print(client, &request, print_channel, error);
}

const struct command command_channel = {
	.name = "channel",
	.operands = "IN.wvm OUT.wvm",
	.summary = "damage a stream as a link would",
	.details = "Passes a stream through a channel model. The same seed does the same damage.\n"
		   "\n"
		   "  wavemendctl channel clip.wvm noisy.wvm --channel bsc:ber=0.01 --seed 7\n",
	.min_operands = 2,
	.max_operands = 2,
	.options = JOB_CHANNEL,
	.run = run_channel,
};
