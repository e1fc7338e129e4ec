/* Makes transport streams, and reads them with code that is not the product's. */
#include "tests/system/programme.h"

#include <stdio.h>

#define NULL_PID 0x1fff

void make_programme(const char *path, double seconds, const char *options)
{
	run_expect(
		run_shell("ffmpeg -v error -y -f lavfi -i testsrc2=s=320x240,noise=alls=12:allf=t "
			  "-f lavfi -i anoisesrc=r=48000:seed=1 -t %g -threads 1 "
			  "-c:v mpeg2video -b:v 1500k -maxrate 1500k -bufsize 600k -g 12 -bf 2 "
			  "-c:a mp2 -b:a 128k %s -f mpegts '%s'",
			  seconds, options, path),
		0);
}

static void list_packets(const char *path, const char *list)
{
	run_expect(run_shell("ffprobe -v fatal -show_data_hash CRC32 -of csv=p=0 -show_entries "
			     "packet=codec_type,flags,data_hash:side_data= '%s' | tr -d ',\\n' | "
			     "sed 's/audio\\|video/\\n&/g' | sort >%s",
			     path, list),
		   0);
}

struct survival survival_of(const char *original, const char *path)
{
	const json_t *shares;

	list_packets(original, "sent.txt");
	list_packets(path, "came.txt");
	shares = run_json(run_expect(
		run_shell("comm -12 sent.txt came.txt >both.txt; "
			  "share() { echo \"$(grep -c $1 both.txt) / $(grep -c $1 sent.txt)\"; }; "
			  "jq -n \"[$(share audio), $(share videoK), $(share video), "
			  "$(comm -13 sent.txt came.txt | wc -l)]\""),
		0));
	return (struct survival){ json_number_at(shares, "0"), json_number_at(shares, "1"),
				  json_number_at(shares, "2"),
				  (uint32_t)json_number_at(shares, "3") };
}

bool packet_pcr(const uint8_t *packet, double *seconds)
{
	uint64_t base = 0;

	if (!(packet[3] & 0x20) || packet[4] < 7 || !(packet[5] & 0x10))
		return false;
	for (int i = 6; i <= 10; i++)
		base = base << 8 | packet[i];
	*seconds = (double)(base >> 7) / 90000;
	return true;
}

struct stream_audit audit_stream(const char *path)
{
	size_t size;
	AUTO_FREE uint8_t *data = (uint8_t *)file_read(path, &size);
	struct stream_audit audit = { .packets = size / TS_PACKET };
	int counters[NULL_PID];

	cr_assert_eq(size % TS_PACKET, 0);
	memset(counters, -1, sizeof(counters));
	for (const uint8_t *packet = data; packet < data + size; packet += TS_PACKET) {
		const int pid = (packet[1] << 8 | packet[2]) & NULL_PID, counter = packet[3] & 15;
		double pcr;

		cr_assert_eq(packet[0], 0x47);
		audit.null_packets += pid == NULL_PID;
		if (pid == NULL_PID)
			continue;
		audit.pcrs += packet_pcr(packet, &pcr);
		audit.continuity_errors += counters[pid] >= 0 &&
					   counter != (counters[pid] + !!(packet[3] & 0x10)) % 16;
		counters[pid] = counter;
	}
	return audit;
}
