/* Chooses the link frames and the budget of a payload's group. */
#include "pipeline/protect/sizing.h"

#include <math.h>

#include "base/util.h"

/* Of losing some of a group. Above it, a group draws on what earlier ones have saved. */
#define SAFE_RISK 1e-4

/* The parity that a code of n lanes needs beyond the mean loss goes as 1/sqrt(n), and its prefixes,
 * checks and IP headers as n. Their sum is least at about (bytes / LANE_COST)^(2/3) lanes. */
#define LANE_COST   48.0
#define AMPLE_LANES 160
#define LEAST_FRAME 256

/* Each try is larger by a share and at least some bytes. */
#define STEP_SHARE 48
#define LEAST_STEP 64

uint32_t sizing_frame(uint64_t budget, uint32_t most)
{
	const double best = MIN(pow((double)budget / LANE_COST, 2.0 / 3), AMPLE_LANES);
	const uint64_t lanes = MAX(MIN((uint64_t)best, budget / LEAST_FRAME), DIV_UP(budget, most));

	return lanes ? MAX(budget / lanes, FRAME_MIN_SIZE) : most;
}

double sizing_risk(const struct schedule *schedule, const struct room *room)
{
	const struct wm_conditions *design = &room->design;
	const struct wm_loss *losses = design->sure_count ? design->sure : design->losses;
	const uint32_t lanes = room->abi.frames;
	uint32_t data_lanes = 0;
	double risk = 0;

	if (!schedule_source_bytes(schedule))
		return 0;
	for (uint32_t i = 0; i < schedule->layer_count; i++)
		data_lanes = MAX(data_lanes, schedule->layers[i].data_lanes);
	for (uint32_t i = 0; i < (design->sure_count ?: design->loss_count); i++)
		risk += losses[i].weight *
			(data_lanes ? room->abi.row_failure(&room->abi, lanes, data_lanes,
							    losses[i].rate)
				    : 1 - pow(1 - losses[i].rate, lanes));
	return risk;
}

int sizing_fit(struct protector *protector, struct encode_task *task,
	       const struct substreams *substreams, uint64_t *budget, struct error *error)
{
	for (uint64_t step = LEAST_STEP;; step += step / 4) {
		const int r = protector_plan(protector, task, substreams, *budget, error);
		const uint64_t most = r < 0 ? task->limit : task->budget + task->savings;

		if ((r < 0 && r != ERROR_BUDGET) || (r >= 0 && task->result.risk <= SAFE_RISK) ||
		    *budget >= most)
			return r;
		*budget = MIN(*budget + MAX(*budget / STEP_SHARE, step), most);
	}
}
