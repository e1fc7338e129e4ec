/* Runs the playout on the real clock. */
#include "job/live/player.h"

/* It also takes the chunks of any units before it that were left out. */
static struct unit next_unit(struct player *player, const struct decoded_group *group,
			     uint32_t index)
{
	struct unit unit = unit_at(&group->content, group->units.data, index);

	if (!player->has_shown)
		player->rest = group->chunks;
	unit.is_repeat = player->has_shown && player->shown == index;
	unit.chunks = chunks_take_before(
		&player->rest,
		index + 1 < group->count ? content_time(&group->content, index + 1) : INT64_MAX);
	return unit;
}

/* These two run outside the monitor, since they copy a unit and may wait. */
static int put_unit(struct player *player, const struct decoded_group *group,
		    const struct playout_action *action, struct error *error)
{
	const bool is_new = action->verb == PLAYOUT_SHOW;
	struct unit unit = is_new ? next_unit(player, group, action->index) : player->held.unit;

	if (!is_new && (!unit.data || unit.content->type == CONTENT_PAYLOAD))
		return 0;
	unit.is_repeat |= !is_new;
	unit.time = action->time;
	return output_queue_put(player->output, unit, now(), action->deadline, error);
}

static int hold_last_unit(struct player *player, const struct decoded_group *group,
			  struct error *error)
{
	if (!TAKE(player->has_shown, false))
		return 0;
	return unit_copy_set(&player->held,
			     unit_at(&group->content, group->units.data, player->shown), error);
}

static void note_action(struct player *player, const struct playout_action *action)
{
	const struct decoded_group *group = &player->groups[player->first];
	const struct player_state before = player->state;
	struct player_state *state = &player->state;

	state->skipped += action->verb == PLAYOUT_SKIP;
	state->repeated += action->verb == PLAYOUT_REPEAT;
	if (action->verb == PLAYOUT_REPEAT)
		state->name = "holding";
	if (action->verb == PLAYOUT_SHOW) {
		player->has_shown = true;
		player->shown = action->index;
		state->name = "running";
		state->tuning = group->tuning;
		state->latency = group->times.latency;
	}
	if (action->verb == PLAYOUT_RELEASE) {
		state->name = group->last ? "waiting" : state->name;
		player->first = (player->first + 1) % PLAYER_GROUPS;
		player->count--;
	}
	if (action->verb == PLAYOUT_RELEASE || state->name != before.name ||
	    state->tuning != before.tuning)
		control_wake(player->control);
}

/* For all that comes after the group in hand. */
static struct outlook look_ahead(const struct player *player)
{
	struct outlook outlook = intake_outlook(player->intake);

	for (uint32_t i = 1; i < player->count; i++) {
		const struct decoded_group *group =
			&player->groups[(player->first + i) % PLAYER_GROUPS];

		if (group->times.preempts)
			outlook.cut_at = MIN(outlook.cut_at, group->times.due);
	}
	return outlook;
}

/* From inside the monitor. */
static int step(struct player *player, struct error *error)
{
	const struct decoded_group *group = &player->groups[player->first];
	const struct outlook outlook = look_ahead(player);
	const struct playout_action action =
		playout_step(&player->playout, player->count ? group : NULL, &outlook, now());
	int r = 0;

	if (action.verb == PLAYOUT_WAIT) {
		monitor_wait(&player->monitor, action.deadline);
		return 0;
	}
	monitor_leave(&player->monitor);
	if (action.verb == PLAYOUT_RELEASE)
		r = hold_last_unit(player, group, error);
	else if (action.verb != PLAYOUT_SKIP)
		r = put_unit(player, group, &action, error);
	monitor_enter(&player->monitor);
	note_action(player, &action);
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
	*player = (struct player){
		.control = control, .intake = intake, .output = output, .state.name = "waiting"
	};
	monitor_init(&player->monitor);
	return thread_start(keep_time, player, error);
}

/* Two groups' memory is mostly enough, so a third's is not taken while another's lies idle. */
static void borrow_memory(struct decoded_group *group, struct decoded_group *idle)
{
	if (group->units.data || group->unpacked.data)
		return;
	group->units = TAKE(idle->units, (struct shared){ 0 });
	group->unpacked = TAKE(idle->unpacked, (struct shared){ 0 });
}

struct decoded_group *player_spare_group(struct player *player)
{
	struct decoded_group *group = NULL;

	monitor_enter(&player->monitor);
	if (player->count < PLAYER_GROUPS)
		group = &player->groups[(player->first + player->count) % PLAYER_GROUPS];
	if (group && player->count + 1 < PLAYER_GROUPS)
		borrow_memory(group,
			      &player->groups[(player->first + PLAYER_GROUPS - 1) % PLAYER_GROUPS]);
	monitor_leave(&player->monitor);
	return group;
}

void player_submit(struct player *player)
{
	monitor_enter(&player->monitor);
	player->count++;
	intake_settle(player->intake);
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
	for (uint32_t i = count; i < PLAYER_GROUPS; i++) {
		shared_release(&player->groups[(first + i) % PLAYER_GROUPS].units);
		shared_release(&player->groups[(first + i) % PLAYER_GROUPS].unpacked);
	}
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
	state = player->state;
	state.is_empty = !player->count;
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
