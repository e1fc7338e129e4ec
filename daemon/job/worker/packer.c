/* Packs a batch's payloads, and budgets for them. */
#include "job/worker/packer.h"

#include <math.h>
#include <string.h>

#include "base/kind.h"
#include "base/timing.h"

/* A thin group, such as a stream's last, needs more than its share. So each puts by some of its
 * overhead, until there are so many bytes. */
#define SAVED_SHARE  (1.0 / 16)
#define MOST_SAVINGS 6144.0

/* Of losing some of a group at the design's loss, for the overhead to count as too small. */
#define NOTABLE_RISK 0.005

/* Bytes beyond its budget, and times that, for a group to count as having outgrown it. */
#define NOTABLE_EXCESS	     1024
#define NOTABLE_EXCESS_SHARE 1.02

static int take_result(struct encode_task *task, const struct payload_call *call,
		       struct error *error)
{
	const struct payload_result *result = &call->task.result;

	task->prefix.is_newer = true;
	task->payload_offset = call->task.out_offset;
	memcpy(task->content.payload.ranks, result->sizes, sizeof(result->sizes));
	memcpy(task->weights, result->weights, sizeof(result->weights));
	if (content_payload_size(&task->content) != result->size)
		return fail(error, ERROR_PLUGIN, "the worker packed ranks that do not add up");
	return content_check(&task->content, task->prefix.pictures, error);
}

int packer_run(struct packer *packer, struct worker *worker, struct stage_list *coder,
	       const struct batch *batch, struct payload_ledger *ledger, struct encode_task *tasks,
	       struct error *error)
{
	const struct driver *driver = stage_list_find(coder, WM_KIND_PAYLOAD, NULL);
	const uint32_t turns = ledger->turns;
	uint64_t offset = 0;

	for (uint32_t i = 0; i < batch->count; i++) {
		struct encode_task *task = &tasks[i];
		const uint32_t source = task->prefix.source, next = ~turns & 1u << source;
		struct payload_call call = {
			.type = "pack",
			.list = coder,
			.task = { .offset = batch->groups[i].chunk_offset,
				  .size = batch->groups[i].chunk_size,
				  .out_offset = offset,
				  .duration = content_time(&task->content, task->prefix.pictures),
				  .is_final = task->prefix.last || batch->is_last },
			.in = &batch->chunks,
			.out = &packer->ranks,
			.before = &packer->memories[source][ledger->turns >> source & 1],
			.after = &packer->memories[source][next != 0],
		};

		if (!content_has_payload(&task->content))
			continue;
		if (payload_call_run(worker, &call, error) < 0 ||
		    take_result(task, &call, error) < 0)
			return error->code;
		memcpy(task->content.payload.name, driver->algorithm, sizeof(driver->algorithm));
		ledger->turns = (ledger->turns & ~(1u << source)) | next;
		offset += call.task.result.size;
	}
	return 0;
}

double payload_ledger_plan(struct payload_ledger *ledger, double overhead, struct encode_task *task)
{
	double weight = 0, own, saved;

	for (int rank = 0; rank < WM_RANKS; rank++)
		weight += task->weights[rank];
	own = (1 + overhead) * weight;
	saved = task->prefix.last ? 0
				  : MIN(MAX(MOST_SAVINGS - ledger->savings, 0),
					SAVED_SHARE * overhead * weight);
	task->limit = content_max_link_bytes(&task->content, task->prefix.pictures);
	task->budget = (uint64_t)MIN(own - saved, (double)task->limit);
	task->savings = (uint64_t)MAX(ledger->savings + saved, 0);
	task->savings = MIN(task->savings, task->limit - task->budget);
	/* It is all this group's until it is settled, so that no other of the batch spends it too.
	 */
	ledger->savings += own - (double)(task->budget + task->savings);
	return own;
}

static bool may_warn(double *quiet_until, double seconds)
{
	return seconds >= TAKE(*quiet_until, seconds + PAYLOAD_WARN_AGAIN);
}

/* Returns the highest rank of which any was shed, or WM_RANKS. */
static int count_sent(struct rank_tally *tally, const struct encode_task *task)
{
	uint32_t left = task->result.skipped ? 0 : task->result.payload_sent;
	int highest = WM_RANKS;

	rank_tally_begin(tally, &task->content, task->prefix.pictures);
	for (int rank = 0; rank < WM_RANKS; rank++) {
		const uint32_t size = task->content.payload.ranks[rank], sent = MIN(size, left);
		const double shed = size ? task->weights[rank] * (1 - (double)sent / size) : 0;

		tally->kept[rank] += task->weights[rank] - shed;
		tally->lost[rank] += shed;
		highest = sent < size ? MIN(highest, rank) : highest;
		left -= sent;
	}
	return highest;
}

static void warn_of_shedding(const struct encode_task *task, int rank)
{
	if (task->content.type != CONTENT_PAYLOAD)
		job_warn("the sound alone outgrows the budget, so some of it is left out; raise "
			 "--bpp or --bitrate");
	else
		job_warn("the input outgrows the budget, so it is shed from the bottom, as far up "
			 "as "
			 "rank %s; raise --%s",
			 rank_names[rank],
			 task->limit ? "overhead" : "bitrate, or give --overhead");
}

void payload_ledger_settle(struct payload_ledger *ledger, const struct encode_task *task,
			   double seconds)
{
	const double allowed = (double)(task->budget + task->savings);
	const double bytes = (double)task->result.bytes, risk = task->result.risk;
	const int shed = count_sent(&ledger->tally, task);
	const bool is_idle = task->limit && !task->budget;

	if (task->limit)
		ledger->savings =
			MIN(MAX(ledger->savings + allowed - bytes, -MOST_SAVINGS), MOST_SAVINGS);
	if (shed < WM_RANKS) {
		/* Reaching a higher rank is news. */
		if (may_warn(&ledger->shed_quiet_until, seconds) || shed < ledger->highest_shed) {
			ledger->highest_shed = shed;
			warn_of_shedding(task, shed);
		}
		return;
	}
	if (task->limit && bytes > NOTABLE_EXCESS_SHARE * allowed + NOTABLE_EXCESS &&
	    may_warn(&ledger->excess_quiet_until, seconds))
		job_warn("the overhead is too small for the headers and the codes alone, so a "
			 "group takes %.3g times its budget; raise --overhead",
			 bytes / MAX(allowed, 1));
	if (!is_idle && risk > NOTABLE_RISK && may_warn(&ledger->risk_quiet_until, seconds))
		job_warn("the %s cannot meet the design's loss, at which a group would have a "
			 "%.2g%% "
			 "chance of damage; raise it or --latency, or lower the loss in --design",
			 task->limit ? "overhead" : "bit rate", 100 * MIN(risk, 0.99));
}
