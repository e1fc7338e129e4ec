/* wavemend-worker: the only program that runs plugin code. */
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "base/protocol.h"
#include "base/util.h"
#include "worker/scan.h"

#define EXIT_USAGE 2

static int usage(void)
{
	fputs("wavemend-worker is started by wavemendd, not by hand\n", stderr);
	return EXIT_USAGE;
}

int main(int argc, char **argv)
{
	bool sandbox = true, scan = false;

	for (int i = 1; i < argc; i++) {
		if (!strcmp(argv[i], "--no-sandbox"))
			sandbox = false;
		else if (!strcmp(argv[i], "--scan"))
			scan = true;
		else
			return usage();
	}
	if (!scan)
		return usage();
	spawn_follow_parent();
	/* Without running a module's destructors, which could only delay the end. */
	_exit(scan_run(WORKER_SOCKET_FD, WORKER_MODULE_FD, sandbox) < 0);
}
