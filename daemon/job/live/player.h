/* The receiver's clock thread, which moves units from decoded groups to the output queue as the
 * playout says. */
#ifndef JOB_LIVE_PLAYER_H
#define JOB_LIVE_PLAYER_H

#include "job/live/intake.h"
#include "job/live/output-queue.h"
#include "job/live/playout.h"

#define PLAYER_GROUPS 3

/* The control is woken when the first two change, and when there is room for another group. */
struct player_state {
	const char *name; /* the job's state, as on the bus */
	uint32_t tuning;  /* of the last unit that was shown */
	bool is_empty;
	double latency;
	uint64_t repeated;
	uint64_t skipped;
};

struct player {
	struct control *control;
	struct intake *intake;
	struct output_queue *output;

	/* The thread's own. */
	struct playout playout;
	struct unit_copy held;
	bool has_shown; /* unit `shown` of the group in hand */
	uint32_t shown;
	struct chunks rest; /* of that group, which no unit has taken yet */

	struct monitor monitor; /* may be held while the intake's is taken, never the reverse */
	struct decoded_group groups[PLAYER_GROUPS];
	uint32_t first;
	uint32_t count; /* the first of them is playing */
	struct player_state state;
	bool is_closed;
};

int player_start(struct player *player, struct intake *intake, struct output_queue *output,
		 struct control *control, struct error *error);

/* The group to fill next, or NULL if all are in use; then hand it over, which settles it at the
 * intake. For one thread. */
struct decoded_group *player_spare_group(struct player *player);
void player_submit(struct player *player);

/* Frees the memory of the groups that are not in use. For the same thread. */
void player_release_spares(struct player *player);

/* Has it look at the intake again. */
void player_wake(struct player *player);

struct player_state player_state(struct player *player);

/* It starts no further unit. */
void player_close(struct player *player);

#endif
