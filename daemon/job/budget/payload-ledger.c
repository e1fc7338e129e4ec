/* Budgets for a payload's groups, and warns of those that fall short. */
#include "job/budget/payload-ledger.h"

#include "base/kind.h"
#include "base/timing.h"
#include "job/job.h"

/* A thin group, such as a stream's last, needs more than its share. So each puts by some of its
 * overhead, until there are so many bytes. */
#define SAVED_SHARE  (1.0 / 16)
#define MOST_SAVINGS 6144.0

/* Of losing some of a group at the design's loss, for the overhead to count as too small. */
#define NOTABLE_RISK 0.005

/* Bytes beyond its budget, and times that, for a group to count as having outgrown it. */
#define NOTABLE_EXCESS	     1024
#define NOTABLE_EXCESS_SHARE 1.02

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
	/* Until this group is settled, no other of the batch may spend them too. */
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
		job_warn("the input outgrows the budget, so it is shed from the bottom, as far "
			 "up as rank %s; raise --%s",
			 rank_names[rank],
			 task->limit ? "overhead" : "bitrate, or give --overhead");
}

/* Small groups can each be only a little over, and still run up a debt. */
static bool is_notable_excess(const struct payload_ledger *ledger, double bytes, double allowed)
{
	const double slack = ledger->savings > -MOST_SAVINGS ? NOTABLE_EXCESS : 0;

	return bytes > NOTABLE_EXCESS_SHARE * allowed + slack;
}

void payload_ledger_settle(struct payload_ledger *ledger, const struct encode_task *task,
			   double seconds)
{
	const double allowed = (double)(task->budget + task->savings);
	const double bytes = (double)task->result.bytes, risk = task->result.risk;
	const int shed = count_sent(&ledger->tally, task);
	const bool is_idle = task->limit && !task->budget;

	for (int rank = 0; rank < WM_RANKS; rank++)
		ledger->weights[task->prefix.source][rank] += task->weights[rank];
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
	if (task->limit && is_notable_excess(ledger, bytes, allowed) &&
	    may_warn(&ledger->excess_quiet_until, seconds))
		job_warn("the overhead is too small for the headers and the codes alone, so a "
			 "group takes %.3g times its budget; raise --overhead",
			 bytes / MAX(allowed, 1));
	if (!is_idle && risk > NOTABLE_RISK && may_warn(&ledger->risk_quiet_until, seconds))
		job_warn("the %s cannot meet the design's loss, at which a group would have a "
			 "%.2g%% chance of damage; raise it or --latency, or lower the loss in "
			 "--design",
			 task->limit ? "overhead" : "bit rate", 100 * MIN(risk, 0.99));
}
