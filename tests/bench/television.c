/* What each end of a live television link costs, beside SRT with its FEC. */
#include <limits.h>
#include <sys/stat.h>

#include "tests/bench/bench.h"
#include "tests/bench/clip.h"
#include "tests/bench/process.h"
#include "tests/bench/relay.h"

#define SECONDS	       8
#define PROGRAMME_RATE 20e6
#define PROGRAMMES     10
#define LOSS	       0.05
#define SRT_LEAST      0.99 /* of the stream: its rows and columns leave a few holes */

#define URL "udp://127.0.0.1:%u"
#define SRT "srt-live-transmit -quiet -loglevel:fatal -chunk:1316"
#define SRT_URL                                     \
	"'srt://127.0.0.1:%u?mode=%s&latency=1000&" \
	"packetfilter=fec,cols:8,rows:8,layout:staircase,arq:never'"

/* With no -muxrate there are no null packets, which wavemend would carry for nothing. */
static void make_programme(void)
{
	if (access(CLIP_1080P, R_OK) < 0)
		err(1, "install the packages in tests/bench/packages: %s", CLIP_1080P);
	command_run(text("ffmpeg -v error -stream_loop -1 -i %s -f lavfi -i anoisesrc=seed=1 "
			 "-map 0:v -map 1:a -t %d -vf setpts=N/25/TB -r 25 -c:v libx264 "
			 "-preset ultrafast -bf 2 -g 25 -b:v 19.2M -maxrate 19.2M -bufsize 10M "
			 "-c:a ac3 -ac 2 -b:a 256k programme.ts",
			 CLIP_1080P, SECONDS));
}

static void make_multiplex(void)
{
	const char *programmes = "";

	for (int i = 0; i < PROGRAMMES; i++)
		programmes = text("%s -map 0 -program st=%d:st=%d", programmes, 2 * i, 2 * i + 1);
	command_run(text("ffmpeg -v error -i programme.ts %s -c copy multiplex.ts", programmes));
}

static struct playing load(const char *path, double bitrate)
{
	FILE *file = fopen(path, "re");
	struct stat status;
	uint8_t *stream;
	size_t count;

	if (!file || fstat(fileno(file), &status) < 0)
		err(1, "%s", path);
	if ((double)status.st_size < 0.8 * SECONDS * bitrate / 8)
		errx(1, "FFmpeg made %s far too small", path);
	count = status.st_size / DATAGRAM_SIZE;
	stream = allocate(count, DATAGRAM_SIZE);
	if (fread(stream, DATAGRAM_SIZE, count, file) != count)
		errx(1, "cannot read %s", path);
	fclose(file);
	return (struct playing){
		.stream = stream, .size = count * DATAGRAM_SIZE, .bitrate = bitrate, .loss = LOSS
	};
}

static struct played play_ours(struct playing playing)
{
	struct relay relay = relay_open();
	struct played played;

	playing.sender = text("wavemendctl send " URL " " URL " --profile tv "
			      "--design erasure:loss=%g,upto=0.3",
			      relay.source_port, relay.link_port, LOSS);
	playing.receiver =
		text("wavemendctl receive " URL " " URL, relay.receiver_port, relay.sink_port);
	played = relay_play(&relay, &playing);
	if (played.matching < 1 || played.delivered > 1)
		errx(1, "of %.0f Mbit/s, %.2f%% came out, and it differs after %.2f%%",
		     playing.bitrate / 1e6, 100 * played.delivered, 100 * played.matching);
	return played;
}

static struct played play_srt(struct playing playing)
{
	struct relay relay = relay_open();
	struct played played;

	playing.sender =
		text(SRT " " URL " " SRT_URL, relay.source_port, relay.link_port, "caller");
	playing.receiver =
		text(SRT " " SRT_URL " " URL, relay.receiver_port, "listener", relay.sink_port);
	played = relay_play(&relay, &playing);
	if (played.delivered < SRT_LEAST)
		errx(1, "SRT delivered only %.2f%%", 100 * played.delivered);
	return played;
}

struct samples {
	double sender[REPEATS], receiver[REPEATS], receiver_mb[REPEATS];
};

static void note(struct samples *samples, size_t run, struct played played)
{
	samples->sender[run] = played.sender.load;
	samples->receiver[run] = played.receiver.load;
	samples->receiver_mb[run] = played.receiver.peak_mb;
}

static void print_loads(const char *end, double *our_loads, double *srt_loads)
{
	const double ours = median(our_loads, REPEATS), theirs = median(srt_loads, REPEATS);

	print_row((struct row){ text("`tv` %s, 20 Mbit/s at 5%% loss", end),
				text("%.1f%% of a core", 100 * ours),
				text("`srt-live-transmit` with FEC, %.1f%%", 100 * theirs),
				text("%.2fx the time", ours / theirs) });
}

void bench_television(void)
{
	struct samples ours, theirs;
	struct playing playing;
	double our_mb, their_mb;

	use_cores(INT_MAX);
	make_programme();
	playing = load("programme.ts", PROGRAMME_RATE);
	for (size_t i = 0; i < REPEATS; i++) {
		note(&ours, i, play_ours(playing));
		note(&theirs, i, play_srt(playing));
	}
	print_loads("sender", ours.sender, theirs.sender);
	print_loads("receiver", ours.receiver, theirs.receiver);
	our_mb = median(ours.receiver_mb, REPEATS);
	their_mb = median(theirs.receiver_mb, REPEATS);
	print_row((struct row){ "That receiver's peak memory", text("%.1f MB", our_mb),
				text("`srt-live-transmit`, %.1f MB", their_mb),
				text("%.2fx the memory", our_mb / their_mb) });
}

static void print_multiplex(const char *end, struct end_cost cost)
{
	print_row((struct row){ text("`tv` %s, 200 Mbit/s at 5%% loss", end),
				text("%.0f%% of a core, %.0f MB", 100 * cost.load, cost.peak_mb),
				"", "every byte delivered" });
}

void bench_multiplex(void)
{
	struct played played;

	use_cores(INT_MAX);
	make_programme();
	make_multiplex();
	played = play_ours(load("multiplex.ts", PROGRAMMES * PROGRAMME_RATE));
	print_multiplex("sender", played.sender);
	print_multiplex("receiver", played.receiver);
}
