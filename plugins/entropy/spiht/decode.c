/* The decoder: follows each substream as far as its bytes determine, then writes what it found.
 *
 * In its LSP, a value is the sign and twice the known bits of the magnitude, followed by a 1 that
 * marks where they end.
 */
#include "common/clear.h"
#include "passes.h"

struct decoding {
	const struct spiht *spiht;
	struct wm_received *const *substreams;
};

static ALWAYS_INLINE bool code_bit(struct substream *stream, uint32_t probability, bool bit UNUSED)
{
	return range_decode(&stream->decoder, probability);
}

static ALWAYS_INLINE uint32_t coefficient_value(const struct site *site UNUSED)
{
	return 0;
}

static ALWAYS_INLINE uint32_t set_peak(const struct substream *stream UNUSED,
				       const struct site *site UNUSED, enum set_kind kind UNUSED)
{
	return 0;
}

static ALWAYS_INLINE void expect_split(const struct substream *stream UNUSED,
				       const struct site *site UNUSED, enum set_kind kind UNUSED)
{
}

static ALWAYS_INLINE void accept(struct substream *stream, const struct site *site,
				 uint32_t value UNUSED, bool negative)
{
	if (!stream->decoder.stalled)
		list_append(stream, LIST_SIGNIFICANT, site->place,
			    negative * VALUE_NEGATIVE | 3u << stream->bit_plane);
}

static ALWAYS_INLINE void refine(struct substream *stream, struct entry *entry,
				 const struct contexts *contexts, uint32_t floor UNUSED)
{
	const bool bit = code_symbol(stream, contexts, false);

	if (!stream->decoder.stalled)
		entry->value ^= (3u - 2 * bit) << stream->bit_plane;
}

static ALWAYS_INLINE bool must_pause(struct substream *stream)
{
	return stream->decoder.stalled;
}

static bool end_stage(struct substream *stream)
{
	return !stream->decoder.stalled && !stream->failed;
}

static ALWAYS_INLINE void prefetch_coefficient(const struct forest *forest, uint32_t place)
{
	const struct site site = forest_site(forest, place);

	__builtin_prefetch(site_coefficient(&site), 1);
}

static void write_coefficients(const struct forest *forest, const struct list *significant)
{
	for (uint32_t i = 0; i < significant->count; i++) {
		const struct entry entry = significant->entries[i];
		const struct site site = forest_site(forest, entry.place);
		const int32_t magnitude =
			reconstruct((entry.value & ~VALUE_NEGATIVE) >> 1,
				    __builtin_ctz(entry.value), site_floor(&site));

		if (i + 2 * LOOKAHEAD < significant->count)
			prefetch_coefficient(forest, significant->entries[i + 2 * LOOKAHEAD].place);
		coefficient_set(site_coefficient(&site), 0, forest->sample,
				entry.value & VALUE_NEGATIVE ? -magnitude : magnitude);
	}
}

/* The last threshold that every insignificant coefficient has been tested against. */
static uint32_t step_reached(const struct substream *stream)
{
	if (stream->stage == LAST_STAGE)
		return 0;
	return (passes[stream->stage % PASSES].kind == PASS_REFINE ? 1u : 2u)
	       << stage_bit_plane(stream->stage);
}

static void decode_substream(void *context, uint32_t index, uint32_t thread UNUSED)
{
	const struct decoding *decoding = context;
	const struct spiht *spiht = decoding->spiht;
	struct wm_received *received = decoding->substreams[index];
	struct substream *stream = &spiht->streams[index];

	stream->failed = false;
	range_decoder_start(&stream->decoder, received->data,
			    MIN(received->prefix, received->size));
	start_stages(spiht, stream, index);
	if (stream->decoder.stalled) {
		received->step = WM_STEP_UNKNOWN;
		return;
	}
	run_stages(spiht, stream, LAST_STAGE);
	received->step = step_reached(stream);
	for (uint32_t p = 0; p < spiht->colours; p++)
		write_coefficients(&spiht->forests[p], &stream->shares[p].list[LIST_SIGNIFICANT]);
}

int32_t spiht_decode(void *self, struct wm_received *const *substreams,
		     const struct wm_partition *partition, struct wm_volume *volume)
{
	struct spiht *spiht = self;
	const struct wm_host *host = spiht->host;
	struct decoding decoding = { spiht, substreams };
	const int32_t r = spiht_prepare(spiht, volume, partition);

	if (r < 0)
		return r;
	coefficients_clear(host, volume);
	host->parallel_for(host, decode_substream, &decoding, spiht->count);
	return spiht_check(spiht);
}
