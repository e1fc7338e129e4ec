/* Sums what the decoder says of each group. */
#include "job/measure/tally.h"

void tally_add(struct tally *tally, const struct arrival *arrival,
	       const struct decode_result *result)
{
	tally->groups++;
	tally->groups_lost += !result;
	tally->link_frames += arrival->frames_sent;
	tally->link_frames_lost +=
		arrival->frames_sent - MIN(arrival->frames, arrival->frames_sent);
	if (!result)
		return;
	tally->sum.packets += result->packets;
	tally->sum.packets_failed += result->packets_failed;
	tally->sum.packets_resent += result->packets_resent;
	tally->sum.substreams += result->substreams;
	tally->sum.substreams_cut += result->substreams_cut;
	tally->sum.bytes_sent += result->bytes_sent;
	tally->sum.bytes_usable += result->bytes_usable;
}

void tally_add_joined(struct tally *tally, const struct decode_result *result, uint32_t frames)
{
	tally->groups++;
	tally->link_frames += frames;
	tally->sum.packets += result->packets - MIN(result->packets_failed, result->packets);
	tally->sum.substreams += result->substreams;
}

void tally_report(const struct tally *tally, json_t *report)
{
	report_count(report, "groups", tally->groups);
	report_count(report, "groups_lost", tally->groups_lost);
	report_count(report, "link_frames", tally->link_frames);
	report_count(report, "link_frames_lost", tally->link_frames_lost);
	report_count(report, "packets", tally->sum.packets);
	report_count(report, "packets_failed", tally->sum.packets_failed);
	report_count(report, "substreams", tally->sum.substreams);
	report_count(report, "substreams_cut", tally->sum.substreams_cut);
}

json_t *decoding_report(const struct tally *tally, const struct rank_tally *ranks,
			const struct content *content, const struct job_status *shown,
			uint64_t skipped, bool truncated)
{
	/* A payload repeats nothing, and its input may well fall silent. */
	const bool repeats = shown->frames_repeated && content->type == CONTENT_VIDEO;
	const bool damaged = truncated || skipped || repeats || tally->groups_lost ||
			     tally->link_frames_lost || tally->sum.packets_failed ||
			     tally->sum.substreams_cut || rank_tally_has_loss(ranks);
	json_t *report = json_object();

	if (content->type == CONTENT_VIDEO) {
		report_count(report, "width", content->format.width);
		report_count(report, "height", content->format.height);
	} else {
		report_real(report, "seconds", (double)shown->frames * content->unit_seconds);
	}
	rank_tally_report(ranks, "lost", report);
	report_count(report, "frames", shown->frames);
	report_count(report, "frames_repeated", shown->frames_repeated);
	report_count(report, "frames_dropped", shown->frames_dropped);
	tally_report(tally, report);
	report_count(report, "bytes_skipped", skipped);
	json_object_set_new(report, "truncated", json_boolean(truncated));
	json_object_set_new(report, "damaged", json_boolean(damaged));
	return report;
}
