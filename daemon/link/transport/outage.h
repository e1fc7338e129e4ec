/* Decides when a sender's failures are an outage worth telling of, and when that is over. It is
 * told the time. All zeros is a link that works. */
#ifndef LINK_TRANSPORT_OUTAGE_H
#define LINK_TRANSPORT_OUTAGE_H

#include <stdbool.h>

/* What happened since the last step. */
struct send_evidence {
	bool went;
	int lost;    /* the errno of a datagram that did not leave, or 0 */
	int refused; /* that of an ICMP error about one that did */
};

enum outage_change {
	OUTAGE_SAME,
	OUTAGE_BEGAN,
	OUTAGE_ENDED,
};

struct outage {
	bool is_failing;
	bool is_told;
	double first; /* when this run of failures began */
	double last;
	double quiet_at; /* from when a datagram that goes ends the run */
};

enum outage_change outage_step(struct outage *outage, const struct send_evidence *evidence,
			       double time);

#endif
