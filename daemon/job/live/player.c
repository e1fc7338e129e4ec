/* Runs the playout on the real clock. */
#include "job/live/player.h"

/* These two run outside the monitor, since they copy a unit and may wait. */
static int put_unit(struct player *player, const struct decoded_group *group,
		    const struct playout_action *action, struct error *error)
{
	const struct unit unit =
		action->verb == PLAYOUT_SHOW
			? unit_at(&group->content, group->units.data, action->index)
			: player->held.unit;

	return output_queue_put(player->output, unit, action->deadline, error);
}

static int hold_last_unit(struct player *player, const struct decoded_group *group,
			  struct error *error)
{
	if (!decoded_group_has_units(group))
		return 0;
	return unit_copy_set(&player->held,
			     unit_at(&group->content, group->units.data, group->count - 1), error);
}

static void note_action(struct player *player, enum playout_verb verb)
{
	const char *before = player->state;

	if (verb == PLAYOUT_RELEASE) {
		player->state = player->groups[player->first].last ? "waiting" : before;
		player->first = (player->first + 1) % PLAYER_GROUPS;
		player->count--;
	} else {
		player->state = verb == PLAYOUT_SHOW ? "running" : "holding";
		player->repeated += verb == PLAYOUT_REPEAT;
	}
	if (verb == PLAYOUT_RELEASE || player->state != before)
		control_wake(player->control);
}

/* From inside the monitor. */
static int step(struct player *player, struct error *error)
{
	const struct decoded_group *group = &player->groups[player->first];
	const struct outlook outlook = intake_outlook(player->intake, player->playout.next);
	const struct playout_action action =
		playout_step(&player->playout, player->count ? group : NULL, &outlook, now());
	int r;

	if (action.verb == PLAYOUT_WAIT) {
		monitor_wait(&player->monitor, action.deadline);
		return 0;
	}
	monitor_leave(&player->monitor);
	r = action.verb == PLAYOUT_RELEASE ? hold_last_unit(player, group, error)
					   : put_unit(player, group, &action, error);
	monitor_enter(&player->monitor);
	note_action(player, action.verb);
	return r;
}

static void *keep_time(void *argument)
{
	struct player *player = argument;
	struct error error;
	int r = 0;

	monitor_enter(&player->monitor);
	while (r >= 0 && !player->is_closed)
		r = step(player, &error);
	monitor_leave(&player->monitor);
	if (r < 0)
		control_fail(player->control, &error);
	return NULL;
}

int player_start(struct player *player, struct intake *intake, struct output_queue *output,
		 struct control *control, struct error *error)
{
	*player = (struct player){ .control = control,
				   .intake = intake,
				   .output = output,
				   .playout.is_paced = intake_is_paced(intake),
				   .state = "waiting" };
	monitor_init(&player->monitor);
	return thread_start(keep_time, player, error);
}

struct decoded_group *player_spare_group(struct player *player)
{
	struct decoded_group *group = NULL;

	monitor_enter(&player->monitor);
	if (player->count < PLAYER_GROUPS)
		group = &player->groups[(player->first + player->count) % PLAYER_GROUPS];
	monitor_leave(&player->monitor);
	return group;
}

void player_submit(struct player *player)
{
	monitor_enter(&player->monitor);
	player->count++;
	monitor_notify(&player->monitor);
	monitor_leave(&player->monitor);
}

void player_release_spares(struct player *player)
{
	uint32_t first, count;

	monitor_enter(&player->monitor);
	first = player->first;
	count = player->count;
	monitor_leave(&player->monitor);
	for (uint32_t i = count; i < PLAYER_GROUPS; i++)
		shared_release(&player->groups[(first + i) % PLAYER_GROUPS].units);
}

void player_wake(struct player *player)
{
	monitor_enter(&player->monitor);
	monitor_notify(&player->monitor);
	monitor_leave(&player->monitor);
}

struct player_state player_state(struct player *player)
{
	struct player_state state;

	monitor_enter(&player->monitor);
	state = (struct player_state){ player->state, !player->count, player->repeated };
	monitor_leave(&player->monitor);
	return state;
}

void player_close(struct player *player)
{
	monitor_enter(&player->monitor);
	player->is_closed = true;
	monitor_notify(&player->monitor);
	monitor_leave(&player->monitor);
}
