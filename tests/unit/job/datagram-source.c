/* A loopback socket as a source. */
#include <string.h>

#include "job/source/source.h"
#include "link/transport/inbox.h"
#include "link/transport/rtp.h"
#include "tests/unit/job/rig.h"

static struct source *source; /* lasts as long as the process, as in a job */
static struct job job;
static char url[64];
static struct job_file file = { .name = url };
static int peer;
static struct error error;

static uint8_t stream[70000], got[2 * sizeof(stream)];
static size_t got_size;
static uint32_t sizes[256], count;

TestSuite(datagram_source, .timeout = 60);

/* The input ends after a tenth of a second of silence. */
static void listen_as(const char *scheme)
{
	struct sockaddr_in own = { AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	struct sockaddr *address = (struct sockaddr *)&own;

	file.fd = socket(AF_INET, SOCK_DGRAM, 0);
	peer = socket(AF_INET, SOCK_DGRAM, 0);
	cr_assert(!bind(file.fd, address, sizeof(own)) &&
		  !getsockname(file.fd, address, &(socklen_t){ sizeof(own) }) &&
		  !connect(peer, address, sizeof(own)));
	inbox_prepare_socket(file.fd);
	snprintf(url, sizeof(url), "%s127.0.0.1:%u?timeout=100000", scheme, ntohs(own.sin_port));
	test_random_bytes(&(uint64_t){ 1 }, stream, sizeof(stream));
	for (size_t at = 0; at + 188 <= sizeof(stream); at += 188)
		memcpy(stream + at, (uint8_t[]){ 0x47, 1, 0, 0x10 | at / 188 % 16 }, 4);
}

static void put(const void *data, size_t size)
{
	cr_assert_eq(send(peer, data, size, 0), (ssize_t)size);
}

static void put_in_rtp(uint16_t sequence)
{
	uint8_t datagram[RTP_HEADER_SIZE + 1316];

	rtp_write_header(&(struct rtp_sender){ .sequence = sequence }, 0, datagram);
	memcpy(datagram + RTP_HEADER_SIZE, stream + (size_t)1316 * sequence, 1316);
	put(datagram, sizeof(datagram));
}

static void keep_chunks(void)
{
	struct chunks rest = source->chunks;
	struct wm_chunk chunk;
	int64_t time = 0;

	while (chunks_next(&rest, &chunk)) {
		cr_assert(chunk.time >= time && chunk.time < 20000);
		time = chunk.time;
		memcpy(got + got_size, chunk.data, chunk.size);
		got_size += chunk.size;
		sizes[count++] = chunk.size;
	}
}

static void read_as(const char *payload)
{
	struct content content;
	double last = 0;
	int r;

	assert_ok(datagram_source_open(&job, &file, &source, &error));
	cr_assert_str_eq(source->content.payload.name, payload);
	cr_assert(source_is_pipe(source));
	while ((r = source->ops->next(source, &error)) > 0) {
		cr_assert_eq(source->ops->read(source, NULL, 1, &content, &error), 1);
		cr_assert_leq(source->arrival, now());
		if (last > 0)
			assert_near(source->arrival - last, 0.02, 1e-6);
		last = source->arrival;
		keep_chunks();
	}
	assert_ok(r);
}

Test(datagram_source, datagrams_of_any_size_keep_their_boundaries)
{
	static const uint32_t sent[] = { 0, 1, 65507, 0, 1472 };
	size_t at = 0;

	listen_as(URL_SCHEME);
	test_random_bytes(&(uint64_t){ 2 }, stream, sizeof(stream));
	for (size_t i = 0; i < ARRAY_SIZE(sent); at += sent[i++])
		put(stream + at, sent[i]);
	read_as(PAYLOAD_DATAGRAM);
	cr_assert(count == ARRAY_SIZE(sent) && !memcmp(sizes, sent, sizeof(sent)));
	cr_assert_arr_eq(got, stream, at);
}

Test(datagram_source, a_transport_stream_is_found_from_the_middle_of_a_packet)
{
	listen_as(URL_SCHEME);
	for (size_t i = 1; i <= 40; i++)
		put(stream + 1472 * i, 1472);
	read_as(PAYLOAD_MPEGTS);
	cr_assert(count == 40 && !memcmp(got, stream + 1472, got_size));
}

Test(datagram_source, one_packet_is_enough_to_tell)
{
	listen_as(URL_SCHEME);
	put(stream, 188);
	read_as(PAYLOAD_MPEGTS);
}

Test(datagram_source, rtp_is_taken_off_a_transport_stream)
{
	static const uint16_t sent[] = { 0, 2, 1, 1, 3, 5, 4 };

	listen_as(URL_RTP_SCHEME);
	put("\x80\xc9\0\1ssrc", 8);
	for (size_t i = 0; i < ARRAY_SIZE(sent); i++)
		put_in_rtp(sent[i]);
	read_as(PAYLOAD_MPEGTS);
	cr_assert(count == 6 && got_size == (size_t)6 * 1316 && !memcmp(got, stream, got_size));
	cr_assert_eq(told_count("notice"), 0);
}

Test(datagram_source, rtp_stays_on_for_another_payload)
{
	listen_as(URL_RTP_SCHEME);
	snprintf(job.settings.specs[WM_KIND_PAYLOAD], SPEC_MAX, PAYLOAD_DATAGRAM);
	put_in_rtp(0);
	put_in_rtp(0);
	read_as(PAYLOAD_DATAGRAM);
	cr_assert(count == 2 && sizes[1] == 1328);
}

Test(datagram_source, rtp_on_a_udp_input_stays_on_with_advice)
{
	listen_as(URL_SCHEME);
	put_in_rtp(0);
	read_as(PAYLOAD_DATAGRAM);
	cr_assert_eq(got_size, 1328);
	cr_assert(strstr(json_get_string(told_last("notice"), "message"), "write rtp://"));
}

Test(datagram_source, a_bare_stream_on_an_rtp_input_is_kept_whole)
{
	listen_as(URL_RTP_SCHEME);
	for (size_t i = 0; i < 40; i++)
		put(stream + 1472 * i, 1472);
	read_as(PAYLOAD_MPEGTS);
	cr_assert(count == 40 && !memcmp(got, stream, got_size));
	cr_assert(strstr(json_get_string(told_last("notice"), "message"), "not in RTP"));
}

Test(datagram_source, an_input_that_never_speaks_fails_at_its_timeout)
{
	listen_as(URL_SCHEME);
	cr_assert_eq(datagram_source_open(&job, &file, &source, &error), ERROR_INPUT);
	cr_assert(strstr(error.message, "nothing came"));
}
