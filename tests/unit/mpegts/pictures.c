/* What FFmpeg makes of its own streams, once they have lost ranks and groups. */
#include "trip.h"

#define MPEG2 "-c:v mpeg2video -g 12 -bf 2"
#define H264  "-c:v libx264 -preset veryfast -x264-params keyint=12:scenecut=0:b-adapt=0:"
#define HEVC                                           \
	"-c:v libx265 -preset ultrafast -x265-params " \
	"log-level=none:pools=none:keyint=12:min-keyint=12:temporal-layers=1"

#define PICTURES 75

SCRATCH_SUITE(pictures, 300);

struct reading {
	uint32_t pictures, right_pictures, sounds;
};

/* Lists each picture's time and checksum, and each frame of sound's checksum. */
static void list_frames(const char *name)
{
	run_expect(
		run_shell("ffmpeg -v error -threads 1 -copyts -i %s.ts -map 0:v -map 0:a -c:a copy "
			  "-fps_mode passthrough -enc_time_base -1 -f framecrc - | "
			  "awk -F, '/^0/ { print \"v\", $3 + 0, $6 } /^1/ { print \"a\", $6 }' "
			  ">%s.list",
			  name, name),
		0);
}

static struct reading read_output(const struct trip *trip)
{
	AUTO_FREE char *sent = file_read("in.list", NULL);
	AUTO_FREE char *received = NULL;
	struct reading reading = { 0 };
	char *rest;

	file_write("out.ts", trip->out.data, trip->out.size);
	list_frames("out");
	received = file_read("out.list", NULL);
	for (char *line = strtok_r(received, "\n", &rest); line;
	     line = strtok_r(NULL, "\n", &rest)) {
		const bool right = strstr(sent, line);

		reading.pictures += line[0] == 'v';
		reading.right_pictures += line[0] == 'v' && right;
		reading.sounds += line[0] == 'a' && right;
	}
	cr_assert_eq(count_counter_errors(&trip->out), 0);
	return reading;
}

static void assert_pcrs_in_place(const struct trip *trip, const struct stream *in)
{
	cr_assert_eq(trip->out.size, in->size);
	for (size_t at = 0; at < in->size; at += PACKET)
		if (pcr_of(trip->out.data + at) != pcr_of(in->data + at))
			cr_assert_fail("the PCRs differ at byte %zu", at);
}

static uint32_t count_lines(const char *command)
{
	return strtoul(run_expect(run_shell("%s | wc -l", command), 0)->out, NULL, 10);
}

static void check_losses(const char *options)
{
	AUTO_STREAM in = { 0 };
	uint32_t keys, sounds;

	make_with_ffmpeg(&in, options);
	list_frames("in");
	sounds = count_lines("grep ^a in.list");
	keys = count_lines("ffprobe -v error -select_streams v -show_packets in.ts | grep flags=K");
	for (uint32_t i = 0; i < test_effort(4, 40); i++) {
		AUTO_TRIP trip = { .spared = i % 2 * 50 };
		struct reading reading;

		if (i == 0)
			trip_lose_always(&trip, FROM(WM_RANK_REFERENCE));
		else if (i == 2)
			trip_lose_always(&trip, FROM(WM_RANK_DISPOSABLE));
		else
			trip.lose[2 + i / 2 % 5] =
				FROM(i % 4 == 1 ? WM_RANK_REFERENCE : WM_RANK_KEY);
		trip_run(&trip, &in);
		assert_pcrs_in_place(&trip, &in);
		reading = read_output(&trip);
		cr_assert_eq(reading.sounds, sounds);
		cr_assert_eq(reading.right_pictures, reading.pictures, "run %u: %u of %u are right",
			     i, reading.right_pictures, reading.pictures);
		if (i == 0)
			cr_assert_eq(reading.pictures, keys);
		else
			cr_assert(reading.pictures > 2 * keys && reading.pictures < PICTURES,
				  "run %u: %u pictures", i, reading.pictures);
	}
}

Test(pictures, mpeg2_shows_only_right_pictures_and_keeps_its_sound_and_pcrs)
{
	check_losses(MPEG2);
}

Test(pictures, so_does_h264)
{
	check_losses(H264 "open-gop=0");
}

/* The groups are short, since x264's picture order counts wrap after a few pictures, and FFmpeg
 * then takes a key picture for an old one. */
Test(pictures, an_open_h264_group_loses_its_leading_pictures)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .lose[3] = FROM(WM_RANK_REFERENCE) };
	struct reading reading;

	make_with_ffmpeg(&in, H264 "keyint=6:bframes=2:open-gop=1:b-pyramid=none:weightp=0:ref=1");
	list_frames("in");
	trip_run(&trip, &in);
	reading = read_output(&trip);
	cr_assert_eq(reading.right_pictures, reading.pictures);
	cr_assert(reading.pictures > PICTURES - 16 && reading.pictures < PICTURES);
}

Test(pictures, so_does_hevc)
{
	check_losses(HEVC);
}

Test(pictures, after_a_lost_group_only_right_pictures_are_shown)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .lose[3] = GAP, .lose[6] = BIT(WM_RANK_ESSENTIAL) };
	struct reading reading;

	make_with_ffmpeg(&in, MPEG2);
	list_frames("in");
	trip_run(&trip, &in);
	reading = read_output(&trip);
	cr_assert_eq(reading.right_pictures, reading.pictures);
	cr_assert_geq(reading.pictures, PICTURES / 3);
}

Test(pictures, a_late_joiner_leaves_out_leading_pictures_and_then_gives_the_input)
{
	AUTO_STREAM in = { 0 };

	make_with_ffmpeg(&in, MPEG2);
	list_frames("in");
	for (uint32_t join = 1; join < 4; join++) {
		AUTO_TRIP trip = { .join = join };
		const size_t tail = in.size / PACKET / 3 * PACKET;
		struct reading reading;

		trip_run(&trip, &in);
		reading = read_output(&trip);
		cr_assert_eq(reading.right_pictures, reading.pictures);
		cr_assert_eq(count_lines("ffprobe -v quiet -select_streams v -show_packets out.ts "
					 "| grep ^pts="),
			     reading.pictures);
		cr_assert(!memcmp(trip.out.data + trip.out.size - tail, in.data + in.size - tail,
				  tail));
	}
}

Test(pictures, intra_refresh_resumes_and_mends)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .lose[2] = FROM(WM_RANK_KEY) };

	make_with_ffmpeg(&in, H264 "intra-refresh=1:bframes=0:ref=1");
	list_frames("in");
	trip_run(&trip, &in);
	cr_assert_geq(read_output(&trip).right_pictures, PICTURES / 2);
}
