/* The sockets and the options that URLs give, on the loopback interface. */
#include "ctl/udp.h"

#include "link/transport/transport.h"
#include "tests/support/run.h"

SCRATCH_SUITE(udp, 300);

static struct error error;

static int open_at(struct file *file, const char *host, const char *query, uint16_t port,
		   enum udp_end end)
{
	static char urls[2][128];

	snprintf(urls[end], sizeof(urls[end]), "udp://%s:%u%s", host, port, query);
	return udp_open(file, urls[end], end, NULL, &error);
}

static int socket_option(int fd, int level, int name)
{
	int value = -1;

	cr_assert_eq(getsockopt(fd, level, name, &value, &(socklen_t){ sizeof(value) }), 0);
	return value;
}

static void assert_delivers(const struct file *sender, const struct file *receiver)
{
	struct transport out = transport_of(sender->fd, sender->name);
	struct transport in = transport_of(receiver->fd, receiver->name);
	char text[8];

	cr_assert_eq(transport_send(&out, "frame", 5, &error), 1);
	cr_assert(transport_wait(&in, 60));
	cr_assert_eq(transport_receive(&in, text, sizeof(text), &error), 5);
}

static void assert_unicast_works(const char *host, int level, int hops_option, int class_option)
{
	const uint16_t port = free_udp_port();
	AUTO_FILE struct file receiver = FILE_CLOSED, sender = FILE_CLOSED, rival = FILE_CLOSED;

	assert_ok(open_at(&receiver, host, "", port, UDP_RECEIVER));
	assert_ok(open_at(&sender, host, "?ttl=9&dscp=af41", port, UDP_SENDER));
	assert_delivers(&sender, &receiver);
	cr_assert_eq(socket_option(sender.fd, level, hops_option), 9);
	cr_assert_eq(socket_option(sender.fd, level, class_option), 0x88);
	cr_assert_gt(socket_option(receiver.fd, SOL_SOCKET, SO_RCVBUF),
		     socket_option(sender.fd, SOL_SOCKET, SO_RCVBUF));
	cr_assert_eq(open_at(&rival, host, "", port, UDP_RECEIVER), ERROR_IN_USE);
	assert_contains(error.message, "already in use");
}

Test(udp, a_sender_reaches_the_one_receiver_of_a_port)
{
	assert_unicast_works("127.0.0.1", IPPROTO_IP, IP_TTL, IP_TOS);
}

Test(udp, the_same_holds_for_ipv6)
{
	const struct sockaddr_in6 loopback = { .sin6_family = AF_INET6,
					       .sin6_addr = in6addr_loopback };
	AUTO_CLOSE int probe = socket(AF_INET6, SOCK_DGRAM, 0);

	if (probe < 0 || bind(probe, (const struct sockaddr *)&loopback, sizeof(loopback)) < 0)
		cr_skip_test("this machine has no IPv6 loopback");
	assert_unicast_works("[::1]", IPPROTO_IPV6, IPV6_UNICAST_HOPS, IPV6_TCLASS);
}

Test(udp, a_job_is_given_numbers_in_place_of_names)
{
	const uint16_t port = free_udp_port();
	AUTO_FILE struct file receiver = FILE_CLOSED, sender = FILE_CLOSED;

	assert_ok(open_at(&receiver, "localhost@127.0.0.1", "", port, UDP_RECEIVER));
	assert_ok(open_at(&sender, "localhost", "?localaddr=127.0.0.1", port, UDP_SENDER));
	assert_contains(sender.name, "udp://127.0.0.1:");
	assert_contains(receiver.name, "?sources=127.0.0.1");
	assert_delivers(&sender, &receiver);
}

Test(udp, what_one_end_cannot_do_is_named)
{
	static const struct {
		enum udp_end end;
		const char *url, *cause;
	} cases[] = {
		{ UDP_SENDER, "udp://:5004", "no host" },
		{ UDP_SENDER, "udp://127.0.0.2@127.0.0.1:5004", "only a receiver" },
		{ UDP_SENDER, "udp://127.0.0.1:5004?pkt_size=9000", "64 to 8192" },
		{ UDP_SENDER, "udp://[fe80::1]:5004", "needs a zone" },
		{ UDP_SENDER, "udp://[::1]:5004?iface=lo&localaddr=::1", "would override iface" },
		{ UDP_RECEIVER, "udp://127.0.0.1:5004?connect=1", "sources=" },
		{ UDP_RECEIVER, "udp://127.0.0.1:5004?localport=5005", "localport differ" },
		{ UDP_RECEIVER, "udp://127.0.0.1:5004?localaddr=127.0.0.2", "localaddr differ" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		AUTO_FILE struct file file = FILE_CLOSED;

		cr_assert_eq(udp_open(&file, cases[i].url, cases[i].end, NULL, &error),
			     ERROR_OPTION, "%s", cases[i].url);
		assert_contains(error.message, cases[i].cause);
	}
}

Test(udp, pkt_size_is_the_size_of_the_datagrams)
{
	const uint16_t port = free_udp_port();
	AUTO_FILE struct file receiver = FILE_CLOSED;
	char url[64], datagram[2048];

	write_test_video("in.y4m", (struct wm_format[]){ test_format(64, 48, 1, 8) }, 2, 1);
	assert_ok(open_at(&receiver, "127.0.0.1", "", port, UDP_RECEIVER));
	snprintf(url, sizeof(url), "udp://127.0.0.1:%u/?pkt_size=188", port);
	ctl_ok("send", "in.y4m", url, "--bitrate=0.5Mbps", "--design=erasure:loss=10%");
	cr_assert_eq(recv(receiver.fd, datagram, sizeof(datagram), MSG_DONTWAIT), 188);
	assert_contains(run_expect(ctl("send", "in.y4m", url, "--frame-size=200"), 2)->err,
			"disagree");
}

Test(udp, another_scheme_or_none_is_named)
{
	write_test_video("in.y4m", (struct wm_format[]){ test_format(32, 32, 1, 8) }, 2, 1);
	assert_contains(run_expect(ctl("send", "in.y4m", "srt://127.0.0.1:5004/a.ts"), 2)->err,
			"srt:// is not supported");
	assert_contains(run_expect(ctl("receive", "rtp://127.0.0.1:5004", "out.y4m"), 2)->err,
			"rtp:// is not supported");
	assert_contains(run_expect(ctl("send", "in.y4m", "udp:127.0.0.1:5004"), 2)->err,
			"as udp://127.0.0.1:5004;");
	assert_contains(run_expect(ctl("receive", "127.0.0.1:5004", "out.y4m"), 1)->err, "udp://");
}
