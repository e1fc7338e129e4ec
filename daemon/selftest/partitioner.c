/* A partitioner gives every tree an owner, and the same one at both ends of the link. */
#include <string.h>

#include "selftest/sample.h"

/* The host's own checks cover the range; they start from zeros, so a gap would pass as owner 0. */
static int check_assigned_again(struct trial *trial, const struct volume *volume,
				const struct wm_partition *first)
{
	struct wm_partition again = { .struct_size = sizeof(again) };
	size_t sizes[WM_MAX_PLANES] = { 0 };
	bool same = true;

	for (uint32_t p = 0; p < volume->format.planes; p++) {
		const struct wm_band root = wm_plane_band(&volume->planes[p], 0);

		sizes[p] = sizeof(uint16_t) * root.width * root.height;
		again.owner[p] = memset(trial_alloc(trial, sizes[p]), 0xff, sizes[p]);
	}
	if (TRY_RECEIVER(trial, partitioner, assign, &volume->abi, &again) < 0)
		return must(trial, "a receiver must accept whatever a sender does");
	for (uint32_t p = 0; p < volume->format.planes; p++) {
		same = same && !memcmp(again.owner[p], first->owner[p], sizes[p]);
		trial_record(trial, again.owner[p], sizes[p]);
	}
	if (!same || again.substreams != first->substreams)
		return broke(trial, "the receiver's maps differ from the sender's; assign() must "
				    "fill every plane's, from the volume's shape alone");
	return 0;
}

/* Pictures have a tree for each pixel, so a small one has as many as a large pyramid. */
static int check_domain(struct trial *trial, bool pictures)
{
	CLEANUP(partition_release) struct partition partition = { 0 };
	struct trial_shape shape = { sample_format(8), .frames = 2, .levels = 3 };
	struct volume volume;
	int r;

	shape.format.width = pictures ? 45 : 354;
	shape.format.height = pictures ? 31 : 242;
	if (trial->shape)
		shape = *trial->shape;
	sample_shape(&volume, &shape.format, shape.frames, pictures, shape.levels);
	r = partition_assign(&partition, trial->instance, &volume, trial->error);
	return r < 0 ? unless_declined(r) : check_assigned_again(trial, &volume, &partition.abi);
}

int check_partitioner(struct trial *trial)
{
	const struct trial_shape *shape = trial->shape;
	const int r = sample_each_domain(trial, check_domain);

	/* An audit's shapes may all have too few trees for the substreams that it wants. */
	trial->shape = NULL;
	return r < 0 || !shape ? r : sample_each_domain(trial, check_domain);
}
