/* Prints the zeroblock plugin's weights.c, learnt from the first group of each clip named.
 *
 * Each clip is coded in several ways, and every coding gives about as many symbols to learn from.
 * Run it after any change to the contexts, with WAVEMEND_BUILD set, and raise the plugin's
 * revision.
 */
#include "entropy/zeroblock/zeroblock.h" /* first: the daemon's fail() would break host->fail() */

#include <math.h>
#include <stdio.h>

#include "tests/unit/embedded/training.h"
#include "tests/unit/zeroblock/fit.h"

#define SYMBOLS_KEPT	 110000
#define SYMBOLS_PER_BYTE 14
#define TRELLIS_ROUNDS	 3

/* Rates are for CIF, and larger pictures need fewer bits for each pixel. */
#define CIF_PIXELS (352.0 * 288)

extern const struct wm_module wavemend_module;

static const struct way {
	const char *transform;
	const char *partitioner;
	double bits_per_pixel;
	bool trellis;
} ways[] = {
	{ "mctf", "erc", 0.1, false },
	{ "mctf", "erc", 0.3, false },
	{ "mctf", "erc", 0.7, false },
	{ "mctf", "erc", 0.2, true },
	{ "mctf", "erc", 0.8, true },
	{ "mctf", "erc:substreams=1", 0.5, false },
	{ "mctf", "erc:substreams=1", 0.7, true },
	{ "cdf97", "erc", 0.6, false },
	{ "cdf97", "erc:substreams=1", 0.4, true },
};

static void encode(const struct wm_host *host, const struct volume *volume,
		   const struct wm_partition *partition, const struct wm_demand *demand)
{
	static struct wm_substream substreams[WM_MAX_SUBSTREAMS], *list[WM_MAX_SUBSTREAMS];
	const struct wm_algorithm *algorithm = wavemend_module.algorithms[0];
	const struct wm_value trellis = { .integer = 1 };
	struct error error;
	void *coder = NULL;

	for (uint32_t s = 0; s < partition->substreams; s++)
		list[s] = &substreams[s];
	if (algorithm->create(host, &trellis, &coder) < 0 ||
	    zeroblock_encode(coder, &volume->abi, partition, demand, list) < 0)
		training_check(fail_memory(&error), &error);
	algorithm->destroy(coder);
}

static void show(const char *path, const struct way *way)
{
	struct instance *transform = test_plugin(WM_KIND_TRANSFORM, way->transform);
	struct instance *partitioner =
		test_plugin_on(WM_KIND_PARTITIONER, way->partitioner, test_cpu(), 1);
	struct wm_demand demand = { .struct_size = sizeof(demand) };
	struct partition partition = { 0 };
	struct volume volume = { 0 };
	struct error error;
	double pixels;

	training_load(transform, path, way->bits_per_pixel, &volume);
	training_check(partition_assign(&partition, partitioner, &volume, &error), &error);
	pixels = sqrt(CIF_PIXELS * volume.format.width * volume.format.height) * volume.abi.frames;
	demand.total = (uint64_t)(way->bits_per_pixel * pixels / 8);
	demand.target = way->trellis ? demand.total : 0;
	fit_keep(1 + demand.total * SYMBOLS_PER_BYTE * (way->trellis ? TRELLIS_ROUNDS : 1) /
			     SYMBOLS_KEPT);
	encode(&partitioner->host, &volume, &partition.abi, &demand);
	partition_release(&partition);
	volume_release(&volume);
	test_plugin_free(partitioner);
	test_plugin_free(transform);
}

int main(int argc, char **argv)
{
	if (argc < 2) {
		fputs("usage: train-zeroblock CLIP... > weights.c\n", stderr);
		return 2;
	}
	printf("/* The model's weights. Written by tests/unit/train-zeroblock from\n *");
	for (int i = 1; i < argc; i++) {
		printf(" %s", basename(argv[i]));
		for (size_t k = 0; k < ARRAY_SIZE(ways); k++)
			show(argv[i], &ways[k]);
	}
	printf("\n */\n#include \"model.h\"\n\n/* clang-format off */\n");
	fit_print();
	printf("/* clang-format on */\n");
	return 0;
}
