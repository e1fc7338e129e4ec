/* An allocator keeps to its budget and uses it, with and without an erasure code. */
#include "pipeline/protect/plan.h"
#include "selftest/checkup.h"
#include "selftest/stand-in.h"

#define SUBSTREAMS  4 /* the first is side information */
#define SIDE_SIZE   10
#define POINTS	    5
#define FRAME_SIZE  100
#define HEADER_SIZE 16
#define BUDGET	    880 /* for each frame of the checkup's shape */

/* Whole packets and rows leave some over, but never this much. */
#define LEAST_USE 0.6

struct planned_link {
	uint32_t budget;
	struct instance *fec;
	struct instance *erasure;
	struct protection protection;
	struct framing framing;
	struct room room;
	struct schedule *schedule;
};

static const struct wm_conditions design = { .struct_size = sizeof(design),
					     .ber = 1e-3,
					     .loss_count = 1,
					     .losses = { { .rate = 0.1, .weight = 1 } } };

/* Each quarter of a substream takes three quarters off its distortion. */
static struct wm_source make_source(struct checkup *checkup, uint32_t size, bool embedded)
{
	const double scale = checkup->shape ? checkup_between(checkup, 1, 1 << 20) : 1e6;
	struct wm_substream **substreams = CHECKUP_LIST(checkup, struct wm_substream, SUBSTREAMS);

	for (uint32_t i = 0; i < SUBSTREAMS; i++) {
		struct wm_rd_point *points = checkup_alloc(checkup, POINTS * sizeof(*points));

		for (uint32_t k = 0; k < POINTS; k++)
			points[k] = (struct wm_rd_point){ size * k / (POINTS - 1),
							  scale * i / (1 << 2 * k) };
		substreams[i]->size = i ? size : SIDE_SIZE;
		substreams[i]->data = checkup_alloc(checkup, substreams[i]->size);
		substreams[i]->complete = 1;
		substreams[i]->point_count = i ? POINTS : 0;
		substreams[i]->points = i ? points : NULL;
	}
	return (struct wm_source){ .struct_size = sizeof(struct wm_source),
				   .count = SUBSTREAMS,
				   .leading = 1,
				   .embedded = embedded,
				   .substreams = (const struct wm_substream *const *)substreams,
				   .samples = 8 * BUDGET };
}

static int plan(struct checkup *checkup, struct planned_link *setting,
		const struct wm_source *source)
{
	const struct schedule *made = setting->schedule;
	double distortion;
	int r;

	checkup->callback = "plan";
	r = schedule_plan(setting->schedule, checkup->instance, &setting->room, &setting->framing,
			  source, &distortion, checkup->error);
	if (r < 0)
		return r;
	checkup_record(checkup, &made->code, sizeof(made->code));
	checkup_record(checkup, made->sizes, made->count * sizeof(*made->sizes));
	checkup_record(checkup, made->runs, made->run_count * sizeof(*made->runs));
	checkup_record(checkup, made->layers, made->layer_count * sizeof(*made->layers));
	return r;
}

static double share_used(const struct planned_link *setting)
{
	const struct schedule *schedule = setting->schedule;
	const struct wm_link *link = &setting->room.abi;
	uint64_t used = 0;

	if (schedule->layer_count)
		return schedule_rows(schedule) /
		       (double)link->fit(link, schedule->code, link->frame_bits);
	schedule_check(schedule, &setting->protection, &setting->framing, &used);
	return (double)used / (double)link->bits;
}

static int check_embedded(struct checkup *checkup, struct planned_link *setting)
{
	const struct wm_source source = make_source(checkup, setting->budget, true);
	struct wm_demand demand = { .struct_size = sizeof(demand) };
	int r = TRY(checkup, allocator, demand, &setting->room.abi, SUBSTREAMS - 1, 1, &demand);

	if (r >= 0)
		r = plan(checkup, setting, &source);
	if (r < 0)
		return unless_declined(r);
	if (!demand.each && !demand.total)
		return broke(checkup, "demand() asked for nothing, though there is room");
	if (setting->schedule->sizes[0] != SIDE_SIZE)
		return broke(checkup, "plan() must send side information whole");
	if (share_used(setting) < LEAST_USE)
		return broke(checkup, "plan() must fill the room while the source lasts");
	return 0;
}

static int check_not_embedded(struct checkup *checkup, struct planned_link *setting)
{
	const struct wm_source small = make_source(checkup, setting->budget / 40, false);
	const struct wm_source large = make_source(checkup, setting->budget, false);
	int r;

	if (checkup_needs(checkup, WM_TRAIT_EMBEDDED))
		return 0;
	r = plan(checkup, setting, &small);
	if (r < 0)
		return unless_declined(r);
	if (plan(checkup, setting, &large) != ERROR_BUDGET)
		return broke(checkup,
			     "plan() must give -ENOSPC for a source that is not embedded and "
			     "does not fit");
	return 0;
}

/* One substream with a point at the end of each rank, as the host presents a payload alone. */
static struct wm_source make_payload(struct checkup *checkup, uint32_t size, bool embedded)
{
	struct wm_substream **substreams = CHECKUP_LIST(checkup, struct wm_substream, 1);
	struct wm_rd_point *points = checkup_alloc(checkup, (WM_RANKS + 1) * sizeof(*points));
	struct wm_source source = { .struct_size = sizeof(source),
				    .count = 1,
				    .embedded = embedded,
				    .substreams = (const struct wm_substream *const *)substreams,
				    .samples = size };

