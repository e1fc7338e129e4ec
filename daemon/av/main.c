/* wavemend-av: the only program that runs libavformat, to read a container or to write one. */
#include <libavutil/log.h>
#include <stdio.h>
#include <string.h>

#include "av/mux.h"
#include "av/units.h"
#include "av/wire.h"
#include "base/text.h"
#include "base/util.h"
#include "worker/sandbox.h"

#define EXIT_USAGE 2

/* For the libraries' code, which Debian's FFmpeg has a great deal of. */
#define BASE_ADDRESSES (512u << 20)

static void confine(uint64_t memory)
{
	struct error error;

	if (sandbox_limit_memory(BASE_ADDRESSES + memory, &error) < 0 || sandbox_enter(&error) < 0)
		wire_fail(0, "%s", error.message);
}

int main(int argc, char **argv)
{
	const bool sandbox = argc != 4 || strcmp(argv[3], "--no-sandbox") != 0;
	struct av_record request;
	int64_t memory;

	if (argc != (sandbox ? 3 : 4) || strcmp(argv[1], "--memory") != 0 ||
	    !text_to_integer(argv[2], &memory) || memory < 0) {
		fputs(AV_PROGRAM " is started by wavemend's jobs, not by hand\n", stderr);
		return EXIT_USAGE;
	}
	spawn_follow_parent();
	clearenv();
	av_log_set_level(AV_LOG_QUIET);
	if (sandbox)
		confine(memory);
	request = wire_receive();
	if (request.type == AV_DEMUX) {
		struct av_input input;

		wire_read(&input, sizeof(input));
		do
			units_send_all(&input);
		while (wire_receive().type == AV_REWIND);
	} else {
		struct av_output output;

		wire_read(&output, sizeof(output));
		mux_serve(&output);
	}
	_exit(EXIT_SUCCESS);
}
