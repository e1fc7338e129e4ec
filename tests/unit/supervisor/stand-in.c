/* Takes the place of wavemend-job and wavemend-worker, so that a test can play their parts. */
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "base/message.h"
#include "base/protocol.h"

/* The "module" is the answer to give, as JSON. It may also say how to end. */
static int scan(void)
{
	char text[4096];
	const ssize_t size = pread(WORKER_MODULE_FD, text, sizeof(text), 0);
	AUTO_JSON json_t *answer = json_loadb(text, MAX(size, 0), 0, NULL);
	const int signal = (int)json_get_integer(answer, "signal");

	usleep(json_get_integer(answer, "microseconds"));
	if (signal)
		raise(signal);
	return answer &&
	       message_send(WORKER_SOCKET_FD, "scanned", json_incref(answer), NULL, 0) < 0;
}

/* Hands the job's sockets to the test, and lives until the test hangs up. */
static int job(void)
{
	const struct sockaddr_un address = { AF_UNIX, "stage" };
	AUTO_CLOSE int stage = socket(AF_UNIX, SOCK_SEQPACKET, 0);
	char nothing;

	if (stage < 0 || connect(stage, (const struct sockaddr *)&address, sizeof(address)) < 0 ||
	    message_send(stage, "job", json_pack("{si}", "pid", getpid()),
			 (int[]){ JOB_CONTROL_FD, JOB_REGISTRY_FD }, 2) < 0)
		return EXIT_FAILURE;
	close(JOB_CONTROL_FD);
	close(JOB_REGISTRY_FD);
	return read(stage, &nothing, 1) != 0;
}

int main(int argc, char **argv)
{
	spawn_follow_parent();
	return strcmp(argv[argc - 1], "--scan") ? job() : scan();
}
