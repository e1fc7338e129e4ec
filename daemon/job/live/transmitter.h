/* The sender's output thread, which hands link frames to the transport as the pacer says. When
 * there are none, it tells receivers that the sender is still there. */
#ifndef JOB_LIVE_TRANSMITTER_H
#define JOB_LIVE_TRANSMITTER_H

#include "job/control.h"
#include "job/live/pacer.h"
#include "job/worker/claim.h"
#include "link/transport/transport.h"

/* The control is woken when either of the first two turns false. */
struct transmitter_state {
	bool is_busy;
	bool is_behind; /* so far that it should be given no more */
	struct pacer_counts counts;
	uint64_t frames_lost; /* link frames that the network here refused */
};

/* Where each source has got to. */
struct stream_front {
	uint8_t stream;
	uint32_t count;
	uint32_t pictures[LINK_MAX_SOURCES];
	uint32_t absent; /* a bit for each that has stalled while the others go on */
};

struct transmitter {
	struct control *control;
	struct transport transport; /* the thread's own */
	struct claim claim;	    /* the main thread's */

	struct monitor monitor;
	struct pacer pacer;
	struct stream_front front; /* has no sources before the first load or after the last */
	double absent_due;	   /* when receivers are next told of those that are absent */
	double woke_at;
	bool is_sending;
	bool has_sent;
	uint64_t frames_lost;
	struct error first_loss;
};

int transmitter_start(struct transmitter *transmitter, const struct transport *transport,
		      struct control *control, struct error *error);
struct transmitter_state transmitter_state(struct transmitter *transmitter);

/* Copies the loads, after which the stream stands at `front`. */
int transmitter_queue(struct transmitter *transmitter, const struct load *loads, uint32_t count,
		      const struct stream_front *front, struct error *error);

/* Follows the loads with this notice for each source. A second call does nothing. */
int transmitter_close(struct transmitter *transmitter, enum notice notice, struct error *error);

/* Fails with the cause if link frames were tried and none has left the machine. */
int transmitter_check_sent(struct transmitter *transmitter, struct error *error);

/* As pacer_finish_by(). */
void transmitter_finish_by(struct transmitter *transmitter, double deadline);

#endif
