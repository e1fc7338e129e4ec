/* The client's sockets in a job's transport, while the network changes under them.
 *
 * As under the shipped units, the transport is used from a network other than its socket's. Its
 * clock is made up, so a rule about seconds takes milliseconds. */
#include "tests/support/network.h"

#include <sched.h>
#include <sys/mount.h>

#include "base/text.h"
#include "ctl/udp.h"
#include "link/transport/transport.h"
#include "tests/support/bus.h"

#define TICK	   0.2
#define MOST_TICKS 1000 /* for what must come: neighbours are found on the real clock */

static int near, far, nowhere;
static double clock_time;
static char told[4096];
static struct error error;

SCRATCH_SUITE(network, 120);

static void lay_cables(int count)
{
	near = network_new();
	far = network_new();
	nowhere = network_new();
	for (int i = 1; i <= count; i++)
		network_plug(near, far, i);
}

static void replug(int number)
{
	network_ip(near, "link del eth%d", number);
	network_plug(near, far, number);
}

static void record(const char *message)
{
	text_append(told, sizeof(told), "%s\n", message);
}

static struct transport open_in(int network, const char *url, enum udp_end end)
{
	static struct file files[32];
	static size_t count;
	struct file *file = &files[count++];
	struct transport transport;

	network_enter(network);
	assert_ok(udp_open(file, url, end, NULL, &error));
	network_enter(nowhere);
	transport = transport_of(file->fd, file->name);
	transport.notify = record;
	return transport;
}

static struct transport sender_to(const char *url)
{
	return open_in(near, url, UDP_SENDER);
}

static struct transport receiver_on(const char *url)
{
	return open_in(far, url, UDP_RECEIVER);
}

/* Both ends are tended, and a datagram of its own is sent. Returns whether that one came. */
static bool tick(struct transport *sender, struct transport *receiver, size_t size)
{
	static uint32_t serial;
	uint32_t out[512] = { ++serial }, in[512];
	bool came = false;

	network_enter(nowhere);
	clock_time += TICK;
	transport_tend(sender, clock_time);
	transport_tend(receiver, clock_time);
	assert_ok(transport_send(sender, out, size, &error));
	while (transport_wait(receiver, came ? 0 : 0.005))
		came |= transport_receive(receiver, in, sizeof(in), &error) > 0 && in[0] == serial;
	return came;
}

static int count_arrivals(struct transport *sender, struct transport *receiver, int ticks)
{
	int count = 0;

	while (ticks--)
		count += tick(sender, receiver, 100);
	return count;
}

static void assert_reaches(struct transport *sender, struct transport *receiver)
{
	for (int i = 0; !tick(sender, receiver, 100); i++)
		cr_assert_lt(i, MOST_TICKS, "%s does not reach %s: %s", sender->name,
			     receiver->name, told);
}

static void await_told(struct transport *sender, struct transport *receiver, const char *text)
{
	for (int i = 0; i < MOST_TICKS && !strstr(told, text); i++)
		tick(sender, receiver, 100);
	assert_contains(told, text);
}

Test(network, a_sender_outlives_its_address_and_tells_of_the_outage_once)
{
	struct transport sender, receiver;

	lay_cables(1);
	sender = sender_to("udp://10.9.1.2:5004");
	receiver = receiver_on("udp://:5004");
	assert_reaches(&sender, &receiver);
	network_ip(near, "addr del 10.9.1.1/24 dev eth1");
	cr_assert_eq(transport_send(&sender, "x", 1, &error), 0);
	cr_assert_eq(count_arrivals(&sender, &receiver, 10), 0);
	network_ip(near, "addr add 10.9.1.77/24 dev eth1");
	assert_reaches(&sender, &receiver);
	await_told(&sender, &receiver, "works again");
	cr_assert_eq(transport_send(&sender, "x", 1, &error), 1);
	cr_assert_str_eq(told,
			 "udp://10.9.1.2:5004: sends keep failing: Network is unreachable\n"
			 "udp://10.9.1.2:5004: sending works again, after an outage of 2.0 s\n");
}

