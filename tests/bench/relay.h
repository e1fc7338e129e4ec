/* Plays a stream in real time through a sender, a lossy link and a receiver, all on loopback. */
#ifndef BENCH_RELAY_H
#define BENCH_RELAY_H

#include <stddef.h>
#include <stdint.h>

#define DATAGRAM_SIZE 1316

/* For UDP, bound to a port that the kernel picks. */
int loopback_socket(unsigned int *port);

/* In the stream's order: into the sender, out of it, into the receiver and out of it. */
struct relay {
	unsigned int source_port, link_port, receiver_port, sink_port;
	int link, sink; /* the sockets on those ports */
};

struct relay relay_open(void);

struct playing {
	const char *sender, *receiver; /* commands, which run until they are stopped */
	const uint8_t *stream;
	size_t size; /* whole datagrams */
	double bitrate;
	double loss;
};

/* Of all an end's processes, once the stream is under way. */
struct end_cost {
	double load; /* the share of a core */
	double peak_mb;
};

struct played {
	struct end_cost sender, receiver;
	double delivered; /* the output's size over the stream's */
	double matching;  /* the share of the stream before the output first differs */
};

/* Each end is held to a core of its own, and the relay runs on either. Closes the relay. */
struct played relay_play(struct relay *relay, const struct playing *playing);

#endif
