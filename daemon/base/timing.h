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

/* The latency plan. A group's time goes to waiting for its units, to coding them, to spreading its
 * link frames, and to a margin for the network's jitter and for decoding. */
#define LATENCY_LEAST		  0.01
#define LATENCY_MOST		  30.0
#define LATENCY_WORK		  0.04 /* for coding, until it has been seen to need more */
#define LATENCY_WORK_SHARE	  0.15 /* of the latency, if that is less */
#define LATENCY_MARGIN		  0.18 /* if no latency is asked for */
#define LATENCY_MARGIN_SHARE	  0.33 /* of the first second of one that is */
#define LATENCY_MARGIN_SHARE_OVER 0.1  /* of the rest */
#define LATENCY_LEAST_SPREAD	  0.25 /* of a group's length, however short the latency */
#define LATENCY_LEAST_OVERLAP	  1.5  /* groups' lengths, for an overlap to be worth format 2 */
#define LATENCY_LEAST_GAIN	  0.15 /* and seconds beyond one length */
#define LATENCY_MOST_OVERLAP	  24

/* A payload is quick to decode, so it keeps only a share of the margin. Another is its receivers'
 * to hold bytes back in, until the next group shows whether they can be used. */
#define PAYLOAD_MARGIN_SHARE 0.5
#define HOLD_MARGIN_SHARE    0.45
#define HOLD_MOST	     1.0
#define HOLD_IN_FILES	     10.0

/* A sender warns again that a payload lacks room after so long with enough. */
#define PAYLOAD_WARN_AGAIN 60.0

/* The cutter of a payload: how long it gathers a live pipe's bytes for one call, the silence after
 * which it cuts what it has, and the longest pause that it believes of a stream's own clock. */
#define CUTTER_GATHER	 0.01
#define CUTTER_STALL	 0.25
#define CUTTER_MAX_PAUSE 10.0

/* The time that is set aside for coding or decoding a group is so many times what it has lately
 * taken, and a little. */
#define WORK_FACTOR 1.25
#define WORK_EXTRA  0.01
#define WORK_MEMORY 10.0

/* The source's clock. A live source is followed by its latest units of the last while, at a pace
 * within a share of the nominal one. Its pace is judged in windows, and is its own if it is close
 * to the nominal one; if it is far off, it is a decoder's. */
#define SOURCE_MEMORY	      2.0
#define SOURCE_SLEW	      0.2
#define SOURCE_STEADY_MEMORY  10.0 /* the same two for a payload, whose decoder follows its pace */
#define SOURCE_STEADY_SLEW    0.05
#define SOURCE_WINDOW	      1.0
#define SOURCE_CLOSE	      0.08
#define SOURCE_UNEVEN_WINDOWS 3 /* that must be close, if its units come unevenly */
#define SOURCE_FAR	      2.5
#define SOURCE_STALL	      1.5  /* periods of lateness, which receivers will fill with repeats */
#define SOURCE_DEBT_MEMORY    10.0 /* within which a backlog is put down to such a stall */
#define SOURCE_ABSENT	      2.0  /* and a period, that it may keep other sources waiting */
#define SOURCE_READ_AHEAD     5.0  /* of a pipe, to see how far ahead it is */

/* A sender codes a group a little early if it has the units. It gives up on its schedule once it is
 * this late. */
#define SENDER_AHEAD	   0.15
#define SENDER_MAX_LATE	   0.4
#define SENDER_END_SECONDS 0.05 /* over which an end or a stop is announced */
#define SENDER_IDLE	   0.2	/* between the notices that it has nothing to send */
#define SENDER_MAX_STOP	   6.0	/* for sending what it has coded, once it is told to stop */
#define SENDER_LEAST_STOP  1.0	/* for that, and the most for coding the group that was open */
#define SENDER_STOP_SLACK  0.5	/* beyond that, for an output that is slow */

/* The pacer. After a delay, link frames take a share of their time until the lag is made up. After
 * a stall, only a short burst goes out at once. While it lags far, it is given no more. */
#define PACER_HURRY	0.8
#define PACER_MAX_BURST 0.02
#define PACER_MAX_LAG	0.3

/* A receiver's copy of the sender's clock goes by the quickest link frames of the last while. A
 * group that is later than its margin and a step starts it afresh. */
#define CLOCK_MEMORY	     2.0
#define CLOCK_MEMORY_MARGINS 12 /* at most, so that a drift eats little of a short margin */
#define CLOCK_STEP	     0.5
#define CLOCK_CREEP	     0.02  /* by which one group alone may move it forward */
#define CLOCK_EARLY	     0.015 /* of the latency, which is kept for writing a unit */
#define CLOCK_JUMP	     1.0   /* back in the time stamps, which makes a new start */

/* The transport: the least between two looks at the network, how long a send waits for room, and
 * the silence after which a multicast group is joined afresh. */
#define TRANSPORT_TEND_LEAST 0.1
#define TRANSPORT_SEND_WAIT  0.2
#define MEMBERSHIP_SILENCE   2.0

/* An input socket. The least that its reader sleeps, and the most that it takes a datagram to have
 * waited for the job to start. */
#define INBOX_LEAST_NAP 0.001
#define INBOX_OLDEST	1.0

