/* Makes network namespaces, and has ip(8) lay cables between them. */
#include "tests/support/network.h"

#include <fcntl.h>
#include <sched.h>

#define IP "PATH=$PATH:/usr/sbin:/sbin ip"

int network_new(void)
{
	int network;

	if (run_shell(IP " -V")->status)
		cr_skip_test("ip is not installed");
	if (unshare(CLONE_NEWNET) < 0)
		cr_skip_test("cannot make a network namespace: %s", strerror(errno));
	network = open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC);
	cr_assert_geq(network, 0);
	if (run_shell(IP " link add probe type veth peer name peer")->status ||
	    access("/proc/sys/net/ipv6", F_OK) < 0)
		cr_skip_test("the kernel lacks veth or IPv6");
	/* Or each IPv6 address would be useless for its first second. */
	file_write("/proc/sys/net/ipv6/conf/default/accept_dad", "0", 1);
	network_ip(network, "link del probe\nlink set lo up");
	return network;
}

void network_enter(int network)
{
	cr_assert_eq(setns(network, CLONE_NEWNET), 0);
}

void network_ip(int network, const char *format, ...)
{
	char lines[512];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(lines, sizeof(lines), format, arguments);
	va_end(arguments);
	network_enter(network);
	run_expect(run_shell(IP " -batch - <<<'%s'", lines), 0);
}

void network_plug(int first, int second, int number)
{
	const int ends[] = { first, second };

	network_ip(first, "link add eth%d type veth peer name eth%d netns /proc/%d/fd/%d", number,
		   number, getpid(), second);
	for (int end = 1; end <= 2; end++)
		network_ip(ends[end - 1],
			   "link set eth%1$d addrgenmode none\n"
			   "addr add 10.9.%1$d.%2$d/24 brd + dev eth%1$d\n"
			   "addr add fd00:%1$d::%2$d/64 dev eth%1$d nodad\n"
			   "addr add fe80::%2$d/64 dev eth%1$d nodad\n"
			   "link set eth%1$d up",
			   number, end);
}
