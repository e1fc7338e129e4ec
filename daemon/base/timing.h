/* The constants of every rule about time, by the part that applies it. Times are in seconds. */
#ifndef BASE_TIMING_H
#define BASE_TIMING_H

/* Between two reports of a job's status. */
#define STATUS_SECONDS 0.2

/* How long a live job waits for the daemon, when it can do without the answer and when not. */
#define DAEMON_WAIT	 0.1
#define DAEMON_LONG_WAIT 2.0

/* Memory is given back once it has not been needed for a while. A receiver that has nothing to
 * decode waits so many groups' time more, but not too long. */
#define MEMORY_LINGER	   2.0
#define MEMORY_IDLE_GROUPS 2
#define MEMORY_IDLE_MOST   10.0

/* A claim on memory falls once it has not been needed for a while, and a refusal holds briefly. */
#define CLAIM_LINGER 0.5
#define CLAIM_RETRY  0.1

/* The pacer. After a delay, loads take a share of their time until the lag is made up, or a live
 * source would stay that far behind for good. After a stall, only a short burst goes out at once.
 */
#define PACER_HURRY	0.8
#define PACER_MAX_LAG	2.0
#define PACER_MAX_BURST 0.02

/* A sender codes a group as late as is safe, so that a swap catches it: this long, and so many
 * times the slowest recent group, before the pacer needs it. */
#define SENDER_LEAD	   0.15
#define SENDER_LEAD_FACTOR 3
#define SENDER_END_SECONDS 0.05 /* over which the end of the stream is announced */

/* The transport: the least between two looks at the network, how long a send waits for room, and
 * the silence after which a multicast group is joined afresh. */
#define TRANSPORT_TEND_LEAST 0.1
#define TRANSPORT_SEND_WAIT  0.2
#define MEMBERSHIP_SILENCE   2.0

/* An outage begins once sends have failed for so long, and ends once none has for so long. ICMP
 * refusals get longer: a receiver may be restarting, and they come as seldom as every 3 s. */
#define OUTAGE_LOST	     0.5
#define OUTAGE_LOST_QUIET    0.5
#define OUTAGE_REFUSED	     2.0
#define OUTAGE_REFUSED_QUIET 4.0

/* The assembler. */
#define ASSEMBLER_REORDER 0.08 /* that a frame may trail the next group's */
#define ASSEMBLER_STALL	  0.25 /* that a sender may pause within a group */
#define ASSEMBLER_RIVAL	  0.3  /* of silence, beyond a group's length, before another takes over */
#define ASSEMBLER_FORGET  1.0  /* of silence before old picture numbers are a restart */
#define ASSEMBLER_UNKNOWN 2.0  /* for a group, until the frame rate is known */

/* How far a decoder may fall behind the network, and how often the intake looks up from it. */
#define BACKLOG_MAX_SECONDS 5.0
#define INTAKE_MAX_WAIT	    0.2

/* The playout. Its margin for decoding and jitter is a time and a share of a group. */
#define PLAYOUT_MARGIN	     0.2
#define PLAYOUT_MARGIN_SHARE 0.5
#define PLAYOUT_GRACE	     0.5 /* beyond a group's length, for one that is on its way */
#define PLAYOUT_MAX_LAG	     3.0 /* later units are not made up for, or it would never catch up */

/* Shares of a period: to shed latency, to gain margin, and the least between two units. */
#define PLAYOUT_CATCH_UP 0.8
#define PLAYOUT_EASE_OFF 1.1
#define PLAYOUT_CLOSEST	 0.5

/* Forged headers must not stop the clock or spin it. */
#define PLAYOUT_MIN_PERIOD 1e-3
#define PLAYOUT_MAX_PERIOD 10.0

/* For each unit that is still to be written when a receiver ends. */
#define OUTPUT_CLOSING 1.0

/* The link meter. Bit errors are counted in the header code alone, so they need longer to average
 * out. A silence is an outage once it has lasted a pause beyond a group's length. */
#define METER_SMOOTHING	   1.5
#define METER_BER_SLOWNESS 2
#define METER_PAUSE	   0.3

/* In a live job, a call may take the longest of these: a fixed time, so many groups' worth, and so
 * many times what recent groups lead one to expect. */
#define PATIENCE_LEAST	0.5
#define PATIENCE_GROUPS 1.25
#define PATIENCE_FACTOR 4.0
#define PATIENCE_FADING 0.9 /* of what is remembered, with each group */
#define PATIENCE_CODED	100 /* bytes of units that are as much work as one coded byte */
#define PATIENCE_HANGS	2   /* in a row, which are no accident of one group */

/* A pipeline that has yet to succeed gets so many times as long, or a time for each byte. */
#define PATIENCE_UNTRIED	  2.0
#define PATIENCE_UNTRIED_PER_BYTE 1e-6

/* After an overrun the next try is so many times as long. No guess goes past a most; after an
 * overrun of that, tries are short again for so many times its length. */
#define PATIENCE_GROWTH	 4.0
#define PATIENCE_MOST	 20.0
#define PATIENCE_RESPITE 4.0

/* The watchdog. Any other job allows a call a fixed time and some for each byte. */
#define WATCHDOG_BASE	  5.0
#define WATCHDOG_PER_BYTE 4e-6
#define WATCHDOG_SET_UP	  1.0 /* at first, for a live job to load or create a plugin */
#define WATCHDOG_TICK	  0.05
#define WATCHDOG_MAX_STEP 0.2 /* between readings; in a longer gap the job stood still too */

#endif
