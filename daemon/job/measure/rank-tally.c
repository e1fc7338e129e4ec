/* Sums and reports ranks. */
#include "job/measure/rank-tally.h"

#include <math.h>
#include <string.h>

#include "base/kind.h"

void rank_tally_begin(struct rank_tally *tally, const struct content *content, uint32_t units)
{
	memcpy(tally->payload, content->payload.name, sizeof(tally->payload));
	tally->units += units;
}

static double lost_of(const struct rank_tally *tally, int rank)
{
	const double seen = tally->kept[rank] + tally->lost[rank];

	return tally->lost[rank] + seen * (double)tally->units_lost / (double)MAX(tally->units, 1);
}

void rank_tally_merge(struct rank_tally *sum, const struct rank_tally *part, double share)
{
	if (part->payload[0])
		memcpy(sum->payload, part->payload, sizeof(sum->payload));
	for (int rank = 0; rank < WM_RANKS; rank++) {
		sum->kept[rank] += share * part->kept[rank];
		sum->lost[rank] += share * lost_of(part, rank);
	}
}

bool rank_tally_has_loss(const struct rank_tally *tally)
{
	for (int rank = 0; rank < WM_RANKS; rank++)
		if (lost_of(tally, rank) > 0)
			return true;
	return false;
}

double rank_tally_weight(const struct rank_tally *tally)
{
	double weight = 0;

	for (int rank = 0; rank < WM_RANKS; rank++)
		weight += tally->kept[rank] + lost_of(tally, rank);
	return weight;
}

void rank_tally_report(const struct rank_tally *tally, const char *loss_key, json_t *report)
{
	json_t *ranks;

	if (!tally->payload[0])
		return;
	ranks = json_array();
	for (int rank = 0; rank < WM_RANKS; rank++) {
		const double lost = lost_of(tally, rank), all = tally->kept[rank] + lost;
		json_t *entry = json_pack("{ss}", "rank", rank_names[rank]);

		report_count(entry, "bytes", llround(all));
		report_count(entry, loss_key, llround(lost));
		report_real(entry, "survived", all > 0 ? 1 - lost / all : 1);
		json_array_append_new(ranks, entry);
	}
	json_object_set_new(report, "payload", json_string(tally->payload));
	json_object_set_new(report, "ranks", ranks);
}
