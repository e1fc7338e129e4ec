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

/* That so many bytes under a code meet no bit errors that defeat it. */
static double code_survival(const struct wm_link *link, uint32_t code, double bytes)
{
	return pow(1 - link->packet_failure(link, code), bytes / link->codes[code]->packet_size);
}

/* With no erasure code, every link frame and every packet must arrive. */
static double bare_survival(const struct schedule *schedule, const struct wm_link *link,
			    double loss)
{
	double survival = pow(1 - loss, link->frames);
	double left = (double)schedule_source_bytes(schedule);

	for (const struct wm_run *run = schedule->runs; run < schedule->runs + schedule->run_count;
	     run++) {
		const double bytes = (double)run->packets * link->codes[run->code]->packet_size;

		survival *= code_survival(link, run->code, bytes);
		left -= bytes;
	}
	return survival * code_survival(link, schedule->code, MAX(left, 0));
}

static double row_survival(const struct wm_link *link, uint32_t data_lanes, double loss)
{
	return 1 - link->row_failure(link, link->frames, data_lanes, loss);
}

/* A lost link frame takes its lane from every row, so the weakest layer alone decides. Bit errors
 * take a lane from one packet's rows, so they try every layer anew. */
static double table_survival(const struct schedule *schedule, const struct wm_link *link,
			     double loss)
{
	const double size = MIN(schedule_rows(schedule), link->codes[schedule->code]->packet_size);
	const double through = code_survival(link, schedule->code, size);
	uint32_t data_lanes = 0;
	double survival;

	for (uint32_t i = 0; i < schedule->layer_count; i++)
		data_lanes = MAX(data_lanes, schedule->layers[i].data_lanes);
	survival = row_survival(link, data_lanes, loss);
	for (uint32_t i = 0; through < 1 && survival > 0 && i < schedule->layer_count; i++) {
		const struct wm_layer *layer = &schedule->layers[i];
		const double from_loss = row_survival(link, layer->data_lanes, loss);
		const double from_both =
			row_survival(link, layer->data_lanes, 1 - (1 - loss) * through);

		if (from_both < from_loss)
			survival *= pow(from_both / from_loss, MAX(layer->rows / size, 1));
	}
	return survival;
}

static double risk_at(const struct schedule *schedule, const struct wm_link *link, double loss)
{
	return 1 - (schedule->layer_count ? table_survival(schedule, link, loss)
					  : bare_survival(schedule, link, loss));
}

double sizing_risk(const struct schedule *schedule, const struct room *room)
{
	const struct wm_conditions *design = &room->design;
	const struct wm_loss *losses = design->sure_count ? design->sure : design->losses;
	const uint32_t count = design->sure_count ?: design->loss_count;
	double risk = 0;

	if (!schedule_source_bytes(schedule))
		return 0;
	if (!count)
		return risk_at(schedule, &room->abi, 0);
	for (uint32_t i = 0; i < count; i++)
		risk += losses[i].weight * risk_at(schedule, &room->abi, losses[i].rate);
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
