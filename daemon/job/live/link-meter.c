/* Measures loss, bit errors, rate and concealment. */
#include "job/live/link-meter.h"

double usable_share(const struct decode_result *result)
{
	if (!result)
		return 0;
	return result->bytes_usable < result->bytes_sent
		       ? (double)result->bytes_usable / (double)result->bytes_sent
		       : 1;
}

void link_meter_learn(struct link_meter *meter, const struct arrival *arrival)
{
	meter->unit_seconds = arrival->content.unit_seconds;
	meter->frames_a_unit = (double)arrival->frames_sent / arrival->prefix.pictures;
	meter->group_seconds = meter->unit_seconds * arrival->prefix.pictures;
}

static void add_outage(struct link_meter *meter, double seconds)
{
	average_add(&meter->loss, 1, seconds);
	average_add(&meter->concealed, 1, seconds);
	average_add(&meter->bitrate, 0, seconds);
}

void link_meter_add_gap(struct link_meter *meter, uint32_t units)
{
	add_outage(meter, units * meter->unit_seconds);
}

void link_meter_add_group(struct link_meter *meter, uint32_t units, const struct arrival *arrival,
			  bool has_header, const struct decode_result *result)
{
	const double seconds = units * meter->unit_seconds;
	const double likely = has_header ? 0 : MAX(units * meter->frames_a_unit, 1);

	if (seconds <= 0)
		return;
	average_add(&meter->loss, 1 - arrival->frames / MAX(likely, arrival->frames_sent), seconds);
	average_add(&meter->concealed, 1 - usable_share(result), seconds);
	average_add(&meter->bitrate, 8 * (double)arrival->hard_size / seconds, seconds);
	if (has_header)
		average_add(&meter->ber, (double)arrival->header_errors / arrival->header_bits,
			    seconds / METER_BER_SLOWNESS);
}

void link_meter_show(const struct link_meter *meter, double silence, bool is_lost,
		     struct job_status *status)
{
	struct link_meter shown = *meter;

	if (meter->group_seconds > 0 && is_lost)
		add_outage(&shown, MAX(silence - meter->group_seconds - METER_PAUSE, 0));
	else if (meter->group_seconds > 0)
		average_add(&shown.bitrate, 0,
			    MAX(silence - meter->group_seconds - METER_PAUSE, 0));
	status->loss = average_value(&shown.loss);
	status->concealed = average_value(&shown.concealed);
	status->bitrate = average_value(&shown.bitrate);
	status->ber = average_value(&shown.ber);
}
