/* wavemendctl send: codes video live, at its frame rate. */
#include "ctl/job.h"
#include "ctl/options.h"
#include "ctl/report.h"

static int run_send(const struct invocation *call, struct client *client, struct error *error)
{
	const struct job_request request = {
		.kind = "send",
		.options = call->options,
		.inputs = call->operands,
		.input_count = call->operand_count - 1,
		.output = call->operands[call->operand_count - 1],
		.link = LINK_OUTPUT,
	};

	return job_run_and_print(client, &request, report_encoding, error);
}

const struct command command_send = {
	.name = "send",
	.operands = "IN... udp://HOST:PORT",
	.summary = "send video live",
	.details =
		"Sends video, a film with its sound or an MPEG transport stream at its own pace,\n"
		"until it ends or is interrupted. IN can be a udp:// or rtp:// address to listen\n"
		"on, for a transport stream or any other datagrams.\n"
		"The URL can end in ?ttl=HOPS&iface=NAME, and a pipe, file or serial line can\n"
		"take its place. The link is neither encrypted nor authenticated.\n"
		"\n"
		"  wavemendctl send clip.y4m udp://127.0.0.1:5000 --loop --name tv\n"
		"  wavemendctl send udp://239.1.1.1:1234 udp://192.0.2.7:5000 --overhead 0.4\n",
	.min_operands = 2,
	.max_operands = SIZE_MAX,
	.options = JOB_SEND,
	.run = run_send,
};
