/* Hands one campaign to libFuzzer, which ignores options that start with two dashes.
 *
 *   fuzzer --list
 *   fuzzer --campaign=NAME --sow=FOLDER
 *   fuzzer --campaign=NAME [OPTION]... FOLDER|FILE...
 */
#include <limits.h>
#include <string.h>

#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/library.h"

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Where there are several targets, an input's first byte picks one. */
static const struct campaign {
	const char *name;
	uint32_t count;
	const struct fuzz_target *targets[3];
} campaigns[] = {
	{ "media", 1, { &fuzz_media } },
	{ "options", 1, { &fuzz_options } },
	{ "url", 1, { &fuzz_url } },
	{ "datagram", 1, { &fuzz_datagram } },
	{ "mpegts", 1, { &fuzz_mpegts } },
	{ "payload", 1, { &fuzz_payload } },
	{ "rtp", 1, { &fuzz_rtp } },
	{ "sound", 1, { &fuzz_sound } },
	{ "link", 1, { &fuzz_link } },
	{ "group", 2, { &fuzz_group, &fuzz_pipeline } },
	{ "source", 3, { &fuzz_entropy, &fuzz_transform, &fuzz_conceal } },
	{ "channel", 3, { &fuzz_fec, &fuzz_erasure, &fuzz_mrf } },
};

static const struct campaign *campaign;

static const char *find_option(int argc, char **argv, const char *prefix)
{
	for (int i = 1; i < argc; i++)
		if (!strncmp(argv[i], prefix, strlen(prefix)))
			return argv[i] + strlen(prefix);
	return NULL;
}

static void sow(const char *folder)
{
	for (uint32_t i = 0; i < FUZZ_SEEDS * campaign->count; i++) {
		const uint32_t target = i / FUZZ_SEEDS;
		char path[PATH_MAX];
		FILE *out;

		snprintf(path, sizeof(path), "%s/seed-%u", folder, i);
		out = fopen(path, "we");
		require(out);
		tape_put(out, target, campaign->count - 1);
		campaign->targets[target]->sow(i % FUZZ_SEEDS, out);
		require(!fclose(out));
	}
}

int LLVMFuzzerInitialize(const int *argc, char ***argv)
{
	const char *name = find_option(*argc, *argv, "--campaign=");
	const char *folder = find_option(*argc, *argv, "--sow=");

	for (size_t i = 0; name && i < ARRAY_SIZE(campaigns); i++)
		if (!strcmp(campaigns[i].name, name))
			campaign = &campaigns[i];
	if (!campaign) {
		for (size_t i = 0; i < ARRAY_SIZE(campaigns); i++)
			puts(campaigns[i].name);
		exit(find_option(*argc, *argv, "--list") ? 0 : 2);
	}
	/* libFuzzer follows the coverage only of what is loaded by now. */
	library_algorithms();
	if (folder) {
		sow(folder);
		exit(0);
	}
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct tape tape = { data, size };
	const uint32_t target = tape_number(&tape, campaign->count - 1);

	campaign->targets[target]->run(tape);
	return 0;
}