	for (uint32_t k = 0; k <= WM_RANKS; k++)
		points[k] =
			(struct wm_rd_point){ size * k / WM_RANKS, (1 << 2 * (WM_RANKS - k)) - 1 };
	for (uint32_t k = 0; k < WM_RANKS; k++)
		source.ranks[k] = points[k + 1].bytes - points[k].bytes;
	**substreams = (struct wm_substream){ .struct_size = sizeof(**substreams),
					      .size = size,
					      .data = checkup_alloc(checkup, size),
					      .complete = 1,
					      .point_count = WM_RANKS + 1,
					      .points = points };
	return source;
}

static int check_payload_plans(struct checkup *checkup, struct planned_link *setting)
{
	const bool embedded = checkup_needs(checkup, WM_TRAIT_EMBEDDED);
	const struct wm_source small = make_payload(checkup, setting->budget / 20, embedded);
	const struct wm_source large = make_payload(checkup, setting->budget, true);
	struct wm_source pictures = make_source(checkup, setting->budget, true);
	int r = unless_declined(plan(checkup, setting, &small));

	if (r >= 0)
		r = unless_declined(plan(checkup, setting, &large));
	pictures.ranks[WM_RANK_ESSENTIAL] = SIDE_SIZE / 2;
	if (r >= 0)
		r = plan(checkup, setting, &pictures);
	if (r >= 0 && setting->schedule->sizes[0] != SIDE_SIZE)
		return broke(checkup, "plan() must send the pictures' sound whole");
	return unless_declined(r);
}

/* An allocator that is older than ranks was never held to them, and so must still load: only an
 * audit tries them. */
static int check_ranked(struct checkup *checkup, struct planned_link *setting)
{
	return checkup->shape ? check_payload_plans(checkup, setting) : 0;
}

static int check_share(struct checkup *checkup, struct planned_link *setting)
{
	const struct wm_source sources[] = { make_source(checkup, setting->budget, true),
					     make_source(checkup, 2 * setting->budget, true) };
	struct wm_claim **claims = CHECKUP_LIST(checkup, struct wm_claim, ARRAY_SIZE(sources));
	uint64_t room = ARRAY_SIZE(sources) * setting->room.abi.bits;
	int r;

	if (!OPS(allocator, checkup->instance)->share)
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(sources); i++) {
		claims[i]->source = &sources[i];
		claims[i]->link = &setting->room.abi;
	}
	r = TRY(checkup, allocator, share, claims, ARRAY_SIZE(sources));
	if (r < 0)
		return unless_declined(r);
	for (size_t i = 0; i < ARRAY_SIZE(sources); room -= claims[i++]->bits)
		if (claims[i]->bits > room)
			return broke(checkup, "share() gave out more room than the links have");
	return 0;
}

static int create(struct checkup *checkup, const struct wm_algorithm *algorithm, const char *list,
		  struct instance **instance)
{
	struct params params;
	const int r = params_parse(algorithm, list, NULL, &params, checkup->error);

	return r < 0 ? r
		     : instance_new(checkup->instance->runtime, algorithm, &params, 0, instance,
				    checkup->error);
}

static int setting_init(struct checkup *checkup, struct planned_link *setting, bool erasure)
{
	const struct hazard hazard = { .code_rate = 1, .loss = erasure };
	int r = create(checkup, &stand_in_fec, "", &setting->fec);

	if (r >= 0)
		r = create(checkup, &stand_in_erasure, erasure ? "layers=3" : "",
			   &setting->erasure);
	if (r >= 0)
		r = protection_init(&setting->protection, setting->fec, setting->erasure,
				    checkup->error);
	if (r < 0)
		return r;
	if (!framing_choose(&setting->framing, FRAME_SIZE, HEADER_SIZE, setting->budget, &hazard))
		return fail(checkup->error, ERROR_FAILED, "its link has no room for a header");
	room_init(&setting->room, &setting->protection, &setting->framing, &design);
	return 0;
}

static void setting_release(struct planned_link *setting)
{
	instance_free(setting->fec);
	instance_free(setting->erasure);
}

static int check_setting(struct checkup *checkup, struct schedule *schedule, bool erasure)
{
	CLEANUP(setting_release) struct planned_link setting = { .schedule = schedule };
	int r;

	setting.budget = BUDGET * (checkup->shape ? checkup->shape->frames : 1);
	r = setting_init(checkup, &setting, erasure);
	if (r >= 0)
		r = check_embedded(checkup, &setting);
	if (r >= 0)
		r = check_not_embedded(checkup, &setting);
	if (r >= 0)
		r = check_ranked(checkup, &setting);
	return r < 0 ? r : check_share(checkup, &setting);
}

int check_allocator(struct checkup *checkup)
{
	struct schedule *schedule = checkup_alloc(checkup, sizeof(*schedule));
	const int r = check_setting(checkup, schedule, false);

	return r < 0 ? r : check_setting(checkup, schedule, true);
}
