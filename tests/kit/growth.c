/* A later version, which has more kinds of algorithm, still reads the streams of this one. */
#include <glob.h>

#include "tests/support/bus.h"

SCRATCH_SUITE(growth, 900);

#define ADDED_KIND "scrambler"

static bool knows_added_kind(const char *program)
{
	return !run_program("grep", "-qF", ADDED_KIND, program)->status;
}

static void replace_programs(void)
{
	static const char *const programs[] = { "daemon/wavemend-job", "daemon/wavemend-worker" };

	for (size_t i = 0; i < ARRAY_SIZE(programs); i++)
		cr_assert_not(knows_added_kind(programs[i]));
	run_expect(run_shell("mkdir later && cd later && '%s' '%s' " ADDED_KIND " && "
			     "mv wavemend-job wavemend-worker ../daemon",
			     source_path("tests/kit/added-kind.sh"), source_path(".")),
		   0);
	for (size_t i = 0; i < ARRAY_SIZE(programs); i++)
		cr_assert(knows_added_kind(programs[i]), "%s lacks the added kind", programs[i]);
}

static void decode_all(const glob_t *streams, const char *folder)
{
	struct run *daemon = bus_start_daemon("--user", "");

	run_expect(run_program("mkdir", folder), 0);
	for (size_t i = 0; i < streams->gl_pathc; i++) {
		const char *path = streams->gl_pathv[i];

		run_expect(run_shell("wavemendctl decode '%s' '%s/%s.y4m'", path, folder,
				     basename(path)),
			   0);
	}
	bus_stop_daemon(daemon);
}

Test(growth, with_one_more_kind_every_pinned_stream_decodes_to_the_same_bytes)
{
	glob_t streams;

	test_plain_build_only();
	cr_assert(!glob(source_path("tests/frozen/streams/*.wvm"), 0, NULL, &streams));
	cr_assert(!glob(source_path("tests/frozen/profiles/*.wvm"), GLOB_APPEND, NULL, &streams));
	bus_start();
	decode_all(&streams, "now");
	replace_programs();
	decode_all(&streams, "grown");
	run_expect(run_shell("diff -r now grown >&2"), 0);
	globfree(&streams);
}