static const char *const pairs[][2] = {
	{ "udp://10.9.1.2:5001", "udp://10.9.1.2:5001" },
	{ "udp://10.9.1.2:5002?iface=eth1", "udp://[::]:5002?iface=eth1" },
	{ "udp://10.9.1.255:5003", "udp://10.9.1.255:5003" },
	{ "udp://255.255.255.255:5004?iface=eth1", "udp://:5004?iface=eth1" },
	{ "udp://239.1.1.1:5005?iface=eth1", "udp://239.1.1.1:5005?iface=eth1" },
	{ "udp://239.1.1.1:5006?localaddr=10.9.1.1", "udp://239.1.1.1:5006?localaddr=10.9.1.2" },
	{ "udp://232.1.1.1:5007?iface=eth1", "udp://10.9.1.1@232.1.1.1:5007?iface=eth1" },
	{ "udp://[fd00:1::2]:5008", "udp://[fd00:1::2]:5008" },
	{ "udp://[fe80::2%eth1]:5009", "udp://[fe80::2%25eth1]:5009" },
	{ "udp://[ff02::77%eth1]:5010", "udp://[ff02::77%eth1]:5010" },
	{ "udp://[ff15::77]:5011?iface=eth1", "udp://[ff15::77]:5011?iface=eth1" },
	{ "udp://[ff15::78]:5012", "udp://[ff15::78]:5012" },
	{ "udp://[ff35::79]:5013?iface=eth1", "udp://[fd00:1::1]@[ff35::79]:5013" },
};

Test(network, every_kind_of_address_waits_for_its_interface_and_survives_a_new_one)
{
	struct transport senders[ARRAY_SIZE(pairs)], receivers[ARRAY_SIZE(pairs)];

	lay_cables(0);
	cr_assert_not_null(freopen("warnings", "w", stderr));
	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++) {
		senders[i] = sender_to(pairs[i][0]);
		receivers[i] = receiver_on(pairs[i][1]);
		cr_assert_eq(count_arrivals(&senders[i], &receivers[i], 5), 0);
	}
	assert_contains(told, "waiting for interface 'eth1'");
	assert_contains(told, "waiting for an interface with the address 10.9.1.2");
	assert_contains(told, "waiting for a route to the group");
	assert_contains(told, "sends keep failing: the interface is not there");
	network_plug(near, far, 1);
	for (int round = 0; round < 2; round++) {
		for (size_t i = 0; i < ARRAY_SIZE(pairs); i++)
			assert_reaches(&senders[i], &receivers[i]);
		replug(1);
	}
}

/* A socket that left no stale membership behind needs room for only one. */
Test(network, a_group_with_no_iface_follows_its_route)
{
	struct transport first, second, receiver;

	lay_cables(2);
	first = sender_to("udp://239.1.1.1:5004?iface=eth1");
	second = sender_to("udp://239.1.1.1:5004?iface=eth2");
	receiver = receiver_on("udp://239.1.1.1:5004");
	network_enter(far);
	file_write("/proc/sys/net/ipv4/igmp_max_memberships", "1", 1);
	for (int round = 0; round < 2; round++) {
		network_ip(far, "route replace 224.0.0.0/4 dev eth1");
		assert_reaches(&first, &receiver);
		network_ip(far, "route replace 224.0.0.0/4 dev eth2");
		assert_reaches(&second, &receiver);
		replug(2);
	}
}

Test(network, a_group_is_joined_again_on_an_interface_with_the_old_index)
{
	struct transport sender, receiver;

	lay_cables(1);
	sender = sender_to("udp://239.1.1.1:5004?iface=eth1");
	receiver = receiver_on("udp://239.1.1.1:5004?iface=eth1");
	assert_reaches(&sender, &receiver);
	network_ip(far, "link set eth1 netns /proc/%d/fd/%d", getpid(), nowhere);
	network_ip(nowhere, "link set eth1 netns /proc/%d/fd/%d", getpid(), far);
	network_ip(far, "addr add 10.9.1.2/24 dev eth1\nlink set eth1 up");
	assert_reaches(&sender, &receiver);
}

