/* Sockets as a sender's input and a receiver's output, with FFmpeg or the test as the peer. */
#include <stdio.h>

#include "base/text.h"
#include "ctl/udp.h"
#include "link/transport/transport.h"
#include "tests/support/network.h"
#include "tests/system/relay.h"

SCRATCH_SUITE(gateway, 120);

#define FFMPEG "ffmpeg -nostdin -v error "

/* Far more than the links here need, since what each group holds depends on the clock. */
#define PROTECTION "--overhead=2", "--design=erasure:loss=0.3"

struct url_text {
	char text[96];
};

struct gateway {
	struct relay *relay;
	struct run *sender;
	struct run *receiver;
};

static struct error error;
static uint8_t datagram[65536];

static struct url_text free_url(const char *start)
{
	struct url_text url;

	snprintf(url.text, sizeof(url.text), "%s:%u", start, free_udp_port());
	return url;
}

static struct gateway open_gateway(const char *input, const char *output)
{
	struct gateway gateway = { .relay = relay_start(
					   &(struct relay_faults){ .loss = 0.04, .seed = 1 }) };

	gateway.receiver = receiver_start(gateway.relay->out_url, output);
	gateway.sender = listening(
		ctl_start("--json", "send", input, gateway.relay->in_url, PROTECTION), input);
	return gateway;
}

static void close_gateway(struct gateway *gateway, const char *payload)
{
	const json_t *sent = run_json(run_expect(run_stop(gateway->sender, SIGINT), 0));
	const json_t *received = run_json(run_expect(run_stop(gateway->receiver, SIGINT), 0));

	cr_assert_str_eq(json_get_string(sent, "payload"), payload);
	cr_assert_str_eq(json_get_string(received, "payload"), payload);
	relay_stop(gateway->relay);
}

/* The test's own end of a URL. It lasts as long as the test. */
static struct transport open_peer(const char *url, enum udp_end end)
{
	struct file file;

	assert_ok(udp_open_plain(&file, url, end, &error));
	return transport_of(file.fd, url);
}

static size_t make_datagram(uint64_t number, uint8_t *data)
{
	static const size_t notable[] = { 0, 1, 1472, 0, 0, 65507, 9000 };
	uint64_t random = number + 1;
	const size_t size =
		number < ARRAY_SIZE(notable) ? notable[number] : test_random(&random) % 700;

	test_random_bytes(&random, data, size);
	return size;
}

static void send_datagrams(struct transport *peer, uint32_t from, uint32_t to)
{
	for (uint32_t i = from; i < to; i++) {
		cr_assert_eq(transport_send(peer, datagram, make_datagram(i, datagram), &error), 1,
			     "%s", error.message);
		usleep(4000);
	}
}

static void expect_datagrams(const struct transport *peer, uint32_t from, uint32_t to)
{
	static uint8_t expected[sizeof(datagram)];

	for (uint32_t i = from; i < to; i++) {
		const size_t size = make_datagram(i, expected);

		cr_assert(transport_wait(peer, 30), "datagram %u did not come", i);
		cr_assert_eq(recv(peer->fd, datagram, sizeof(datagram), 0), (ssize_t)size,
			     "datagram %u", i);
		cr_assert_arr_eq(datagram, expected, size);
	}
}

Test(gateway, datagrams_cross_a_lossy_link_intact_before_and_after_a_silence)
{
	const struct url_text in = free_url("udp://127.0.0.1"), out = free_url("rtp://127.0.0.1");
	const struct transport listener = open_peer(out.text, UDP_RECEIVER);
	struct gateway gateway = open_gateway(in.text, out.text);
	struct transport source = open_peer(in.text, UDP_SENDER);

	send_datagrams(&source, 0, 100);
	expect_datagrams(&listener, 0, 100);
	run_await(gateway.sender, "the input has fallen silent");
	send_datagrams(&source, 100, 150);
	run_await(gateway.sender, "the input is back");
	expect_datagrams(&listener, 100, 150);
	close_gateway(&gateway, "datagram");
	cr_assert_not(transport_wait(&listener, 0));
}

static void make_programme(const char *seconds)
{
	run_expect(run_shell(FFMPEG "-f lavfi -i testsrc2=s=176x144 -f lavfi -i sine -t %s "
				    "-c:v mpeg2video -g 6 -bf 2 -b:v 500k -c:a mp2 in.ts",
			     seconds),
		   0);
}

static void await_size(const char *path, off_t size)
{
	const double deadline = now() + 30;

	while (file_size(path) < size && now() < deadline)
		usleep(10000);
}

static void carry_from_ffmpeg(const char *query)
{
	const struct url_text in = free_url("udp://127.0.0.1");
	struct gateway gateway = open_gateway(in.text, "out.ts");

	make_programme("1");
	run_expect(run_shell(FFMPEG "-re -i in.ts -map 0 -c copy -f tee "
				    "'[f=mpegts]%s%s|[f=mpegts]sent.ts'",
			     in.text, query),
		   0);
	await_size("out.ts", file_size("sent.ts"));
	close_gateway(&gateway, "mpegts");
	cr_assert(files_equal("sent.ts", "out.ts"));
}

