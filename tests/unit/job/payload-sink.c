/* The payload sink, on files, pipes and loopback sockets. */
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>

#include "job/sink/sink.h"
#include "link/transport/url.h"
#include "tests/unit/job/rig.h"

static struct sink *sink; /* lasts as long as the process, as in a job */
static struct content content;
static struct chunk_list list;
static struct error error;
static uint8_t bytes[300000], got[sizeof(bytes) + 16];

TestSuite(payload_sink, .timeout = 60);

static void start(int fd, const char *name, const char *payload)
{
	content = content_of_payload(payload);
	memset(bytes, 0x47, sizeof(bytes));
	assert_ok(payload_sink_new(&(struct job_file){ fd, name }, &sink, &error));
}

/* Returns the socket that hears it. */
static int start_on_socket(const char *scheme, const char *query, const char *payload)
{
	static char url[64];
	struct sockaddr_in own = { AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	const int fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);

	cr_assert(!bind(fd, (struct sockaddr *)&own, sizeof(own)) &&
		  !getsockname(fd, (struct sockaddr *)&own, &(socklen_t){ sizeof(own) }));
	snprintf(url, sizeof(url), "%s127.0.0.1:%u%s", scheme, ntohs(own.sin_port), query);
	start(socket(AF_INET, SOCK_DGRAM, 0), url, payload);
	return fd;
}

static void add(const void *data, uint32_t size, int64_t time)
{
	cr_assert(chunk_list_add(&list, &(struct wm_chunk){ data, size, time }));
}

static void write_unit(double time, bool is_repeat)
{
	const struct unit unit = { .content = &content,
				   .chunks = chunk_list_view(&list),
				   .time = time,
				   .is_repeat = is_repeat };

	assert_ok(sink->ops->write_unit(sink, unit, &error));
}

Test(payload_sink, a_group_goes_end_to_end_whatever_its_chunks_sizes)
{
	const int fd = memfd_create("output", MFD_CLOEXEC);
	struct unit_group group = { .content = &content, .count = 16 };

	start(fd, "output", PAYLOAD_DATAGRAM);
	test_random_bytes(&(uint64_t){ 1 }, bytes, sizeof(bytes));
	add(bytes, 10, 0);
	add(NULL, 0, 0);
	add(bytes + 10, sizeof(bytes) - 20, 1000);
	add(bytes + sizeof(bytes) - 10, 10, INT64_MAX);
	group.chunks = chunk_list_view(&list);
	assert_ok(sink->ops->fill_gap(sink, 3, &error));
	assert_ok(sink->ops->write_group(sink, &group, &error));
	cr_assert_eq(pread(fd, got, sizeof(got), 0), sizeof(bytes));
	cr_assert_arr_eq(got, bytes, sizeof(bytes));
	cr_assert(sink->written == 16 && !sink->stand_ins);
}

Test(payload_sink, a_pipe_waits_for_a_chunks_time_but_not_for_ever)
{
	const double time = now();
	int ends[2];

	cr_assert(!pipe2(ends, O_NONBLOCK));
	start(ends[1], "output", PAYLOAD_MPEGTS);
	add("a", 1, 0);
	add("b", 1, 50000);
	write_unit(time, false);
	cr_assert_geq(now(), time + 0.045);
	write_unit(time, true);
	add("c", 1, INT64_MAX);
	write_unit(time - 2, false);
	cr_assert_eq(read(ends[0], got, sizeof(got)), 5);
	cr_assert_arr_eq(got, "ababc", 5);
}

static void assert_datagrams(int fd, const ssize_t *sizes)
{
	do
		cr_assert_eq(recv(fd, got, sizeof(got), 0), *sizes);
	while (*sizes++ >= 0);
}

Test(payload_sink, datagrams_keep_their_sizes_and_those_too_large_are_told_of_once)
{
	const int fd = start_on_socket(URL_RTP_SCHEME, "?pkt_size=200", PAYLOAD_DATAGRAM);

	add(bytes, 0, 0);
	add(bytes, 65508, 0);
	add(bytes, 65507, 0);
	add(bytes, 70000, 0);
	add(bytes, 1, 0);
	write_unit(now(), false);
	assert_datagrams(fd, (const ssize_t[]){ 0, 65507, 1, -1 });
	cr_assert_eq(told_count("notice"), 1);
}

Test(payload_sink, a_transport_stream_goes_seven_packets_at_a_time)
{
	const int fd = start_on_socket(URL_SCHEME, "", PAYLOAD_MPEGTS);

	add(bytes, 16 * 188, 0);
	write_unit(now(), false);
	assert_datagrams(fd, (const ssize_t[]){ 1316, 1316, 376, -1 });
}

Test(payload_sink, pkt_size_counts_the_rtp_header)
{
	const int fd = start_on_socket(URL_RTP_SCHEME, "?pkt_size=564", PAYLOAD_MPEGTS);

	add(bytes, 5 * 188, 0);
	write_unit(now(), false);
	assert_datagrams(fd, (const ssize_t[]){ 388, 388, 200, -1 });
	cr_assert(got[0] == 0x80 && got[1] == 33 && got[12] == 0x47);
}