Test(network, a_receiver_hears_only_its_own_interface)
{
	/* What is sent on eth1, what on eth2, the receiver, and a neighbour that hears eth2. */
	static const char *const cases[][4] = {
		{ "udp://239.1.1.1:1?iface=eth1", "udp://239.1.1.1:1?iface=eth2",
		  "udp://239.1.1.1:1?iface=eth1", "udp://239.1.1.1:1?iface=eth2" },
		{ "udp://[ff15::7]:2?iface=eth1", "udp://[ff15::7]:2?iface=eth2",
		  "udp://[ff15::7%eth1]:2", "udp://[ff15::7%eth2]:2" },
		{ "udp://[ff02::7%eth1]:3", "udp://[ff02::7%eth2]:3",
		  "udp://[ff02::7]:3?localaddr=fd00:1::2", "udp://[ff02::7%eth2]:3" },
		{ "udp://10.9.1.2:4", "udp://10.9.2.2:4", "udp://:4?iface=eth1" },
		{ "udp://10.9.1.2:5", "udp://10.9.2.2:5", "udp://[::]:5?iface=eth1" },
		{ "udp://10.9.1.2:6", "udp://10.9.2.2:6", "udp://:6?localaddr=10.9.1.2" },
		{ "udp://[fe80::2%eth1]:7", "udp://[fe80::2%eth2]:7", "udp://[fe80::2%eth1]:7" },
	};

	lay_cables(2);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct transport own = sender_to(cases[i][0]), other = sender_to(cases[i][1]);
		struct transport receiver = receiver_on(cases[i][2]), neighbour;

		if (cases[i][3]) {
			neighbour = receiver_on(cases[i][3]);
			assert_reaches(&other, &neighbour);
		}
		assert_reaches(&own, &receiver);
		cr_assert_eq(count_arrivals(&other, &receiver, 5), 0, "%s", cases[i][2]);
	}
}

Test(network, a_receiver_hears_only_its_own_sources)
{
	/* The sender that is taken, the one that is not, and the receiver. */
	static const char *const cases[][3] = {
		{ "udp://232.1.1.1:1?localaddr=10.9.1.1", "udp://232.1.1.1:1?localaddr=10.9.1.3",
		  "udp://232.1.1.1:1?iface=eth1&sources=10.9.1.9,10.9.1.1" },
		{ "udp://239.1.1.1:2?localaddr=10.9.1.1", "udp://239.1.1.1:2?localaddr=10.9.1.3",
		  "udp://239.1.1.1:2?iface=eth1&block=10.9.1.3" },
		{ "udp://[ff35::7]:3?localaddr=fd00:1::1", "udp://[ff35::7]:3?localaddr=fd00:1::3",
		  "udp://[fd00:1::1]@[ff35::7%eth1]:3" },
		{ "udp://10.9.1.2:4?localaddr=10.9.1.1", "udp://10.9.1.2:4?localaddr=10.9.1.3",
		  "udp://10.9.1.1@:4" },
		{ "udp://10.9.1.2:5?localaddr=10.9.1.1", "udp://10.9.1.2:5?localaddr=10.9.1.3",
		  "udp://[::]:5?block=10.9.1.3" },
	};

	lay_cables(1);
	network_ip(near, "addr add 10.9.1.3/24 dev eth1\naddr add fd00:1::3/64 dev eth1 nodad");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct transport own = sender_to(cases[i][0]), other = sender_to(cases[i][1]);
		struct transport receiver = receiver_on(cases[i][2]);

		assert_reaches(&own, &receiver);
		cr_assert_eq(count_arrivals(&other, &receiver, 5), 0, "%s", cases[i][2]);
	}
	/* The routers are told too. */
	network_enter(far);
	assert_contains(run_shell("cat /proc/net/mcfilter")->out, "0xe8010101 0x0a090101");
	cr_assert_str_empty(told);
}

/* near - far - beyond, with far as the router. */
static int add_router(void)
{
	const int beyond = network_new();

	network_plug(far, beyond, 2);
	network_ip(beyond, "route add default via 10.9.2.1\nroute add default via fd00:2::1");
	network_ip(near, "route add default via 10.9.1.2\nroute add default via fd00:1::2");
	network_ip(far, "link set eth2 mtu 1280");
	file_write("/proc/sys/net/ipv4/ip_forward", "1", 1);
	file_write("/proc/sys/net/ipv6/conf/all/forwarding", "1", 1);
	return beyond;
}

