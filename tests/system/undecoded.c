/* Profiles h264 and mpeg2 as transport streams, for a hardware decoder. */
#include <arpa/inet.h>
#include <stdio.h>

#include "tests/system/film.h"
#include "tests/system/relay.h"

#define PACKET_SIZE 188
#define VIDEO_PID   0x100

#define shell_ok(...) run_expect(run_shell(__VA_ARGS__), 0)

SCRATCH_SUITE(undecoded, 300);

static int64_t stamp_at(const uint8_t *bytes)
{
	return (int64_t)(bytes[0] >> 1 & 7) << 30 | bytes[1] << 22 | bytes[2] >> 1 << 15 |
	       bytes[3] << 7 | bytes[4] >> 1;
}

/* By ETSI TR 101 290: no count is broken, and PCRs are at most 40 ms apart. Each PES packet comes
 * before it is to be decoded, and not long before. */
static void assert_well_timed(const char *path)
{
	size_t size;
	AUTO_FREE uint8_t *data = (uint8_t *)file_read(path, &size);
	uint8_t counts[0x2000] = { 0 };
	int64_t clock = -1;

	cr_assert(size && !(size % PACKET_SIZE));
	for (const uint8_t *packet = data; packet < data + size; packet += PACKET_SIZE) {
		const uint32_t pid = (packet[1] << 8 | packet[2]) & 0x1fff;
		const uint8_t *pes = packet + 4 + (packet[3] & 0x20 ? 1 + packet[4] : 0);

		counts[pid] += packet[3] >> 4 & 1;
		cr_assert_eq(packet[3] & 15, (counts[pid] + 15) & 15);
		if (packet[3] & 0x20 && packet[4] && packet[5] & 0x10) {
			const int64_t next = (int64_t)packet[6] << 25 | packet[7] << 17 |
					     packet[8] << 9 | packet[9] << 1 | packet[10] >> 7;

			cr_assert(clock < 0 || (next > clock && next <= clock + 3600));
			clock = next;
		}
		if (packet[1] & 0x40 && (pid == VIDEO_PID || pid == VIDEO_PID + 1)) {
			const int64_t lead = stamp_at(pes + (pes[7] & 0x40 ? 14 : 9)) - clock;

			cr_assert(clock >= 0 && lead > 3600 && lead < 18000);
		}
	}
}

static void carry(const char *profile)
{
	struct viewing viewing;

	film_make("in.mkv", "-vf setsar=16/9");
	shell_ok("wavemendctl encode in.mkv a.wvm --profile %s --bitrate 100k --frame-size 200 && "
		 "wavemendctl decode a.wvm out.ts && wavemendctl decode a.wvm out.y4m && "
		 "for f in ts y4m; do " FFMPEG "-idct simple -flags +bitexact -i out.$f -map 0:v "
		 "-vsync passthrough -f md5 $f.sum || exit; done; cmp ts.sum y4m.sum",
		 profile);
	assert_contains(shell_ok("ffprobe -v error -show_streams out.ts")->out,
			"display_aspect_ratio=16:9");
	assert_well_timed("out.ts");
	viewing = film_view("in.mkv", "out.ts");
	cr_assert(viewing.fresh == FILM_FRAMES && viewing.packets == viewing.film_packets);
	cr_assert(viewing.compared > 90 && viewing.worst < 0.002);

	shell_ok("wavemendctl encode in.mkv a.wvm --profile %s --bitrate 100k --frame-size 200 "
		 "--erasure none --allocator equal && "
		 "wavemendctl channel a.wvm b.wvm --channel erasure:loss=0.03 --seed 1 && "
		 "wavemendctl decode b.wvm lossy.ts",
		 profile);
	assert_well_timed("lossy.ts");
	viewing = film_view("in.mkv", "lossy.ts");
	cr_assert(viewing.frames > 16 && viewing.frames < FILM_FRAMES, "%u", viewing.frames);
	cr_assert(viewing.fresh == viewing.frames && viewing.worst < 0.002);
}

Test(undecoded, h264_is_what_we_decode_and_loss_leaves_only_good_pictures)
{
	carry("h264");
}

Test(undecoded, mpeg2_is_what_we_decode_and_loss_leaves_only_good_pictures)
{
	carry("mpeg2");
}

Test(undecoded, a_receiver_sends_it_on_in_datagrams)
{
	struct sockaddr_in address = { AF_INET, htons(free_udp_port()),
				       .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	AUTO_CLOSE int listener = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	FILE *out = fopen("out.ts", "we");
	uint8_t datagram[2048];
	ssize_t size;

	cr_assert(!bind(listener, (struct sockaddr *)&address, sizeof(address)));
	film_make("in.mkv", "-t 1");
	shell_ok("wavemendctl encode in.mkv a.wvm --profile mpeg2 --bitrate 200k && "
		 "wavemendctl receive a.wvm udp://127.0.0.1:%u",
		 ntohs(address.sin_port));
	while ((size = recv(listener, datagram, sizeof(datagram), MSG_DONTWAIT)) > 0) {
		cr_assert(size <= 7L * PACKET_SIZE && !(size % PACKET_SIZE));
		fwrite(datagram, 1, size, out);
	}
	fclose(out);
	assert_well_timed("out.ts");
	cr_assert_eq(film_view("in.mkv", "out.ts").fresh, 25);
}

Test(undecoded, wavelets_are_refused)
{
	film_make("in.mkv", "-t 1");
	ctl_ok("encode", "in.mkv", "a.wvm", "--bitrate", "200k");
	assert_contains(run_expect(ctl("decode", "a.wvm", "out.ts"), 2)->err, "h264 and mpeg2");
}
