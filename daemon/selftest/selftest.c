/* The one quick round that an algorithm must pass before it can be selected. */
#include "selftest/selftest.h"

#include "pipeline/host/cpu.h"
#include "selftest/round.h"

static bool takes_a_file(const struct wm_algorithm *algorithm)
{
	for (uint32_t i = 0; i < algorithm->param_count; i++)
		if (param_at(algorithm, i)->type == WM_PARAM_FILE)
			return true;
	return false;
}

int selftest_run(const struct wm_algorithm *algorithm, struct error *error)
{
	struct round round = { .algorithm = algorithm, .tag = 1 };
	uint64_t digest;
	int r = cpu_detect(getenv("WAVEMEND_CPU"), &round.cpu, error);

	if (r < 0)
		return r;
	r = round_run(&round, &digest, error);
	/* We have no file to give it, so its declaration is all that can be checked. */
	if (r == ERROR_OPTION && takes_a_file(algorithm))
		return 0;
	return r < 0 ? fail(error, ERROR_PLUGIN, "the self-test failed: %s", error->message) : 0;
}

bool selftest_is_slow(const struct wm_algorithm *algorithm)
{
	return algorithm->extension && algorithm->extension(WM_EXTENSION_SLOW_START);
}