/* A gateway's input: how long it is looked at to tell what it is, the silence after which it gives
 * no more units, how often it then looks at the network, and the least between like warnings. */
#define GATEWAY_PROBE	   0.05
#define GATEWAY_SILENCE	   2.0
#define GATEWAY_MAX_WAIT   0.2
#define GATEWAY_WARN_AGAIN 60.0

/* RTP packets wait so long for a missing one. After a while with no new one, any starts afresh. */
#define RTP_REORDER 0.03
#define RTP_RESTART 0.5

/* A live output writes the chunks of so long a step together, and waits no longer for any. A
 * transport stream needs only its PCRs on time. */
#define CHUNK_STEP     0.004
#define CHUNK_TS_STEP  0.009
#define CHUNK_PCR_STEP 0.001
#define CHUNK_MAX_WAIT 2.0

/* An outage begins once sends have failed for so long, and ends once none has for so long. ICMP
 * refusals get longer: a receiver may be restarting, and they come as seldom as every 3 s. */
#define OUTAGE_LOST	     0.5
#define OUTAGE_LOST_QUIET    0.5
#define OUTAGE_REFUSED	     2.0
#define OUTAGE_REFUSED_QUIET 4.0

/* A stream without time stamps has a margin of a time and a share of a group. One whose header is
 * not known yet is taken to have this long a group. */
#define UNSTAMPED_MARGIN       0.2
#define UNSTAMPED_MARGIN_SHARE 0.5
#define UNKNOWN_GROUP_SECONDS  2.0

/* The tracker. */
#define TRACKER_REORDER 0.03 /* that any link frame may trail its schedule */
#define TRACKER_STALL	0.25 /* that a sender may pause within its newest group */
#define TRACKER_LATE	5.0  /* beyond the latency, within which old frames are merely late */
#define TRACKER_FORGET	1.0  /* of silence, before old picture numbers are a new start */
#define TRACKER_FASTEST 1.25 /* times the nominal pace, for a picture number to be believed */
#define TRACKER_SLOW	0.2  /* for a unit, above which one group is no evidence of a stream */

/* A sender counts as gone after a pause beyond the time that it may usually be silent: a group, or
 * so many gaps between its link frames. */
#define TRACKER_PAUSE	    0.3
#define TRACKER_GAPS	    2.5
#define TRACKER_MAX_SILENCE 10.0

/* How far a decoder may fall behind the network, how far beyond its latency a file or a pipe is
 * read ahead, and how long after that it still counts as stored. */
#define BACKLOG_MAX_LATE   3.0
#define BACKLOG_READ_AHEAD 0.5
#define BACKLOG_HELD	   5.0

/* A receiver warns again of pictures left out after so long with none, and names a source that is
 * missing from a stream after so long. */
#define RECEIVER_WARN_AGAIN 60.0
#define RECEIVER_NO_SOURCE  5.0

/* How often the threads at the link's two ends look up from it. */
#define INTAKE_MAX_WAIT	     0.05
#define TRANSMITTER_MAX_WAIT 0.2

/* Waking costs more than a link frame does, so those of a fast stream go and are taken in steps.
 * The pacer does so if they are closer than a gap. Its step is within a time, so many frames and a
 * share of their group's time. The intake's is within a time and a share of what is left of that.
 */
#define PACER_STEP_GAP	  0.001
#define PACER_STEP	  0.01
#define PACER_STEP_FRAMES 24
#define PACER_STEP_SHARE  0.03
#define INTAKE_STEP	  0.01
#define INTAKE_STEP_SHARE 0.1

/* The playout. It steers its pace so as to make up a difference in a time, or else in so many
 * periods. A wider gap it fills with repeats, and when it is very late it leaves units out. */
#define PLAYOUT_STEER	      0.5
#define PLAYOUT_STEER_PERIODS 4
#define PLAYOUT_MAX_EASE      0.25
#define PLAYOUT_GRACE	      0.5 /* beyond a group's length, for one that is on its way */
#define PLAYOUT_MAX_LAG	      3.0
#define PLAYOUT_MAX_SURPLUS   1.0  /* the same, if repeats have lately taken those units' places */
#define PLAYOUT_SURPLUS_TIME  5.0  /* what "lately" is */
#define PLAYOUT_PAYLOAD_AHEAD 0.09 /* of their times, that a payload's units may go to its sink */
#define PLAYOUT_CUT_AHEAD     0.1  /* for decoding a new stream's first group */

/* Shares of a period: the fastest and the slowest pace, the least between two units, and the gap
 * that is worth a repeat. */
#define PLAYOUT_CATCH_UP 0.8
#define PLAYOUT_EASE_OFF 1.1
#define PLAYOUT_CLOSEST	 0.5
#define PLAYOUT_GAP	 0.6

/* Forged headers must not stop the clock or spin it. */
#define UNIT_MIN_SECONDS 1e-3
#define UNIT_MAX_SECONDS 10.0

/* When a receiver ends: for each unit that is still to be written, and for a container's end. */
#define OUTPUT_CLOSING	 1.0
#define OUTPUT_FINISHING 2.0

/* Units that are in the output queue all this while only add latency. */
#define OUTPUT_STANDING 2.0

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
