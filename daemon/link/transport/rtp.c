/* Reads and writes RTP headers. */
#include "link/transport/rtp.h"

#include <math.h>
#include <sys/random.h>

#include "base/util.h"

#define RTP_VERSION   2
#define HAS_PADDING   0x20
#define HAS_EXTENSION 0x10
#define SOURCE_COUNT  0x0f
#define WORD	      4u

/* Of the second byte, in RFC 5761, section 4. */
#define FIRST_CONTROL_TYPE 192
#define LAST_CONTROL_TYPE  223

static uint32_t get_number(const uint8_t *data, int bytes)
{
	uint32_t value = 0;

	for (int i = 0; i < bytes; i++)
		value = value << 8 | data[i];
	return value;
}

static void put_number(uint8_t *data, int bytes, uint32_t value)
{
	for (int i = 0; i < bytes; i++)
		data[i] = (uint8_t)(value >> 8 * (bytes - 1 - i));
}

/* May be more than `size`. */
static size_t header_size(const uint8_t *data, size_t size)
{
	const size_t fixed = RTP_HEADER_SIZE + (size_t)WORD * (data[0] & SOURCE_COUNT);

	if (!(data[0] & HAS_EXTENSION))
		return fixed;
	if (fixed + WORD > size)
		return fixed + WORD;
	return fixed + WORD + (size_t)WORD * get_number(data + fixed + 2, 2);
}

enum rtp_verdict rtp_parse(const uint8_t *data, size_t size, struct rtp_packet *packet)
{
	size_t header, padding = 0;

	if (size < WORD || size > RTP_MAX_SIZE || data[0] >> 6 != RTP_VERSION)
		return RTP_INVALID;
	if (data[1] >= FIRST_CONTROL_TYPE && data[1] <= LAST_CONTROL_TYPE)
		return RTP_CONTROL;
	header = header_size(data, size);
	/* The last byte counts the padding, of which it is part. */
	if (data[0] & HAS_PADDING)
		padding = data[size - 1] ?: size;
	if (header + padding > size)
		return RTP_INVALID;
	*packet = (struct rtp_packet){ .ssrc = get_number(data + 8, 4),
				       .sequence = (uint16_t)get_number(data + 2, 2),
				       .payload = data + header,
				       .size = size - header - padding };
	return RTP_DATA;
}

struct rtp_sender rtp_sender_new(void)
{
	struct rtp_sender sender;
	uint64_t time;

	if (getrandom(&sender, sizeof(sender), GRND_NONBLOCK) == sizeof(sender))
		return sender;
	/* A box that has just started may have no entropy yet. */
	time = (uint64_t)(now() * 1e9);
	return (struct rtp_sender){ .ssrc = (uint32_t)time ^ (uint32_t)getpid() << 16,
				    .sequence = (uint16_t)(time >> 8) };
}

void rtp_write_header(struct rtp_sender *sender, double time, uint8_t header[RTP_HEADER_SIZE])
{
	header[0] = RTP_VERSION << 6;
	header[1] = RTP_TYPE_MP2T;
	put_number(header + 2, 2, sender->sequence++);
	put_number(header + 4, 4, (uint32_t)llround(time * RTP_CLOCK_RATE) + sender->time_offset);
	put_number(header + 8, 4, sender->ssrc);
}
