/* Prints the spiht plugin's priors.c, learnt from the first group of each clip named.
 *
 * It codes the clips in turn, each time starting from the mean of the weights that the substreams
 * last ended with, and averages those means: Nichol, Achiam and Schulman's Reptile. Run it after
 * any change to the contexts, with WAVEMEND_BUILD set, and raise the plugin's revision.
 */
#include "entropy/spiht/spiht.h" /* first: the daemon's fail() would break its host->fail() */

#include <math.h>
#include <stdio.h>

#include "tests/unit/embedded/training.h"

#define WARM_UP_ROUNDS 6
#define ROUNDS	       18
#define PER_LINE       16

extern const struct wm_module wavemend_module;

struct training {
	struct instance *transform;
	struct spiht *spiht;
	double sum[WEIGHT_COUNT];
	uint32_t terms;
	struct error error;
};

static void code(struct training *training, const struct volume *volume, const char *partitioning,
		 double bits_per_pixel)
{
	static struct wm_substream substreams[WM_MAX_SUBSTREAMS], *list[WM_MAX_SUBSTREAMS];
	const double pixels = volume->format.width * volume->format.height * volume->abi.frames;
	struct instance *partitioner = test_plugin(WM_KIND_PARTITIONER, partitioning);
	struct wm_demand demand = { .struct_size = sizeof(demand),
				    .total = bits_per_pixel * pixels / 8 };
	struct partition partition = { 0 };

	training_check(partition_assign(&partition, partitioner, volume, &training->error),
		       &training->error);
	for (uint32_t s = 0; s < partition.abi.substreams; s++)
		list[s] = &substreams[s];
	if (spiht_encode(training->spiht, &volume->abi, &partition.abi, &demand, list) < 0)
		training_check(fail_memory(&training->error), &training->error);
	partition_release(&partition);
	test_plugin_free(partitioner);
}

static void learn(struct training *training, bool counts)
{
	struct spiht *spiht = training->spiht;

	for (size_t i = 0; i < WEIGHT_COUNT; i++) {
		double mean = 0;

		for (uint32_t s = 0; s < spiht->count; s++)
			mean += (double)(int32_t)spiht->streams[s].model.all[i] / spiht->count;
		spiht->start.all[i] = (int32_t)mean;
		training->sum[i] += counts ? mean : 0;
	}
	training->terms += counts;
}

static void print_priors(const struct training *training, char *const *paths)
{
	printf("/* The weights with which every substream starts. Written by "
	       "tests/unit/train-spiht from\n *");
	for (; *paths; paths++)
		printf(" %s", basename(*paths));
	printf("\n */\n#include \"model.h\"\n\n/* clang-format off */\n");
	printf("const int8_t spiht_priors[] = {");
	for (size_t i = 0; i < WEIGHT_COUNT; i++) {
		const long prior =
			lround(ldexp(training->sum[i] / training->terms, PRIOR_BITS - WEIGHT_BITS));

		printf("%s%4ld,", i % PER_LINE ? "" : "\n\t", CLAMP(prior, INT8_MIN, INT8_MAX));
	}
	printf("\n};\n/* clang-format on */\n");
}

int main(int argc, char **argv)
{
	static const char *const partitionings[] = { "erc:substreams=16", "erc:substreams=64" };
	static const double rates[] = { 0.1, 0.3, 0.6 };
	static struct training training;
	const struct wm_value defaults[WM_MAX_PARAMS] = { 0 };
	struct volume *clips = calloc(argc, sizeof(*clips));
	void *self = NULL;

	if (argc < 2) {
		fputs("usage: train-spiht CLIP... > priors.c\n", stderr);
		return 2;
	}
	training.transform = test_plugin(WM_KIND_TRANSFORM, "cdf97");
	if (!clips ||
	    wavemend_module.algorithms[0]->create(&training.transform->host, defaults, &self) < 0)
		training_check(fail_memory(&training.error), &training.error);
	training.spiht = self;
	training.spiht->start = (union model){ 0 };
	for (int i = 1; i < argc; i++)
		training_load(training.transform, argv[i], 0, &clips[i]);
	for (uint32_t round = 0; round < ROUNDS; round++)
		for (int i = 1; i < argc; i++) {
			code(&training, &clips[i],
			     partitionings[(round + i) % ARRAY_SIZE(partitionings)],
			     rates[(round + i) % ARRAY_SIZE(rates)]);
			learn(&training, round >= WARM_UP_ROUNDS);
		}
	print_priors(&training, argv + 1);
	return 0;
}
