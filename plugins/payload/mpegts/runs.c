/* Alternates a count and as many bytes with a count and the byte to repeat. */
#include "runs.h"

#define SHORTEST_RUN 5

/* Coded pictures have runs only as stuffing, which reaches one end of a packet or the other. */
bool runs_pay(const uint8_t *data, uint32_t size, bool video)
{
	if (is_run(data + 2, SHORTEST_RUN) || is_run(data + size - SHORTEST_RUN, SHORTEST_RUN))
		return true;
	for (uint32_t at = 0; !video && at + 8 <= size; at += 8)
		if (is_run(data + at, 8))
			return true;
	return false;
}

void runs_write(struct writer *out, const uint8_t *data, uint32_t size)
{
	for (uint32_t at = 0; at < size;) {
		uint32_t start = at, end;

		while (start + SHORTEST_RUN <= size && !is_run(data + start, SHORTEST_RUN))
			start++;
		if (start + SHORTEST_RUN > size)
			start = size;
		put_byte(out, start - at);
		put_bytes(out, data + at, start - at);
		if (start == size)
			return;
		for (end = start; end < size && data[end] == data[start];)
			end++;
		put_byte(out, end - start);
		put_byte(out, data[start]);
		at = end;
	}
}

void runs_read(struct reader *in, uint8_t *data, uint32_t size)
{
	for (bool run = false; size && !in->failed; run = !run) {
		const uint32_t count = get_byte(in);

		in->failed |= count > size;
		if (in->failed)
			return;
		if (run)
			memset(data, get_byte(in), count);
		else
			get_bytes(in, data, count);
		data += count;
		size -= count;
	}
}
