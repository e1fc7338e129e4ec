/* Sources' clocks side by side. one-clock.c has one source in the whole chain. */
#include "job/live/source-clock.h"

#include "tests/unit/job/rig.h"

#define PERIOD 0.04
#define GOF    4

struct camera {
	double speed;
	struct source_clock clock;
	uint64_t taken; /* units, with those that were left out */
	struct source_sample sample;
};

static double propose(struct camera *camera, double media)
{
	camera->taken += GOF;
	camera->sample =
		(struct source_sample){ .media = media,
					.arrival = (double)camera->taken * PERIOD / camera->speed,
					.seconds = GOF * PERIOD,
					.unit_seconds = PERIOD };
	return source_clock_propose(&camera->clock, &camera->sample);
}

Test(source_clock, the_faster_of_two_cameras_gathers_no_delay)
{
	for (int percent = 1; percent <= 3; percent++) {
		struct camera fast = { .speed = 1 + 0.01 * percent };
		struct camera slow = { .speed = 1 - 0.01 * percent };

		for (int group = 1; group < 20000; group++) {
			const double media = (group * GOF - 1) * PERIOD;
			const double offset = fmax(propose(&fast, media), propose(&slow, media));

			fast.taken += source_clock_commit(&fast.clock, &fast.sample, offset);
			slow.taken += source_clock_commit(&slow.clock, &slow.sample, offset);
			cr_assert_lt(offset + media - fast.sample.arrival, 6 * PERIOD,
				     "%d%% each way, group %d", percent, group);
		}
	}
}