Test(gateway, a_transport_stream_in_whole_packets_comes_out_byte_for_byte)
{
	carry_from_ffmpeg("?pkt_size=1316");
}

Test(gateway, so_does_one_that_is_cut_anywhere)
{
	carry_from_ffmpeg("?pkt_size=1000");
}

/* FFmpeg also takes the next port up, so this has a network of its own. Even from itself it misses
 * the first pictures. */
Test(gateway, ffmpeg_sends_and_reads_rtp)
{
	static const char *const digest =
		"-map 0:v -vsync passthrough -f framecrc - | grep -o '0x.*'";
	struct gateway gateway;
	struct run *reader;
	char command[256];

	network_new();
	make_programme("2");
	snprintf(command, sizeof(command),
		 FFMPEG "-analyzeduration 100k -i rtp://127.0.0.1:6000 -frames:v 20 %s", digest);
	reader = listening(run_start(ARGV("bash", "-c", command), -1, -1), "rtp://127.0.0.1:6000");
	gateway = open_gateway("rtp://127.0.0.1:5000", "rtp://127.0.0.1:6000");
	run_expect(run_shell(FFMPEG "-re -i in.ts -c copy -f rtp_mpegts "
				    "'rtp://127.0.0.1:5000?rtcpport=5000'"),
		   0);
	cr_assert_eq(run_expect(run_wait(reader), 0)->out_size, 20 * strlen("0x12345678\n"));
	assert_contains(run_expect(run_shell(FFMPEG "-i in.ts %s", digest), 0)->out, reader->out);
	close_gateway(&gateway, "mpegts");
}

Test(gateway, both_sides_can_be_groups_of_either_family)
{
	static const char in[] = "udp://239.1.1.1:5000?iface=eth1",
			  out[] = "udp://[ff15::7]:6000?iface=eth1";
	const int outside = network_new(), inside = network_new();
	struct transport source, listener;
	struct gateway gateway;

	network_plug(outside, inside, 1);
	network_enter(outside);
	source = open_peer(in, UDP_SENDER);
	listener = open_peer(out, UDP_RECEIVER);
	network_enter(inside);
	gateway = open_gateway(in, out);
	run_expect(run_shell("until ip maddr | grep 239.1.1.1; do sleep 0.01; done"), 0);
	send_datagrams(&source, 10, 60);
	expect_datagrams(&listener, 10, 60);
	close_gateway(&gateway, "datagram");
}

Test(gateway, a_sender_stops_while_it_waits_for_its_first_datagram)
{
	const struct url_text in = free_url("udp://127.0.0.1");
	struct run *sender = listening(ctl_start("send", in.text, "link.wvm"), in.text);

	await_size("link.wvm", 0);
	run_expect(run_stop(sender, SIGINT), 0);
}

Test(gateway, a_timeout_ends_the_input_and_the_stream_with_it)
{
	struct url_text in = free_url("udp://127.0.0.1");
	struct transport source = open_peer(in.text, UDP_SENDER);
	const struct url_text out = free_url("udp://127.0.0.1");
	const struct transport listener = open_peer(out.text, UDP_RECEIVER);
	struct run *sender;

	text_append(in.text, sizeof(in.text), "?timeout=700000");
	sender = listening(ctl_start("send", in.text, "link.wvm"), in.text);
	send_datagrams(&source, 0, 20);
	run_expect(run_wait(sender), 0);
	cr_assert_not(json_is_true(json_at(ctl_json("info", "link.wvm"), "truncated")));
	ctl_ok("receive", "link.wvm", out.text);
	expect_datagrams(&listener, 0, 20);
}

static void assert_refused(struct run *run, const char *cause)
{
	assert_contains(run_expect(run, 2)->err, cause);
}

Test(gateway, what_cannot_work_is_refused_with_advice)
{
	const struct url_text udp = free_url("udp://127.0.0.1"), rtp = free_url("rtp://127.0.0.1");
	struct url_text small = rtp;

	text_append(small.text, sizeof(small.text), "?pkt_size=188");
	make_programme("0.2");
	assert_refused(ctl("encode", udp.text, "a.wvm"), "use send and receive");
	assert_refused(ctl("decode", "in.ts", rtp.text), "use send and receive");
	assert_refused(ctl("send", "in.ts", rtp.text), "not supported for the link");
	assert_refused(ctl("send", udp.text, udp.text), "would come back in");
	assert_refused(ctl("send", udp.text, "a.wvm", "--loop"), "cannot loop");
	assert_refused(ctl("receive", udp.text, small.text), "from 200 to 65507");
	assert_refused(ctl("encode", "in.ts", "other.ts"), "that is a video");
	run_expect(run_shell("cp in.ts capture"), 0);
	assert_refused(ctl("encode", "in.ts", "capture"), "that is a video");
}
