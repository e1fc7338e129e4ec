/* Makes the samples. */
#include "tests/unit/link/sample.h"

#include <stdio.h>

uint32_t random_between(uint64_t *seed, uint32_t least, uint32_t most)
{
	return least + test_random(seed) % ((uint64_t)most - least + 1);
}

struct group_header *sample_header(void)
{
	static const char *const names[KIND_COUNT] = { "cdf97", "erc", "spiht", "uep",
						       "pet",	"crc", "",	"directional" };
	struct group_header *header = calloc(1, sizeof(*header));

	header->format = test_format(352, 240, 3, 8);
	for (int kind = 0; kind < WM_KIND_MRF; kind++) {
		snprintf(header->algorithms[kind].name, WM_MAX_NAME + 1, "%s", names[kind]);
		header->algorithms[kind].revision = kind != WM_KIND_CHANNEL;
	}
	header->frame_size = FRAME_DEFAULT_SIZE;
	header->schedule.count = 16;
	for (uint32_t i = 0; i < 16; i++)
		header->schedule.sizes[i] = 300 + i * i;
	header->schedule.layer_count = 2;
	header->schedule.layers[0] = (struct wm_layer){ 700, 3 };
	header->schedule.layers[1] = (struct wm_layer){ 500, 5 };
	return header;
}

struct sample sample_group(uint32_t frame_size, uint32_t budget, const struct hazard *hazard)
{
	AUTO_FREE struct group_header *header = sample_header();
	struct sample sample = { .coded = malloc(budget), .frames = malloc(budget) };
	uint8_t packed[HEADER_MAX_SIZE];
	uint64_t seed = budget;

	header->frame_size = frame_size;
	header->bytes = budget;
	cr_assert(framing_choose(&sample.framing, frame_size,
				 header_size_round(header_measure(header)), budget, hazard));
	header->bytes = sample.framing.bytes;
	header_pack(header, packed, sample.framing.header_size);
	test_random_bytes(&seed, sample.coded, budget);
	cr_assert(framing_write(&sample.framing, &(struct prefix){ .pictures = 16 }, packed,
				sample.coded, sample.frames));
	return sample;
}

void sample_release(struct sample *sample)
{
	free(sample->coded);
	free(sample->frames);
}
