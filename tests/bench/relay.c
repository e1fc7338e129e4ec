/* The source, the lossy link and the sink around a live sender and receiver. */
#include "tests/bench/relay.h"

#include <arpa/inet.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>

#include "tests/bench/bench.h"
#include "tests/bench/process.h"

#define TICK_US		 1000
#define START_SECONDS	 1.0 /* for each end to listen or connect */
#define WARM_UP_SECONDS	 2.0 /* until the receiver's output has begun */
#define DRAIN_SECONDS	 2.5
#define MEMORY_SECONDS	 0.05
#define SOCKET_BUFFER	 (16 << 20)
#define LARGEST_DATAGRAM 65536

struct session {
	const struct relay *relay;
	const struct playing *playing;
	unsigned int sender_port; /* where the receiver's answers go */
	double loss;
	unsigned short dice[3];
	size_t fed, delivered, matching;
};

int loopback_socket(unsigned int *port)
{
	struct sockaddr_in address = { AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	const int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	socklen_t size = sizeof(address);

	if (fd < 0 || bind(fd, (struct sockaddr *)&address, size) < 0 ||
	    getsockname(fd, (struct sockaddr *)&address, &size) < 0)
		err(1, "cannot find a free port");
	*port = ntohs(address.sin_port);
	return fd;
}

/* The kernel grants no more than net.core.rmem_max. */
static int open_socket(unsigned int *port)
{
	const int fd = loopback_socket(port), size = SOCKET_BUFFER;

	if (setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof(size)) < 0)
		err(1, "cannot enlarge a socket's buffer");
	return fd;
}

struct relay relay_open(void)
{
	struct relay relay;
	AUTO_CLOSE int source = loopback_socket(&relay.source_port);
	AUTO_CLOSE int receiver = loopback_socket(&relay.receiver_port);

	relay.link = open_socket(&relay.link_port);
	relay.sink = open_socket(&relay.sink_port);
	return relay;
}

static void send_to(int fd, const void *data, size_t size, unsigned int port)
{
	const struct sockaddr_in target = { AF_INET, htons(port),
					    .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };

	if (sendto(fd, data, size, 0, (const struct sockaddr *)&target, sizeof(target)) < 0)
		err(1, "cannot send to port %u", port);
}

/* Only the way forward loses. */
static void carry(struct session *session)
{
	const struct relay *relay = session->relay;
	uint8_t data[LARGEST_DATAGRAM];

	for (;;) {
		struct sockaddr_in origin = { 0 };
		socklen_t origin_size = sizeof(origin);
		const ssize_t size = recvfrom(relay->link, data, sizeof(data), MSG_DONTWAIT,
					      (struct sockaddr *)&origin, &origin_size);

		if (size < 0)
			return;
		if (ntohs(origin.sin_port) == relay->receiver_port) {
			send_to(relay->link, data, size, session->sender_port);
			continue;
		}
		session->sender_port = ntohs(origin.sin_port);
		if (erand48(session->dice) >= session->loss)
			send_to(relay->link, data, size, relay->receiver_port);
	}
}

static void collect(struct session *session)
{
	const struct playing *playing = session->playing;
	uint8_t data[LARGEST_DATAGRAM];
	ssize_t size;

	while ((size = recv(session->relay->sink, data, sizeof(data), MSG_DONTWAIT)) >= 0) {
		if (session->matching == session->delivered &&
		    (size_t)size <= playing->size - session->matching &&
		    memcmp(data, playing->stream + session->matching, size) == 0)
			session->matching += size;
		session->delivered += size;
	}
}

static void tick(struct session *session)
{
	carry(session);
	collect(session);
	usleep(TICK_US);
}

static void idle(struct session *session, double seconds)
{
	for (const double end = now() + seconds; now() < end;)
		tick(session);
}

/* Feeds the stream, which began at `start`, for so long or to its end. */
static void feed(struct session *session, double start, double seconds)
{
	const struct playing *playing = session->playing;

	for (const double end = now() + seconds; now() < end && session->fed < playing->size;) {
		const size_t due =
			MIN((size_t)((now() - start) * playing->bitrate / 8), playing->size);

		for (; session->fed < due; session->fed += DATAGRAM_SIZE)
			send_to(session->relay->sink, playing->stream + session->fed, DATAGRAM_SIZE,
				session->relay->source_port);
		tick(session);
	}
}

static pid_t start_end(struct session *session, const char *command, int core)
{
	pid_t pid;

	use_core(core);
	pid = command_start(command);
	use_cores(INT_MAX);
	idle(session, START_SECONDS);
	return pid;
}

static void stop_end(pid_t pid, const char *command)
{
	if (waitpid(pid, NULL, WNOHANG))
		errx(1, "`%s` ended early", command);
	kill(pid, SIGTERM);
	waitpid(pid, NULL, 0);
}

static struct played measure(struct session *session, pid_t sender, pid_t receiver)
{
	const double start = now();
	struct played played = { 0 };
	double warm;

	feed(session, start, WARM_UP_SECONDS);
	warm = now();
	played.sender.load = -process_cpu_seconds(sender);
	played.receiver.load = -process_cpu_seconds(receiver);
	while (session->fed < session->playing->size) {
		feed(session, start, MEMORY_SECONDS);
		played.sender.peak_mb = fmax(played.sender.peak_mb, process_memory_mb(sender));
		played.receiver.peak_mb =
			fmax(played.receiver.peak_mb, process_memory_mb(receiver));
	}
	played.sender.load = (played.sender.load + process_cpu_seconds(sender)) / (now() - warm);
	played.receiver.load =
		(played.receiver.load + process_cpu_seconds(receiver)) / (now() - warm);
	return played;
}

struct played relay_play(struct relay *relay, const struct playing *playing)
{
	struct session session = { .relay = relay, .playing = playing, .dice = { 1, 2, 3 } };
	const pid_t receiver = start_end(&session, playing->receiver, 0);
	const pid_t sender = start_end(&session, playing->sender, 1);
	struct played played;

	session.loss = playing->loss;
	played = measure(&session, sender, receiver);
	idle(&session, DRAIN_SECONDS);
	stop_end(sender, playing->sender);
	stop_end(receiver, playing->receiver);
	close(relay->link);
	close(relay->sink);
	played.delivered = (double)session.delivered / (double)playing->size;
	played.matching = (double)session.matching / (double)playing->size;
	return played;
}
