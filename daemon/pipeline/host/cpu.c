/* Detects CPU features. */
#include "pipeline/host/cpu.h"

#include <strings.h>
#include <sys/auxv.h>
#include <wavemend/host.h>

#include "base/text.h"
#include "base/util.h"

static const struct {
	const char *name;
	uint32_t levels;
} caps[] = {
	{ "scalar", 0 },
	{ "sse2", WM_CPU_SSE2 },
	{ "sse4.2", WM_CPU_SSE2 | WM_CPU_SSE42 },
	{ "avx2", WM_CPU_SSE2 | WM_CPU_SSE42 | WM_CPU_AVX2 },
	{ "avx512", WM_CPU_SSE2 | WM_CPU_SSE42 | WM_CPU_AVX2 | WM_CPU_AVX512 },
	{ "neon", WM_CPU_NEON },
};

static uint32_t machine_levels(void)
{
#if defined(__x86_64__) || defined(__i386__)
#define HAS(feature) __builtin_cpu_supports(feature)
	const int present[] = {
		HAS("sse2"),
		HAS("ssse3") && HAS("sse4.1") && HAS("sse4.2") && HAS("popcnt"),
		HAS("avx2") && HAS("fma") && HAS("bmi") && HAS("bmi2"),
		HAS("avx512f") && HAS("avx512bw") && HAS("avx512dq") && HAS("avx512vl"),
	};
	uint32_t levels = 0;

	for (size_t i = 0; i < ARRAY_SIZE(present) && present[i]; i++)
		levels |= WM_CPU_SSE2 << i;
	return levels;
#elif defined(__aarch64__)
	return WM_CPU_NEON;
#elif defined(__arm__)
	return getauxval(AT_HWCAP) & HWCAP_ARM_NEON ? WM_CPU_NEON : 0;
#else
	return 0;
#endif
}

int cpu_detect(const char *cap, uint32_t *levels, struct error *error)
{
	char valid[128] = "";

	*levels = machine_levels();
	if (!cap || !cap[0])
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(caps); i++) {
		if (!strcasecmp(cap, caps[i].name)) {
			*levels &= caps[i].levels;
			return 0;
		}
		text_append_item(valid, sizeof(valid), caps[i].name);
	}
	return fail(error, ERROR_OPTION, "WAVEMEND_CPU is '%s'; use one of %s", cap, valid);
}