/* As a bus client might make it, under a name that says otherwise. */
static struct transport connected_to(const char *host, uint16_t port)
{
	struct transport transport;
	union socket_address to;
	struct ip_address address;
	int fd;

	network_enter(near);
	cr_assert(address_parse(host, &address));
	to = address_with_port(&address, port);
	fd = socket(address.family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	cr_assert_eq(connect(fd, &to.any, address_socket_size(&address)), 0);
	transport = transport_of(fd, "udp://10.9.1.99:9?iface=none");
	transport.notify = record;
	return transport;
}

Test(network, a_smaller_path_mtu_costs_a_warning)
{
	struct transport senders[4], receiver;
	int beyond;

	lay_cables(1);
	beyond = add_router();
	/* The kernel remembers the MTU of each destination. */
	network_ip(beyond, "addr add 10.9.2.3/24 dev eth2\naddr add fd00:2::3/64 dev eth2 nodad");
	receiver = open_in(beyond, "udp://[::]:5004", UDP_RECEIVER);
	senders[0] = sender_to("udp://10.9.2.2:5004");
	senders[1] = sender_to("udp://[fd00:2::2]:5004");
	senders[2] = connected_to("10.9.2.3", 5004);
	senders[3] = connected_to("fd00:2::3", 5004);
	for (size_t i = 0; i < ARRAY_SIZE(senders); i++) {
		told[0] = '\0';
		assert_reaches(&senders[i], &receiver);
		for (int k = 0; !tick(&senders[i], &receiver, 1316); k++)
			cr_assert_lt(k, MOST_TICKS);
		await_told(&senders[i], &receiver, "path's MTU");
	}
}

/* Datagrams for a neighbour that does not answer stay in the socket's buffer. */
Test(network, a_full_buffer_loses_datagrams_and_does_not_hold_the_sender)
{
	struct transport sender, receiver;

	lay_cables(1);
	sender = sender_to("udp://10.9.1.99:5004?buffer_size=4096");
	receiver = receiver_on("udp://:5004");
	await_told(&sender, &receiver, "the host does not answer");
}

Test(network, a_refusal_by_a_firewall_or_a_host_is_an_outage_and_no_more)
{
	struct transport senders[2], receiver;
	int beyond;

	lay_cables(1);
	beyond = add_router();
	receiver = open_in(beyond, "udp://[::]:5004", UDP_RECEIVER);
	senders[0] = sender_to("udp://[fd00:2::2]:5004");
	senders[1] = connected_to("fd00:2::2", 5004);
	network_enter(far);
	file_write("/proc/sys/net/ipv6/icmp/ratelimit", "0", 1);
	for (int i = 0; i < 2; i++) {
		told[0] = '\0';
		network_ip(far, "route add prohibit fd00:2::2/128");
		await_told(&senders[i], &receiver, "sends keep failing: Permission denied");
		network_ip(far, "route del prohibit fd00:2::2/128");
		assert_reaches(&senders[i], &receiver);
		await_told(&senders[i], &receiver, "works again");
	}
	senders[0] = open_in(beyond, "udp://127.0.0.1:5005", UDP_SENDER);
	await_told(&senders[0], &receiver, "nothing listens on that port");
}

Test(network, a_bus_clients_bound_socket_is_used_as_it_came)
{
	const union socket_address own =
		address_with_port(&(struct ip_address){ .family = AF_INET }, 5004);
	struct transport sender, receiver;
	int fd;

	lay_cables(1);
	network_enter(far);
	fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	cr_assert_eq(bind(fd, &own.any, sizeof(own.v4)), 0);
	receiver = transport_of(fd, "udp://0.0.0.0:5004?iface=none&sources=10.9.1.99");
	receiver.notify = record;
	sender = connected_to("10.9.1.2", 5004);
	assert_reaches(&sender, &receiver);
	cr_assert_str_empty(told);

	receiver = transport_of(fd, "a socket with no peer");
	cr_assert_eq(transport_send(&receiver, "x", 1, &error), ERROR_IO);
}

Test(network, groups_and_broadcasts_reach_every_receiver)
{
	static const char *const urls[] = { "udp://239.1.1.1:1?iface=eth1", "udp://10.9.1.255:2" };
	struct file file;

	lay_cables(1);
	for (size_t i = 0; i < ARRAY_SIZE(urls); i++) {
		struct transport sender = sender_to(urls[i]);
		struct transport first = receiver_on(urls[i]), second = receiver_on(urls[i]);

		assert_reaches(&sender, &first);
		assert_reaches(&sender, &second);
	}
	network_enter(near);
	cr_assert_eq(udp_open(&file, "udp://10.9.1.255:2?broadcast=0", UDP_SENDER, NULL, &error),
		     ERROR_OPTION);
	assert_contains(error.message, "broadcast address");
}

Test(network, a_name_that_does_not_resolve_is_no_bad_usage)
{
	network_new();
	write_test_video("in.y4m", (struct wm_format[]){ test_format(32, 32, 1, 8) }, 2, 1);
	assert_contains(run_expect(ctl("send", "in.y4m", "udp://studio.invalid:5004"), 1)->err,
			"cannot resolve 'studio.invalid'");
	run_expect(ctl("receive", "udp://studio.invalid@232.1.1.1:5004", "out.y4m"), 1);
	run_expect(ctl("receive", "udp://[ff02::7%99]:5004", "out.y4m"), 1);
	assert_contains(
		run_expect(ctl("receive", "udp://10.9.1.2:5004?timeout=100000", "out.y4m"), 1)->err,
		"10.9.1.2 is not an address of this machine");
	assert_contains(
		run_expect(ctl("send", "in.y4m", "udp://127.0.0.1:5004?localaddr=lo"), 1)->err,
		"iface=lo");
	assert_contains(run_expect(ctl("send", "in.y4m", "udp://239.1.1.256:5004"), 2)->err,
			"not an address");
}

Test(network, a_sender_that_could_send_nothing_fails_with_the_cause)
{
	network_new();
	write_test_video("in.y4m", (struct wm_format[]){ test_format(32, 32, 1, 8) }, 2, 1);
	assert_contains(
		run_expect(ctl("send", "in.y4m", "udp://239.1.1.1:5004?iface=absent0", "--bpp=64"),
			   1)
			->err,
		"nothing could be sent: the interface is not there");
}

Test(network, a_receiver_listens_on_whichever_of_a_names_addresses_is_its_own)
{
	static const char hosts[] = "fd00:1::77 box\n10.9.1.77 box\n10.9.1.2 box\n";

	lay_cables(1);
	file_write("hosts", hosts, strlen(hosts));
	file_write("host.conf", "multi on\n", strlen("multi on\n"));
	setenv("RESOLV_HOST_CONF", "host.conf", 1);
	cr_assert(!unshare(CLONE_NEWNS) && !mount("none", "/", "none", MS_REC | MS_PRIVATE, NULL) &&
		  !mount("hosts", "/etc/hosts", "none", MS_BIND, NULL));
	cr_assert_str_eq(receiver_on("udp://box:5004").name, "udp://10.9.1.2:5004");
}

static void await_more_frames(const char *job)
{
	const char *const key = "frames", *const repeats = "frames_repeated";
	double before = -1;

	for (;; usleep(50000)) {
		const json_t *status = ctl_json("status", job);
		const double fresh = json_number_at(status, key) - json_number_at(status, repeats);

		if (before >= 0 && fresh > before + 25)
			return;
		if (before < 0)
			before = fresh;
	}
}

Test(network, detached_jobs_of_a_daemon_with_no_network_follow_an_interface)
{
	const char *const url = "udp://239.1.1.1:5004?iface=eth1&pkt_size=200";
	struct run *daemon;

	lay_cables(0);
	write_test_video("in.y4m", (struct wm_format[]){ test_format(64, 48, 1, 8) }, 8, 1);
	bus_start();
	daemon = bus_start_daemon("--user", "");
	network_enter(far);
	ctl_ok("receive", url, "out.y4m", "--detach", "--name=box");
	network_enter(near);
	ctl_ok("send", "in.y4m", url, "--detach", "--loop", "--name=tv", "--gof=2", "--bpp=4",
	       "--partitioner=erc:substreams=2");
	run_await(daemon, "sends keep failing");
	network_plug(near, far, 1);
	await_more_frames("box");
	replug(1);
	await_more_frames("box");
	run_await(daemon, "sending works again");
}
