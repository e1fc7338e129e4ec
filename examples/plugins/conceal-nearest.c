/* Concealment that gives each lost tree the root of the nearest one in its row that arrived.
 *
 *   wavemendctl simulate clip.y4m --plugin-dir . --conceal nearest --drop-substream 3 */
#include <stdbool.h>
#include <wavemend/conceal.h>

/* One row of the root band, in one frame. */
struct row {
	int32_t *roots;
	const uint16_t *owners;
	uint32_t width;
	const struct wm_received *const *substreams;
};

/* Left of the row, x has wrapped round to a large number. */
static bool has_arrived(const struct row *row, uint32_t x)
{
	return x < row->width && row->substreams[row->owners[x]]->step != WM_STEP_UNKNOWN;
}

static int32_t nearest_root(const struct row *row, uint32_t x)
{
	for (uint32_t distance = 0; distance < row->width; distance++) {
		if (has_arrived(row, x - distance))
			return row->roots[x - distance];
		if (has_arrived(row, x + distance))
			return row->roots[x + distance];
	}
	return 0;
}

static void mend_plane(const struct wm_plane *plane, uint32_t frames, const uint16_t *owners,
		       const struct wm_received *const *substreams)
{
	const struct wm_band root = wm_plane_band(plane, 0);

	for (uint32_t t = 0; t < frames; t++) {
		int32_t *frame = (int32_t *)plane->data + t * plane->frame_stride;

		for (size_t y = 0; y < root.height; y++) {
			const struct row row = { frame + y * plane->width, owners + y * root.width,
						 root.width, substreams };

			for (uint32_t x = 0; x < root.width; x++)
				row.roots[x] = nearest_root(&row, x);
		}
	}
}

static int32_t conceal(void *self, struct wm_volume *volume, const struct wm_partition *partition,
		       const struct wm_received *const *substreams, uint32_t count)
{
	(void)self;
	(void)count;
	for (uint32_t p = 0; p < volume->format->planes; p++)
		mend_plane(volume->plane[p], volume->frames, partition->owner[p], substreams);
	return 0;
}

static const struct wm_conceal_ops ops = { .struct_size = sizeof(ops), .conceal = conceal };

/* It has no parameters and no state, so it needs no create(). The host sees to it that the volume
 * holds coefficients and that there is a partition, or refuses the pipeline. */
static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_CONCEAL,
	.name = "nearest",
	.driver = "nearest-example",
	.summary = "Copies a lost root coefficient from the nearest in its row",
	.revision = 1,
	.needs = WM_TRAIT_COEFFICIENTS | WM_TRAIT_PARTITIONED,
	.ops = &ops,
};

WM_MODULE(&algorithm);
