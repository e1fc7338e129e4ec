/* A partitioner gives every tree an owner, and the same one at both ends of the link. */
#include <string.h>

#include "selftest/sample.h"

/* The host's own checks cover the range; they start from zeros, so a gap would pass as owner 0. */
static int check_assigned_again(struct checkup *checkup, const struct volume *volume,
				const struct wm_partition *first)
{
	struct wm_partition again = { .struct_size = sizeof(again) };
	size_t sizes[WM_MAX_PLANES] = { 0 };
	bool same = true;

	for (uint32_t p = 0; p < volume->format.planes; p++) {
		const struct wm_band root = wm_plane_band(&volume->planes[p], 0);

		sizes[p] = sizeof(uint16_t) * root.width * root.height;
		again.owner[p] = memset(checkup_alloc(checkup, sizes[p]), 0xff, sizes[p]);
	}
	if (TRY_RECEIVER(checkup, partitioner, assign, &volume->abi, &again) < 0)
		return must(checkup, "a receiver must accept whatever a sender does");
	for (uint32_t p = 0; p < volume->format.planes; p++) {
		same = same && !memcmp(again.owner[p], first->owner[p], sizes[p]);
		checkup_record(checkup, again.owner[p], sizes[p]);
	}
	if (!same || again.substreams != first->substreams)
		return broke(checkup, "the receiver's maps differ from the sender's; assign() must "
				      "fill every plane's, from the volume's shape alone");
	return 0;
}

/* Pictures have a tree for each pixel, so a small one has as many as a large pyramid. */
static int check_domain(struct checkup *checkup, bool pictures)
{
	CLEANUP(partition_release) struct partition partition = { 0 };
	struct checkup_shape shape = { sample_format(8), .frames = 2, .levels = 3 };
	struct volume volume;
	int r;

	shape.format.width = pictures ? 45 : 354;
	shape.format.height = pictures ? 31 : 242;
	if (checkup->shape)
		shape = *checkup->shape;
	sample_shape(&volume, &shape.format, shape.frames, pictures, shape.levels);
	r = partition_assign(&partition, checkup->instance, &volume, checkup->error);
	return r < 0 ? unless_declined(r) : check_assigned_again(checkup, &volume, &partition.abi);
}

int check_partitioner(struct checkup *checkup)
{
	const struct checkup_shape *shape = checkup->shape;
	const int r = sample_each_domain(checkup, check_domain);

	/* An audit's shapes may all have too few trees for the substreams that it wants. */
	checkup->shape = NULL;
	return r < 0 || !shape ? r : sample_each_domain(checkup, check_domain);
}
