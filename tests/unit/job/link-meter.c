/* The link meter, on a link whose figures are known. */
#include "job/live/link-meter.h"

#include "tests/unit/job/rig.h"

TestSuite(link_meter, .timeout = 60);

static struct link_meter meter;

/* Groups of 0.4 s in 100 link frames of 500 bytes, which is 1 Mbit/s if all come. */
static void receive(uint32_t groups, uint32_t frames, bool has_header)
{
	const struct decode_result result = { .bytes_sent = 1000, .bytes_usable = 750 };
	const struct arrival arrival = { .prefix.pictures = 10,
					 .content.unit_seconds = 0.04,
					 .hard_size = 500 * (uint64_t)frames,
					 .frames = frames,
					 .frames_sent = has_header ? 100 : frames,
					 .header_bits = 1000,
					 .header_errors = has_header ? 20 : 0 };

	if (has_header)
		link_meter_learn(&meter, &arrival);
	while (groups--)
		link_meter_add_group(&meter, 10, &arrival, has_header, has_header ? &result : NULL);
}

static struct job_status shown(double silence)
{
	struct job_status status = { 0 };

	link_meter_show(&meter, silence, true, &status);
	return status;
}

Test(link_meter, is_right_from_the_first_group)
{
	receive(1, 90, true);
	assert_same(shown(0).loss, 0.1);
	assert_same(shown(0).concealed, 0.25);
	assert_same(shown(0).ber, 0.02);
	assert_near(shown(0).bitrate, 9e5, 1);
}

Test(link_meter, judges_groups_without_a_header_by_the_last_with_one)
{
	receive(10, 100, true);
	receive(30, 20, false);
	assert_near(shown(0).loss, 0.8, 0.01);
	assert_near(shown(0).concealed, 1, 0.01);
	assert_same(shown(0).ber, 0.02);
}

Test(link_meter, shows_a_silence_as_loss_but_keeps_only_a_gap)
{
	receive(10, 100, true);
	assert_same(shown(0.5).loss, 0);
	cr_assert(shown(10).loss > 0.99 && shown(10).bitrate < 1e4);
	assert_same(shown(0).loss, 0);
	link_meter_add_gap(&meter, 250);
	cr_assert_gt(shown(0).loss, 0.99);
}

Test(link_meter, takes_no_stall_of_the_source_for_loss)
{
	struct job_status status;

	receive(10, 100, true);
	link_meter_show(&meter, 10, false, &status);
	cr_assert(status.loss == 0 && status.concealed < 0.26 && status.bitrate < 1e4);
}
