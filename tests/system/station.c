/* Sets live jobs up, and checks the order of what they show. */
#include "tests/system/station.h"

#include <stdio.h>

#include "tests/system/relay.h"

#define SIDE		 32
#define PERIOD		 96 /* frames in the loop, which every group length used here divides */
#define PATIENCE_SECONDS 120
#define CELL		 (SIDE / 4)

/* The frame's number in binary, as black and white squares under a little noise. */
static void write_numbered_clip(const char *path)
{
	FILE *file = fopen(path, "we");
	uint64_t seed = 1;

	cr_assert_not_null(file);
	fprintf(file, "YUV4MPEG2 W%d H%d F25:1 Cmono\n", SIDE, SIDE);
	for (uint32_t t = 0; t < PERIOD; t++) {
		fputs("FRAME\n", file);
		for (uint32_t i = 0; i < SIDE * SIDE; i++) {
			const uint32_t bit = i / SIDE / (2 * CELL) * 4 + i % SIDE / CELL;

			fputc((t >> bit & 1 ? 200 : 40) + test_random(&seed) % 16, file);
		}
	}
	fclose(file);
}

static bool is_white(const uint8_t *square)
{
	uint32_t white = 0;

	for (size_t y = 0; y < SIDE / 2; y++)
		for (size_t x = 0; x < CELL; x++)
			white += square[y * SIDE + x] > 128;
	return white > CELL * CELL;
}

static uint32_t number_of(const uint8_t *frame)
{
	uint32_t number = 0;

	for (size_t bit = 0; bit < 8; bit++)
		number |= is_white(frame + bit / 4 * 2 * CELL * SIDE + bit % 4 * CELL) << bit;
	return number;
}

void station_open(struct station *station)
{
	write_numbered_clip("in.y4m");
	station->daemon = bus_start_daemon("--user", "");
	snprintf(station->url, sizeof(station->url), "udp://127.0.0.1:%u", free_udp_port());
	station->receiver = receiver_start(station->url, "out.y4m", "--name", "rx");
}

void station_play(struct station *station, const char *const *options)
{
	const char *argv[32] = { build_path("wavemendctl"),
				 "send",
				 "in.y4m",
				 station->url,
				 "--loop",
				 "--name",
				 "tx",
				 "--bpp",
				 "12",
				 "--gof",
				 "8" };

	for (size_t at = 11; *options; options++)
		argv[at++] = *options;
	station->sender = run_start(argv, -1, -1);
	await_fresh_frames(1);
}

void station_play_pipes(struct station *station, const char *operands, const char *options)
{
	char script[512];

	snprintf(script, sizeof(script),
		 "again() { while tail -n +2 in.y4m; do :; done; }; "
		 "await() { until [ -e \"$1\" ]; do sleep 0.05; done; }; "
		 "exec \"$0\" send %s \"$1\" --name tx %s",
		 operands, options);
	station->sender = run_start(
		ARGV("bash", "-c", script, build_path("wavemendctl"), station->url), -1, -1);
}

struct station station_play_faulty(const char *const *options)
{
	struct station station;

	bus_start();
	bus_add_module("tests/plugins/faulty.so");
	station_open(&station);
	station_play(&station, options);
	return station;
}

void station_signal_sender(const struct station *station, const char *signal)
{
	run_expect(run_shell("kill -%s $(pgrep -n -P %d -x wavemend-job)", signal,
			     station->daemon->pid),
		   0);
}

uint32_t station_close(struct station *station, uint32_t *repeated)
{
	AUTO_CLIP struct clip out = { 0 };
	uint32_t missing = 0;

	ctl_ok("stop", "rx");
	ctl_ok("stop", "tx");
	run_expect(run_wait(station->receiver), 0);
	run_expect(run_wait(station->sender), 0);
	bus_stop_daemon(station->daemon);
	out = clip_read("out.y4m");
	*repeated = 0;
	for (uint32_t t = 1; t < out.frames; t++) {
		const uint32_t number = number_of(clip_frame(&out, t));
		const uint32_t step =
			(number + PERIOD - number_of(clip_frame(&out, t - 1))) % PERIOD;

		cr_assert_lt(number, PERIOD);
		*repeated += !step;
		missing += step ? step - 1 : 0;
	}
	return missing;
}

const char *job_text(const char *job, const char *path)
{
	struct run *run = ctl("--json", "status", job);
	const json_t *value = run->status ? NULL : run_json(run);
	char copy[64];
	char *rest = copy;

	snprintf(copy, sizeof(copy), "%s", path);
	for (const char *key; (key = strsep(&rest, "."));)
		value = json_is_array(value) ? json_array_get(value, strtoul(key, NULL, 10))
					     : json_object_get(value, key);
	return json_string_value(value) ?: "";
}

double job_number(const char *job, const char *path)
{
	return json_number_at(ctl_json("status", job), path);
}

void await_text(const char *job, const char *path, const char *part)
{
	const double deadline = now() + PATIENCE_SECONDS;

	for (const char *text; !strstr(text = job_text(job, path), part); usleep(100000))
		cr_assert_lt(now(), deadline, "%s's %s is still \"%s\"", job, path, text);
}

static double fresh_frames(void)
{
	const json_t *status = ctl_json("status", "rx");

	return json_number_at(status, "frames") - json_number_at(status, "frames_repeated");
}

void await_fresh_frames(uint32_t count)
{
	const double deadline = now() + PATIENCE_SECONDS;

	await_text("rx", "kind", "receive");
	for (const double from = fresh_frames(); fresh_frames() < from + count; usleep(100000))
		cr_assert_lt(now(), deadline, "the picture stands still");
}
