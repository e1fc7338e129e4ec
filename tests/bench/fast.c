/* Profile `fast`: against x264 and FFmpeg, at each vector level, and as the work grows. */
#include <string.h>

#include "tests/bench/bench.h"
#include "tests/bench/duel.h"

#define LONGER 10

static void fight(const struct clip *clip, struct contender ours, struct contender peers[2])
{
	for (enum direction direction = ENCODE; direction <= DECODE; direction++) {
		duel_fight(&ours, &peers[direction], direction);
		if (direction == ENCODE)
			contender_check(&ours, clip);
		duel_print(&ours, &peers[direction], direction);
	}
}

void bench_fast(void)
{
	const struct clip clip = duel_clip();
	struct contender ours = contender_ours(&clip, "fast", "", 1);
	struct contender peers[2] = { [ENCODE] = contender_x264(&clip, "ultrafast"),
				      [DECODE] = contender_x264(&clip, "veryfast") };

	contender_check(&peers[ENCODE], &clip);
	contender_check(&peers[DECODE], &clip);
	fight(&clip, ours, peers);
	if (has_avx512()) {
		ours.name = "`fast` held to AVX2,";
		ours.encode = text("env WAVEMEND_CPU=avx2 %s", ours.encode);
		ours.decode = text("env WAVEMEND_CPU=avx2 %s", ours.decode);
		fight(&clip, ours, peers);
	}
	duel_threads(&clip, "fast");
}

static double peak_mb(const struct contender *contender)
{
	return MAX(contender->usage[ENCODE].peak_mb, contender->usage[DECODE].peak_mb);
}

static void print_memory(const struct contender *contender, int gof)
{
	print_row((struct row){ text("`fast`, peak memory with groups of %d", gof),
				text("%.0f MB to encode, %.0f to decode",
				     contender->usage[ENCODE].peak_mb,
				     contender->usage[DECODE].peak_mb),
				"", text("%.0f MB", peak_mb(contender)) });
}

static double both_seconds(const struct contender *contender)
{
	return contender->usage[ENCODE].cpu_seconds + contender->usage[DECODE].cpu_seconds;
}

static void print_growth(const char *work, struct contender *large, struct contender *small)
{
	double time, memory;

	duel_fight(large, small, ENCODE);
	duel_fight(large, small, DECODE);
	time = both_seconds(large) / both_seconds(small);
	memory = peak_mb(large) / peak_mb(small);
	print_row((struct row){ text("`fast` encode and decode, %s", work),
				text("%.1f s, %.0f MB", both_seconds(large), peak_mb(large)),
				text("%.1f s, %.0f MB", both_seconds(small), peak_mb(small)),
				text("%.1fx the time, %.2fx the memory", time, memory) });
}

/* Through a pipe, since ten times the clip would fill five gigabytes. */
static struct contender repeated(const struct clip *clip, int times)
{
	struct clip piped = *clip;
	struct contender contender;

	piped.operand = text("-%s", clip->operand + strlen(clip->path));
	piped.frames *= times;
	contender = contender_ours(&piped, "fast", "", 1);
	contender.encode = text("sh -c 'for i in $(seq %d); do cat %s; done | %s'", times,
				clip->path, contender.encode);
	return contender;
}

void bench_scale(void)
{
	const struct clip clip = duel_clip();
	const struct clip large =
		clip_make(CLIP_1080P, 2 * DUEL_WIDTH, 2 * DUEL_HEIGHT, 3, DUEL_FRAMES / 5);
	const struct clip small =
		clip_make(CLIP_1080P, DUEL_WIDTH, DUEL_HEIGHT, 3, DUEL_FRAMES / 5);
	struct contender a = contender_ours(&clip, "fast", "", 1),
			 b = contender_ours(&clip, "fast", "--gof 4", 1);

	duel_fight(&a, &b, ENCODE);
	duel_fight(&a, &b, DECODE);
	contender_check(&b, &clip);
	print_memory(&a, 16);
	print_memory(&b, 4);

	a = repeated(&clip, LONGER);
	b = repeated(&clip, 1);
	print_growth("1600 frames against 160", &a, &b);
	contender_check(&b, &clip);

	a = contender_ours(&large, "fast", "", 1);
	b = contender_ours(&small, "fast", "", 1);
	print_growth("32 frames of 2160p against 1080p", &a, &b);
	contender_check(&a, &large);
}
