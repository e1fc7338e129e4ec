/* What allocators ask of a coded group: its sizes, its distortion, and an even split of bytes. */
#ifndef ALLOCATOR_SOURCE_H
#define ALLOCATOR_SOURCE_H

#include <wavemend/allocator.h>

#include "common/common.h"

/* The squared error that the first `bytes` leave; 0 for a substream without points. */
double substream_distortion(const struct wm_substream *substream, uint64_t bytes);

/* The size of the first `count` substreams together. */
uint64_t source_bytes(const struct wm_source *source, uint32_t count);

/* The bytes of the first substream that are a payload's ranks. */
uint32_t source_ranked_bytes(const struct wm_source *source);

static inline uint64_t sum_sizes(const uint32_t *sizes, uint32_t count)
{
	uint64_t bytes = 0;

	for (uint32_t i = 0; i < count; i++)
		bytes += sizes[i];
	return bytes;
}

/* Whether the coder has no more for any substream but the leading ones. */
bool source_is_complete(const struct wm_source *source);

/* Whether every substream but the leading ones has rate-distortion points. */
bool source_is_measured(const struct wm_source *source);

/* The squared error when `sizes` arrive, or nothing does if it is NULL. */
double source_distortion(const struct wm_source *source, const uint32_t *sizes);

/* Gives the leading substreams their part of `bytes`, and returns the rest. */
uint64_t source_split_leading(const struct wm_source *source, uint64_t bytes, uint32_t *sizes);

/* Splits `bytes`: the leading substreams first, then the same for each of the others. */
void source_split_evenly(const struct wm_source *source, uint64_t bytes, uint32_t *sizes);

#endif
