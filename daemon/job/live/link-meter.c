/* Measures loss, bit errors, rate and concealment. */
#include "job/live/link-meter.h"

/* Bit errors are counted in the header code alone, so they need longer to average out. */
#define BER_SLOWNESS 2

/* Beyond a group's length, before a silence counts as an outage. */
#define PAUSE_SECONDS 0.3

double usable_share(const struct decode_result *result)
{
	if (!result)
		return 0;
	return result->bytes_usable < result->bytes_sent
		       ? (double)result->bytes_usable / (double)result->bytes_sent
		       : 1;
}

void gauge_learn(struct gauge *gauge, const struct arrival *arrival)
{
	gauge->picture_seconds = format_frame_seconds(&arrival->header.format);
	gauge->frames_a_picture = (double)arrival->frames_sent / arrival->prefix.pictures;
	gauge->group_seconds = gauge->picture_seconds * arrival->prefix.pictures;
}

static void add_outage(struct gauge *gauge, double seconds)
{
	average_add(&gauge->loss, 1, seconds);
	average_add(&gauge->concealed, 1, seconds);
	average_add(&gauge->bitrate, 0, seconds);
}

void gauge_add_gap(struct gauge *gauge, uint32_t pictures)
{
	add_outage(gauge, pictures * gauge->picture_seconds);
}

void gauge_add_group(struct gauge *gauge, uint32_t pictures, const struct arrival *arrival,
		     bool has_header, const struct decode_result *result)
{
	const double seconds = pictures * gauge->picture_seconds;
	const double likely = has_header ? 0 : MAX(pictures * gauge->frames_a_picture, 1);

	if (seconds <= 0)
		return;
	average_add(&gauge->loss, 1 - arrival->frames / MAX(likely, arrival->frames_sent), seconds);
	average_add(&gauge->concealed, 1 - usable_share(result), seconds);
	average_add(&gauge->bitrate, 8 * (double)arrival->hard_size / seconds, seconds);
	if (has_header)
		average_add(&gauge->ber, (double)arrival->header_errors / arrival->header_bits,
			    seconds / BER_SLOWNESS);
}

void gauge_show(const struct gauge *gauge, double silence, struct job_status *status)
{
	struct gauge shown = *gauge;

	if (gauge->group_seconds > 0)
		add_outage(&shown, MAX(silence - gauge->group_seconds - PAUSE_SECONDS, 0));
	status->loss = average_value(&shown.loss);
	status->concealed = average_value(&shown.concealed);
	status->bitrate = average_value(&shown.bitrate);
	status->ber = average_value(&shown.ber);
}
