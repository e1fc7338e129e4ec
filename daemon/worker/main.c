/* wavemend-worker: the only program that runs plugin code. */
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "base/protocol.h"
#include "base/text.h"
#include "base/util.h"
#include "worker/examine.h"
#include "worker/scan.h"
#include "worker/serve.h"

#define EXIT_USAGE 2

static int usage(void)
{
	fputs("wavemend-worker is started by wavemendd, not by hand, except to debug a plugin:\n"
	      "  wavemend-worker --check FILE.so\n",
	      stderr);
	return EXIT_USAGE;
}

/* Libraries obey variables such as OPJ_NUM_THREADS, and a plugin must depend on no such thing. */
static void forget_environment(void)
{
	const char *level = getenv("WAVEMEND_CPU");
	AUTO_FREE char *kept = level ? strdup(level) : NULL;

	clearenv();
	if (kept)
		setenv("WAVEMEND_CPU", kept, 1);
}

int main(int argc, char **argv)
{
	bool sandbox = true, scan = false, hasty = false;
	int64_t threads = 0;

	if (argc == 3 && !strcmp(argv[1], "--check"))
		return examine_file(argv[2]) < 0;
	for (int i = 1; i < argc; i++) {
		if (!strcmp(argv[i], "--no-sandbox"))
			sandbox = false;
		else if (!strcmp(argv[i], "--scan"))
			scan = true;
		else if (!strcmp(argv[i], "--hasty"))
			hasty = true;
		else if (strcmp(argv[i], "--threads") != 0 || ++i == argc ||
			 !text_to_integer(argv[i], &threads))
			return usage();
	}
	if (!scan && (threads < 1 || threads > MAX_THREADS))
		return usage();
	spawn_follow_parent();
	forget_environment();
	/* Without running a module's destructors, which could only delay the end. */
	_exit((scan ? scan_run(WORKER_SOCKET_FD, WORKER_MODULE_FD, sandbox, hasty)
		    : serve_run(sandbox, threads)) < 0);
}
