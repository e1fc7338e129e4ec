/* Entropy coders: a volume to substreams of bytes with rate-distortion points, and back. */
#ifndef WAVEMEND_ENTROPY_H
#define WAVEMEND_ENTROPY_H

#include <wavemend/partitioner.h>

/* The squared error, summed over all samples in the pictures' units, that a substream leaves
 * when only its first `bytes` are decoded. */
struct wm_rd_point {
	uint64_t bytes;
	double distortion;
};

/* The encoder's output. The memory is the plugin's, valid until its next call. */
struct wm_substream {
	uint32_t struct_size;
	uint32_t size;
	const uint8_t *data;
	uint32_t complete; /* 1 if there is no more to code */

	/* From 0 bytes to `size`, with bytes rising and distortion never rising. Between points
	 * the allocator draws a straight line, so a coder that gains in steps gives both ends. */
	uint32_t point_count;
	const struct wm_rd_point *points;
};

/* How much to code. An embedded coder takes every substream to `each` bytes, then refines them
 * all to about the same quality until they hold `total` together, stopping early only when they
 * are complete. More is wasted work. Any other coder makes at most `total` bytes if it can. */
struct wm_demand {
	uint32_t struct_size;
	uint32_t each;
	uint64_t total;

	/* The most source bytes that one link frame carries, for a coder that can confine a loss to
	 * slices of that size. Set by the host. */
	uint64_t frame_bytes;

	/* If not 0: about how many bytes will be sent in all, with no layers, so that a receiver
	 * has them whole or by mishap. An embedded coder may then give up some quality in its
	 * prefixes for more at this size, and be complete there, short of `total`. */
	uint64_t target;
};

/* What reached the decoder of one substream. The memory is the host's. */
struct wm_received {
	uint32_t struct_size;
	uint32_t size;	 /* as sent */
	uint32_t prefix; /* leading bytes that passed every check, where embedded coders stop */

	/* Set by the decoder, for concealment: a coefficient that is still 0 is smaller than this
	 * in magnitude, and the others are known about that closely. 0 if all is exact, and
	 * WM_STEP_UNKNOWN, as on entry, if nothing was decoded. */
	uint32_t step;

	const uint8_t *data;  /* `size` bytes; past the prefix, the best guess or zeros */
	const uint8_t *sound; /* for each byte, 1 if it passed every check and 0 if not */
};

#define WM_STEP_UNKNOWN UINT32_MAX

/* `partition` is NULL unless the coder offers WM_TRAIT_PARTITIONED. The host's lists have an
 * entry for each substream. Use parallel_for() across them. */
struct wm_entropy_ops {
	uint32_t struct_size;

	/* For a coder that is not partitioned: how many substreams it makes of a volume of this
	 * shape, or a negative errno. NULL means one. */
	int32_t (*count)(void *self, const struct wm_volume *volume);

	int32_t (*encode)(void *self, const struct wm_volume *volume,
			  const struct wm_partition *partition, const struct wm_demand *demand,
			  struct wm_substream *const *substreams);

	/* Sets every sample of the volume, to 0 (coefficients) or mid-grey (pictures) where
	 * nothing is known. Errors slip through checks, so it must succeed on any bytes. */
	int32_t (*decode)(void *self, struct wm_received *const *substreams,
			  const struct wm_partition *partition, struct wm_volume *volume);
};

/* For a coder of pictures in a standard codec, which a hardware decoder could show: a struct
 * wm_coded_ops. Since ABI 1.1. */
#define WM_EXTENSION_CODED "wavemend.coded/1"

/* One access unit, as a transport stream carries it. */
struct wm_coded_picture {
	const uint8_t *data;
	uint32_t size;
	uint32_t shown; /* its place in the group as that is shown, from 0 */
};

/* Set by extract(). The memory is the plugin's, valid until its next call. */
struct wm_coded_group {
	uint32_t struct_size;
	uint32_t delay;	   /* no picture is decoded more places than this after it is shown */
	const char *codec; /* as FFmpeg names it, such as "h264"; at most 15 bytes */

	/* In the order of decoding, for as long as they are whole. The first needs no other, and
	 * has the codec's headers. */
	uint32_t count;
	const struct wm_coded_picture *pictures;
};

struct wm_coded_ops {
	uint32_t struct_size;

	/* Only the shape of `volume` counts. Like decode(), it must succeed on any bytes. */
	int32_t (*extract)(void *self, const struct wm_received *const *substreams,
			   const struct wm_volume *volume, struct wm_coded_group *group);
};

#endif
