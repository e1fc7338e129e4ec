/* Builds transport streams by ISO/IEC 13818-1, with none of the plugin's code. */
#include "stream.h"

#define BODY (PACKET - 4)

void stream_release(struct stream *stream)
{
	free(stream->data);
	stream->data = NULL;
	stream->size = stream->capacity = 0;
}

static uint8_t *extend(struct stream *stream, size_t size)
{
	if (stream->size + size >= stream->capacity) {
		stream->capacity = 2 * (stream->size + size) + 1;
		stream->data = realloc(stream->data, stream->capacity);
		cr_assert_not_null(stream->data);
	}
	stream->size += size;
	return stream->data + stream->size - size;
}

uint8_t *add_bytes(struct stream *stream, const void *data, size_t size)
{
	return memcpy(extend(stream, size), data, size);
}

uint8_t *add_noise(struct stream *stream, size_t size)
{
	uint8_t *noise = extend(stream, size);

	test_random_bytes(&stream->random, noise, size);
	return noise;
}

static uint8_t *add_stuffed(struct stream *stream, uint32_t pid, uint8_t control)
{
	uint8_t *packet = memset(extend(stream, PACKET), 0xff, PACKET);

	packet[0] = 0x47;
	packet[1] = pid >> 8;
	packet[2] = pid;
	packet[3] = control;
	return packet;
}

uint8_t *add_null(struct stream *stream)
{
	return add_stuffed(stream, NULL_PID, 0x10);
}

uint8_t *add_pcr(struct stream *stream, uint32_t pid, int64_t pcr)
{
	uint8_t *packet = add_stuffed(stream, pid, 0x20 | stream->counters[pid] % 16);
	const uint64_t field = (uint64_t)(pcr / 300) << 15 | 0x7e00 | pcr % 300;

	packet[4] = BODY - 1;
	packet[5] = 0x10;
	for (int i = 0; i < 6; i++)
		packet[6 + i] = field >> (40 - 8 * i);
	return packet;
}

static void fill_without_zeros(struct stream *stream, uint8_t *data, size_t size)
{
	test_random_bytes(&stream->random, data, size);
	for (size_t i = 0; i < size; i++)
		data[i] |= 0x10;
}

uint8_t *add_packet(struct stream *stream, uint32_t pid, bool start, const void *payload,
		    size_t size)
{
	uint8_t *packet = add_stuffed(stream, pid, 0x10 | ++stream->counters[pid] % 16);

	packet[1] |= start << 6;
	if (size < BODY) {
		packet[3] |= 0x20;
		packet[4] = BODY - 1 - size;
		packet[5] = 0;
	}
	if (payload)
		memcpy(packet + PACKET - size, payload, size);
	else
		fill_without_zeros(stream, packet + PACKET - size, size);
	return packet;
}

uint8_t *add_pes(struct stream *stream, uint32_t pid, uint8_t id, int64_t pts, const void *head,
		 size_t head_size, uint32_t packets)
{
	const size_t size = packets * BODY - 2, length = id >> 4 == 0xe ? 0 : size - 6;
	const uint8_t header[] = { 0,		0,
				   1,		id,
				   length >> 8, length,
				   0x80,	0x80,
				   5,		0x21 | (pts >> 29 & 0xe),
				   pts >> 22,	pts >> 14 | 1,
				   pts >> 7,	pts << 1 | 1 };
	AUTO_FREE uint8_t *pes = malloc(size);

	cr_assert(pes && sizeof(header) + head_size <= size);
	fill_without_zeros(stream, pes, size);
	memcpy(pes, header, sizeof(header));
	if (head)
		memcpy(pes + sizeof(header), head, head_size);
	add_packet(stream, pid, true, pes, BODY - 2);
	for (size_t at = BODY - 2; at < size; at += BODY)
		add_packet(stream, pid, false, pes + at, BODY);
	return stream->data + stream->size - packets * PACKET;
}

void add_pmt(struct stream *stream, const uint8_t *entries, size_t size)
{
	uint8_t payload[BODY] = { 0, 2, 0xb0, 13 + size, 0, 1, 0xc1, 0, 0, 0xe1, 0, 0xf0, 0 };
	uint8_t *end = mempcpy(payload + 13, entries, size);
	uint32_t crc = UINT32_MAX;

	for (const uint8_t *byte = payload + 1; byte < end; byte++)
		for (int bit = 7; bit >= 0; bit--)
			crc = crc << 1 ^ ((crc >> 31 ^ (*byte >> bit & 1)) ? 0x04c11db7 : 0);
	for (int i = 0; i < 4; i++)
		*end++ = crc >> (24 - 8 * i);
	memset(end, 0xff, payload + BODY - end);
	add_packet(stream, PMT_PID, true, payload, BODY);
}

void add_video_pmt(struct stream *stream, uint8_t type)
{
	const uint8_t entry[] = { type, 0xe0 | VIDEO_PID >> 8, VIDEO_PID & 0xff, 0xf0, 0 };

	add_pmt(stream, entry, sizeof(entry));
}

void make_with_ffmpeg(struct stream *stream, const char *video_options)
{
	run_expect(run_shell("ffmpeg -v error -y -f lavfi -i testsrc2=s=176x144:r=25:d=3 "
			     "-f lavfi -i anoisesrc=d=3:seed=1 -threads 1 -b:v 300k %s "
			     "-c:a mp2 -b:a 64k -muxrate 900k in.ts",
			     video_options),
		   0);
	stream_release(stream);
	stream->data = (uint8_t *)file_read("in.ts", &stream->size);
	stream->capacity = stream->size;
}

uint32_t pid_of(const uint8_t *packet)
{
	return (packet[1] & 0x1f) << 8 | packet[2];
}

int64_t pcr_of(const uint8_t *packet)
{
	int64_t field = 0;

	if (!(packet[3] & 0x20) || !packet[4] || !(packet[5] & 0x10))
		return NO_PCR;
	for (int i = 0; i < 6; i++)
		field = field << 8 | packet[6 + i];
	return (field >> 15) * 300 + (field & 0x1ff);
}

uint32_t count_packets(const struct stream *stream, uint32_t pid)
{
	uint32_t count = 0;

	for (size_t at = 0; at < stream->size; at += PACKET)
		count += pid_of(stream->data + at) == pid && (stream->data[at + 3] & 0x10);
	return count;
}

uint32_t count_counter_errors(const struct stream *stream)
{
	uint8_t last[NULL_PID + 1] = { 0 };
	uint32_t errors = 0;

	for (size_t at = 0; at < stream->size; at += PACKET) {
		const uint8_t *packet = stream->data + at;
		const uint32_t pid = pid_of(packet), step = packet[3] >> 4 & 1;
		const bool excused = (packet[3] & 0x20) && packet[4] && (packet[5] & 0x80);

		errors += pid != NULL_PID && last[pid] && !excused &&
			  (last[pid] + step) % 16 != packet[3] % 16u;
		last[pid] = 0x10 | (packet[3] & 0xf);
	}
	return errors;
}
