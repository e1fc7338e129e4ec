/* Forwards datagrams, badly. */
#include "tests/system/relay.h"

#include <arpa/inet.h>
#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>

#include "link/frame.h"

#define MAX_DATAGRAM 65536

static bool happens(struct relay *relay, double share)
{
	return test_random(&relay->faults.seed) < share * 0x1p32;
}

static void forward(const struct relay *relay, const uint8_t *data, size_t size)
{
	if (size && send(relay->out, data, size, 0) < 0) /* it reported an earlier one's fate */
		send(relay->out, data, size, 0);
}

static void postpone(struct relay *relay, const uint8_t *data, size_t size)
{
	struct late_datagram *late = relay->late;

	while (late->size)
		cr_assert(++late < relay->late + ARRAY_SIZE(relay->late));
	cr_assert_leq(size, sizeof(late->data));
	late->due = now() + relay->faults.jitter * test_random(&relay->faults.seed) / 0x1p32;
	memcpy(late->data, data, late->size = size);
}

static void forward_late(struct relay *relay)
{
	for (size_t i = 0; i < ARRAY_SIZE(relay->late); i++)
		if (relay->late[i].size && now() >= relay->late[i].due)
			forward(relay, relay->late[i].data, TAKE(relay->late[i].size, 0));
}

static void *run_relay(void *argument)
{
	static uint8_t data[MAX_DATAGRAM], held[MAX_DATAGRAM];
	struct relay *relay = argument;
	const struct relay_faults *faults = &relay->faults;
	size_t held_size = 0;

	while (!relay->stopping) {
		const uint32_t number = relay->count;
		ssize_t size;

		forward_late(relay);
		if (poll(&(struct pollfd){ .fd = relay->in, .events = POLLIN }, 1,
			 faults->jitter > 0 ? 2 : 20) <= 0 ||
		    (size = recv(relay->in, data, sizeof(data), 0)) <= 0)
			continue;
		if (number < RELAY_MAX_TIMES)
			relay->times[number] = now();
		relay->count++;
		if (happens(relay, faults->loss) ||
		    (number >= faults->outage_from && number < faults->outage_to))
			continue;
		if (faults->jitter > 0) {
			postpone(relay, data, size);
			continue;
		}
		if (!held_size && happens(relay, faults->delayed)) {
			memcpy(held, data, held_size = size);
			continue;
		}
		forward(relay, data, size);
		forward(relay, held, TAKE(held_size, 0));
		if (happens(relay, faults->doubled))
			forward(relay, data, size);
		if (happens(relay, faults->junk)) {
			test_random_bytes(&relay->faults.seed, data + 2, size - 2);
			forward(relay, data, 1 + test_random(&relay->faults.seed) % size);
		}
	}
	return NULL;
}

static struct sockaddr_in loopback(uint16_t port)
{
	return (struct sockaddr_in){ .sin_family = AF_INET,
				     .sin_port = htons(port),
				     .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
}

static int open_socket(int (*attach)(int, __CONST_SOCKADDR_ARG, socklen_t), char url[64])
{
	const uint16_t port = free_udp_port();
	const struct sockaddr_in address = loopback(port);
	const int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	cr_assert_eq(attach(fd, (const struct sockaddr *)&address, sizeof(address)), 0);
	snprintf(url, 64, "udp://127.0.0.1:%u", port);
	return fd;
}

struct relay *relay_start(const struct relay_faults *faults)
{
	struct relay *relay = calloc(1, sizeof(*relay));

	cr_assert_not_null(relay);
	relay->faults = *faults;
	relay->in = open_socket(bind, relay->in_url);
	relay->out = open_socket(connect, relay->out_url);
	cr_assert_eq(pthread_create(&relay->thread, NULL, run_relay, relay), 0);
	return relay;
}

void relay_stop(struct relay *relay)
{
	relay->stopping = true;
	pthread_join(relay->thread, NULL);
	close(relay->in);
	close(relay->out);
	free(relay);
}

void relay_await(const struct relay *relay, uint32_t count)
{
	while (relay->count < count)
		usleep(5000);
}

void send_link_frames(const char *path, const char *url)
{
	const struct sockaddr_in address = loopback(strtoul(strrchr(url, ':') + 1, NULL, 10));
	AUTO_CLOSE int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	size_t size, start = 0, end = 0;
	AUTO_FREE uint8_t *stream = (uint8_t *)file_read(path, &size);
	struct frame frame;

	for (; frame_next(stream, size, &end, &frame); start = end) {
		cr_assert_gt(sendto(fd, stream + start, end - start, 0,
				    (const struct sockaddr *)&address, sizeof(address)),
			     0);
		usleep(500);
	}
}

void await_listener(const char *url)
{
	const unsigned long port = strtoul(strrchr(url, ':') + 1, NULL, 10);

	run_expect(run_shell("until grep -qE '^ *[0-9]+: [0-9A-F]+:%04lX ' /proc/net/udp*; do "
			     "sleep 0.01; done",
			     port),
		   0);
}
