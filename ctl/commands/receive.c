/* wavemendctl receive: decodes a live stream at a steady cadence. */
#include "ctl/job.h"
#include "ctl/options.h"
#include "ctl/report.h"

static int run_receive(const struct invocation *call, struct client *client, struct error *error)
{
	const struct job_request request = {
		.kind = "receive",
		.options = call->options,
		.inputs = call->operands,
		.input_count = 1,
		.output = call->operands[1],
		.output_is_video = true,
		.link = LINK_INPUT,
	};

	return job_run_and_print(client, &request, report_decoding, error);
}

const struct command command_receive = {
	.name = "receive",
	.operands = "udp://ADDR:PORT OUT",
	.summary = "receive video live",
	.details =
		"Listens on a local address or joins a multicast group (?iface=NAME), and writes\n"
		"what comes until it is interrupted. A pipe or file can take the URL's place.\n"
		"OUT is as for decode, or a udp:// or rtp:// address for a transport stream or\n"
		"datagrams. The link is neither encrypted nor authenticated.\n"
		"\n"
		"  wavemendctl receive udp://127.0.0.1:5000 - | ffplay -\n"
		"  wavemendctl receive udp://:5000 rtp://239.1.1.1:1234\n",
	.min_operands = 2,
	.max_operands = 2,
	.options = JOB_RECEIVE,
	.run = run_receive,
};
