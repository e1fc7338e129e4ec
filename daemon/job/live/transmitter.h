/* The sender's output thread, which hands link frames to the transport as the pacer says. */
#ifndef JOB_LIVE_TRANSMITTER_H
#define JOB_LIVE_TRANSMITTER_H

#include "job/control.h"
#include "job/live/pacer.h"
#include "link/transport/transport.h"

/* The control is woken whenever this changes. */
struct transmitter_state {
	bool is_full;	/* a load waits behind the one in hand */
	bool is_busy;	/* there is one in hand */
	double free_at; /* when that will have gone */
};

struct transmitter {
	struct control *control;
	struct transport transport;
	struct pacer pacer; /* the thread's own */

	struct monitor monitor;
	struct transmitter_state state;
	struct load waiting;
};

int transmitter_start(struct transmitter *transmitter, struct transport transport,
		      struct control *control, struct error *error);
struct transmitter_state transmitter_state(struct transmitter *transmitter);

/* Not while it is full. The frames stay put until the next load is in hand. */
void transmitter_queue(struct transmitter *transmitter, const struct load *load);

#endif
