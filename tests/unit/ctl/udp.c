/* URLs, and the sockets that they give. */
#include "ctl/udp.h"

#include <net/if.h>
#include <netinet/in.h>
#include <sched.h>
#include <sys/ioctl.h>

#include "tests/support/run.h"

SCRATCH_SUITE(udp, 300);

static struct error error;

static int open_at(const char *host, const char *query, uint16_t port, enum udp_end end)
{
	char url[128];

	snprintf(url, sizeof(url), "udp://%s:%u%s", host, port, query);
	return udp_open(url, end, &error);
}

static int socket_option(int fd, int level, int name)
{
	int value = -1;

	cr_assert_eq(getsockopt(fd, level, name, &value, &(socklen_t){ sizeof(value) }), 0);
	return value;
}

static void assert_delivers(int sender, const int *receivers, size_t count)
{
	char text[8];

	cr_assert_eq(write(sender, "frame", 5), 5);
	for (size_t i = 0; i < count; i++)
		cr_assert_eq(read(receivers[i], text, sizeof(text)), 5);
}

/* A network with nothing but a loopback interface. */
static void enter_own_network(void)
{
	struct ifreq request = { .ifr_name = "lo", .ifr_flags = IFF_UP | IFF_MULTICAST };
	AUTO_CLOSE int fd = -1;

	if (unshare(CLONE_NEWNET) < 0 && unshare(CLONE_NEWUSER | CLONE_NEWNET) < 0)
		cr_skip_test("cannot make a network namespace: %s", strerror(errno));
	fd = socket(AF_INET, SOCK_DGRAM, 0);
	cr_assert_eq(ioctl(fd, SIOCSIFFLAGS, &request), 0);
}

Test(udp, urls_are_read_as_people_write_them)
{
	struct udp_url url;

	assert_ok(udp_parse("udp://[ff02::1]:65535?ttl=0&iface=lo", &url, &error));
	cr_assert_str_eq(url.host, "ff02::1");
	cr_assert(url.port == 65535 && url.ttl == 0 && url.interface == if_nametoindex("lo"));
	assert_ok(udp_parse("UDP://@:1234", &url, &error));
	cr_assert(!url.host[0] && url.port == 1234 && url.ttl == -1 && !url.interface);
}

Test(udp, a_bad_url_says_what_is_wrong)
{
	static const char *const cases[][2] = {
		{ "udp://", "no port" },
		{ "udp://[::1]", "no port" },
		{ "udp://a:0", "1 to 65535" },
		{ "udp://a:65536", "1 to 65535" },
		{ "udp://::1:5000", "brackets" },
		{ "udp://a:1?ttl=256", "0 to 255" },
		{ "udp://a:1?iface=nonesuch", "nonesuch" },
		{ "udp://a:1?pkt_size=1316", "neither ttl" },
	};
	struct udp_url url;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		cr_assert_eq(udp_parse(cases[i][0], &url, &error), ERROR_OPTION, "%s", cases[i][0]);
		assert_contains(error.message, cases[i][1]);
	}
}

static void assert_unicast_works(const char *host, int level, int hops_option)
{
	const uint16_t port = free_udp_port();
	AUTO_CLOSE int receiver = open_at(host, "", port, UDP_RECEIVER);
	AUTO_CLOSE int sender = open_at(host, "?ttl=9", port, UDP_SENDER);

	assert_ok(MIN(receiver, sender));
	assert_delivers(sender, &receiver, 1);
	cr_assert_eq(socket_option(sender, level, hops_option), 9);
	cr_assert_gt(socket_option(receiver, SOL_SOCKET, SO_RCVBUF),
		     socket_option(sender, SOL_SOCKET, SO_RCVBUF));
	cr_assert_eq(open_at(host, "", port, UDP_RECEIVER), ERROR_IO);
	assert_contains(error.message, "already in use");
}

Test(udp, a_sender_reaches_the_one_receiver_of_a_port)
{
	assert_unicast_works("127.0.0.1", IPPROTO_IP, IP_TTL);
}

Test(udp, the_same_holds_for_ipv6)
{
	const struct sockaddr_in6 loopback = { .sin6_family = AF_INET6,
					       .sin6_addr = in6addr_loopback };
	AUTO_CLOSE int probe = socket(AF_INET6, SOCK_DGRAM, 0);

	if (probe < 0 || bind(probe, (const struct sockaddr *)&loopback, sizeof(loopback)) < 0)
		cr_skip_test("this machine has no IPv6 loopback");
	assert_unicast_works("[::1]", IPPROTO_IPV6, IPV6_UNICAST_HOPS);
}

Test(udp, every_member_of_a_multicast_group_gets_a_copy)
{
	AUTO_CLOSE int sender = -1, first = -1, second = -1;

	enter_own_network();
	cr_assert_eq(open_at("239.1.2.3", "", 5000, UDP_RECEIVER), ERROR_IO);
	assert_contains(error.message, "try ?iface=");
	first = open_at("239.1.2.3", "?iface=lo", 5000, UDP_RECEIVER);
	second = open_at("239.1.2.3", "?iface=lo", 5000, UDP_RECEIVER);
	sender = open_at("239.1.2.3", "?iface=lo&ttl=4", 5000, UDP_SENDER);
	assert_ok(MIN(sender, MIN(first, second)));
	cr_assert_eq(socket_option(sender, IPPROTO_IP, IP_MULTICAST_TTL), 4);
	assert_delivers(sender, (int[]){ first, second }, 2);
}
