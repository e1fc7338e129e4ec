/* wavemendctl encode: video to a protected stream. */
#include "ctl/job.h"
#include "ctl/options.h"
#include "ctl/report.h"

static int run_encode(const struct invocation *call, struct client *client, struct error *error)
{
	const struct job_request request = {
		.kind = "encode",
		.options = call->options,
		.inputs = call->operands,
		.input_count = call->operand_count - 1,
		.output = call->operands[call->operand_count - 1],
	};

	return job_run_and_print(client, &request, report_encoding, error);
}

const struct command command_encode = {
	.name = "encode",
	.operands = "IN... OUT.wvm",
	.summary = "code video into a protected stream",
	.details = "Codes Y4M, PGM or raw video, or a film such as MP4 with its sound, into link\n"
		   "frames. An MPEG transport stream goes untouched, with profile tv. Several\n"
		   "inputs share one budget. '-' is standard input or output.\n"
		   "\n"
		   "  wavemendctl encode clip.y4m clip.wvm --bitrate 2M --design erasure:loss=0.1\n"
		   "  wavemendctl encode tv.ts tv.wvm --overhead 0.4\n",
	.min_operands = 2,
	.max_operands = SIZE_MAX,
	.options = JOB_ENCODE,
	.run = run_encode,
};
