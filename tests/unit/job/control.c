/* Tunes, from the supervisor's socket to the main thread. */
#include "job/control.h"

#include <fcntl.h>

#include "base/protocol.h"
#include "tests/unit/job/rig.h"

__typeof__(message_receive) really_receive __asm__("__real_message_receive");
__typeof__(message_receive) receive_order __asm__("__wrap_message_receive");

static struct control control;
static int ends[2]; /* the supervisor's, and the job's */

/* The test runner has its own use for the number of a job's control socket. */
int receive_order(int socket, struct message *message)
{
	return really_receive(socket == JOB_CONTROL_FD ? ends[1] : socket, message);
}

static void start(void)
{
	struct error error;

	cr_assert_eq(message_socket_pair(ends), 0);
	control_init(&control, "receive", true);
	assert_ok(control_listen(&control, &error));
}

TestSuite(control, .init = start, .timeout = 60);

static void order(const char *path, int flags, const char *key, const char *value)
{
	AUTO_CLOSE int fd = open(path, flags | O_CLOEXEC);

	cr_assert_eq(message_send(ends[0], "tune",
				  json_pack("{ss s{ss*}}", "name", "news", "options", key, value),
				  &fd, 1),
		     0);
	control_wait(&control, INFINITY);
}

Test(control, hands_over_a_tune_once_with_its_descriptor)
{
	for (uint32_t source = 0; source < 2; source++) {
		struct tune tune;
		char byte;

		order("/dev/zero", O_RDONLY, "source", source ? "1" : NULL);
		cr_assert(control_take_tune(&control, &tune));
		cr_assert(tune.source == source && read(tune.fd, &byte, 1) == 1);
		cr_assert_str_eq(tune.name, "news");
		free(tune.name);
		close(tune.fd);
		cr_assert_not(control_take_tune(&control, &tune));
	}
	cr_assert_eq(told_count("swapped"), 0);
}

Test(control, refuses_a_tune_with_bad_options_or_an_input_that_cannot_be_read)
{
	static const struct {
		const char *path;
		int flags;
		const char *key, *value, *message;
	} cases[] = {
		{ "/dev/null", O_RDONLY, "source", "0", "from 1 to 16" },
		{ "/dev/null", O_RDONLY, "timeout", "0", "above 0" },
		{ "/dev/null", O_RDONLY, "gof", "1", "no option 'gof'" },
		{ "/dev/null", O_WRONLY, "source", "1", "not open for reading" },
		{ "/dev/null", O_PATH, "source", "1", "not open for reading" },
		{ ".", O_RDONLY, "source", "1", "a directory" },
	};
	struct tune tune;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		order(cases[i].path, cases[i].flags, cases[i].key, cases[i].value);
		cr_assert(!control_take_tune(&control, &tune) && told_count("swapped") == i + 1);
		cr_assert(
			strstr(json_get_string(told_last("swapped"), "message"), cases[i].message));
	}
}
