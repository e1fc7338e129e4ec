/* wavemendctl decode: a stream, however damaged, to video. */
#include "ctl/job.h"
#include "ctl/options.h"
#include "ctl/report.h"

static int run_decode(const struct invocation *call, struct client *client, struct error *error)
{
	const struct job_request request = {
		.kind = "decode",
		.options = call->options,
		.inputs = call->operands,
		.input_count = 1,
		.output = call->operands[1],
		.output_is_video = true,
	};

	return job_run_and_print(client, &request, report_decoding, error);
}

const struct command command_decode = {
	.name = "decode",
	.operands = "IN.wvm OUT",
	.summary = "turn a stream back into video",
	.details =
		"Decodes what can be had from a stream, and sums up any damage on standard error.\n"
		"OUT can end in .y4m, .pgm or .yuv, or for sound too in .mkv, .nut or .ts. Under\n"
		"any other name, video is Y4M, video with sound is Matroska, and a transport\n"
		"stream is itself.\n"
		"The stream names its own algorithms; options override only a decoder's choices.\n"
		"\n"
		"  wavemendctl decode noisy.wvm out.y4m --conceal directional\n",
	.min_operands = 2,
	.max_operands = 2,
	.options = JOB_DECODE,
	.run = run_decode,
};
