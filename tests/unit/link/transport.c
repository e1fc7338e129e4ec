/* The two transports, over socket pairs, the loopback interface, pipes and files. */
#include "link/transport/transport.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/socket.h>

#include "tests/unit/link/sample.h"

LINK_SUITE(transport);

#define PATIENCE 30 /* seconds */

struct ends {
	struct transport from, to;
};

static struct error error;

static struct ends ends_of(int from, int to)
{
	return (struct ends){ transport_of(from, "near"), transport_of(to, "far") };
}

static struct ends open_pair(int type)
{
	int fds[2];

	cr_assert(!socketpair(AF_UNIX, type | SOCK_CLOEXEC, 0, fds));
	return ends_of(fds[0], fds[1]);
}

static struct ends open_pipe(void)
{
	int fds[2];

	cr_assert(!pipe2(fds, O_CLOEXEC));
	return ends_of(fds[1], fds[0]);
}

static int open_udp(void)
{
	const int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	cr_assert_geq(fd, 0);
	return fd;
}

static void connect_to(int fd, int peer)
{
	struct sockaddr_in address;
	socklen_t size = sizeof(address);

	cr_assert(!getsockname(peer, (struct sockaddr *)&address, &size));
	cr_assert(!connect(fd, (struct sockaddr *)&address, size));
}

static struct ends open_loopback(void)
{
	const struct sockaddr_in any_port = { .sin_family = AF_INET,
					      .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	const int from = open_udp(), to = open_udp();

	cr_assert(!bind(to, (const struct sockaddr *)&any_port, sizeof(any_port)));
	connect_to(from, to);
	return ends_of(from, to);
}

static void assert_receives(struct transport *transport, const char *expected)
{
	char text[16] = "";

	cr_assert(transport_wait(transport, PATIENCE));
	cr_assert_eq(transport_receive(transport, text, sizeof(text) - 1, &error),
		     (ssize_t)strlen(expected));
	cr_assert_str_eq(text, expected);
}

Test(transport, datagrams_keep_their_bounds_and_are_not_waited_for)
{
	struct ends links[] = { open_pair(SOCK_DGRAM), open_loopback() };
	char byte;

	for (struct ends *link = links; link < links + ARRAY_SIZE(links); link++) {
		cr_assert(transport_has_datagrams(&link->from) &&
			  transport_has_datagrams(&link->to));
		assert_ok(transport_send(&link->from, "one", 3, &error));
		assert_ok(transport_send(&link->from, "three", 5, &error));
		assert_receives(&link->to, "one");
		assert_receives(&link->to, "three");
		cr_assert_not(transport_wait(&link->to, -1));
		cr_assert_eq(transport_receive(&link->to, &byte, 1, &error), 0);
	}
}

Test(transport, bytes_run_together_and_end_when_the_sender_closes)
{
	struct ends links[] = { open_pair(SOCK_STREAM), open_pipe() };

	for (struct ends *link = links; link < links + ARRAY_SIZE(links); link++) {
		cr_assert(!transport_has_datagrams(&link->from) &&
			  !transport_has_datagrams(&link->to));
		cr_assert_not(transport_wait(&link->to, 0.001));
		assert_ok(transport_send(&link->from, "one", 3, &error));
		assert_ok(transport_send(&link->from, "three", 5, &error));
		cr_assert_eq(transport_size(&link->to), 0);
		close(link->from.fd);
		assert_receives(&link->to, "onethree");
		assert_receives(&link->to, "");
	}
}

Test(transport, a_refused_datagram_is_no_error_and_does_not_cost_the_next)
{
	struct ends link = open_loopback();

	/* While it is connected to itself, the receiver keeps its port and refuses all others. */
	connect_to(link.to.fd, link.to.fd);
	assert_ok(transport_send(&link.from, "lost", 4, &error));
	cr_assert(transport_wait(&link.from, PATIENCE));
	connect_to(link.to.fd, link.from.fd);
	assert_ok(transport_send(&link.from, "next", 4, &error));
	assert_receives(&link.to, "next");
}

Test(transport, a_datagram_that_can_never_be_sent_is_an_error)
{
	static const char huge[1 << 16];
	struct ends link = open_loopback();

	cr_assert_eq(transport_send(&link.from, huge, sizeof(huge), &error), ERROR_IO);
	cr_assert_str_eq(error.message, "near: cannot send 65536 bytes: Message too long");
	cr_assert_eq(transport_send(&link.to, "x", 1, &error), ERROR_IO, "it has no peer");
}

Test(transport, a_failed_write_or_read_gives_the_name_and_the_cause)
{
	struct ends link = open_pipe();
	char byte;

	signal(SIGPIPE, SIG_IGN);
	close(link.to.fd);
	cr_assert_eq(transport_send(&link.from, "x", 1, &error), ERROR_IO);
	cr_assert_str_eq(error.message, "near: cannot write: Broken pipe");
	cr_assert_eq(transport_receive(&link.from, &byte, 1, &error), ERROR_IO);
	cr_assert_str_eq(error.message, "near: cannot read: Bad file descriptor");
}

Test(transport, a_file_has_a_size)
{
	struct transport file = transport_of(memfd_create("file", MFD_CLOEXEC), "file");

	assert_ok(transport_send(&file, "three", 5, &error));
	cr_assert_eq(transport_size(&file), 5);
}
