/* Chooses among a stream's clocks, and bridges their jumps and silences. */
#include "clock.h"

#define MS    (CLOCK_HZ / 1000)
#define RANGE (PES_STAMP_RANGE * 300)

/* Ids, with the PID in the low bits. */
#define SOURCE_PCR   0x4000
#define SOURCE_STAMP 0x8000

/* The standard allows 100 ms between PCRs and 700 ms between PTSs. A longer step is believed only
 * if the bytes in it bear it out. */
#define USUAL_STEP	 (700 * MS)
#define LONGEST_STEP	 (5000 * MS)
#define LONGEST_PACKET	 (125 * MS)
#define RATE_MEMORY	 (500 * MS)
#define WAIT_FOR_PCR	 (500 * MS)
#define WAIT_FOR_OWN	 (1000 * MS)
#define LONGEST_BURST	 (2000 * MS)
#define SLOWEST_BELIEVED 32000 /* bits a second, where there are no ticks to check it by */

struct tick {
	uint32_t id;
	uint64_t value;
	bool discontinuous;
};

static bool find_tick(const uint8_t *packet, struct tick *tick)
{
	const uint32_t pid = packet_pid(packet);
	uint64_t value;

	if ((packet[1] & HAS_ERROR) || pid == PID_NULL)
		return false;
	tick->discontinuous = packet_flags(packet) & DISCONTINUITY;
	if (packet_has_pcr(packet)) {
		value = read_big_endian(packet + PCR_OFFSET, PCR_SIZE);
		tick->id = SOURCE_PCR | pid;
		tick->value = ((value >> 15) * 300 + (value & 0x1ff)) % RANGE;
		return true;
	}
	if (!(packet[1] & UNIT_START) || (packet[3] & SCRAMBLING) ||
	    !pes_stamp(packet_payload(packet), true, &value))
		return false;
	tick->id = SOURCE_STAMP | pid;
	tick->value = value * 300;
	return true;
}

static uint64_t scale(uint64_t count, double each)
{
	return (uint64_t)MIN((double)count * each, 1e15);
}

static bool has_rate(const struct clock *clock)
{
	return clock->recent_bytes && clock->recent_time;
}

/* How long `bytes` take at the last rate. */
static uint64_t at_last_rate(const struct clock *clock, uint64_t bytes, double rate)
{
	if (has_rate(clock)) {
		const double last =
			8.0 * CLOCK_HZ * (double)clock->recent_bytes / (double)clock->recent_time;

		if (last >= SLOWEST_BELIEVED || bytes < 16 * PACKET_SIZE)
			rate = last;
	}
	return scale(bytes, 8.0 * CLOCK_HZ / rate);
}

static uint64_t step_to(const struct clock_source *source, const struct tick *tick)
{
	return (tick->value + RANGE - source->value % RANGE) % RANGE;
}

/* A stamp may repeat, or go back a little where pictures are reordered. */
static bool stands_still(const struct clock_source *source, const struct tick *tick)
{
	const uint64_t step = step_to(source, tick);

	return !step || ((tick->id & SOURCE_STAMP) && RANGE - step < USUAL_STEP);
}

static bool is_jump(const struct clock *clock, const struct tick *tick, uint64_t step,
		    uint64_t bytes)
{
	if (tick->discontinuous || step > LONGEST_STEP ||
	    step / LONGEST_PACKET > bytes / PACKET_SIZE)
		return true;
	return step > USUAL_STEP && has_rate(clock) && step / 3 > at_last_rate(clock, bytes, 1e6);
}

static void learn_rate(struct clock *clock, uint64_t bytes, uint64_t time)
{
	if (clock->recent_time > RATE_MEMORY) {
		clock->recent_bytes /= 2;
		clock->recent_time /= 2;
	}
	clock->recent_bytes += bytes;
	clock->recent_time += time;
}

/* Where a guess has run ahead, time stands still until the ticks catch up. */
static void settle(struct clock *clock, const struct tick *tick, uint64_t position, uint64_t time)
{
	clock->own =
		(struct clock_source){ .value = tick->value, .last = position, .id = tick->id };
	clock->tick_time = time;
	clock->position = position;
	clock->time = MAX(clock->time, time);
	for (uint32_t i = 0; i < CLOCK_RIVALS; i++)
		if ((tick->id & SOURCE_PCR) || !(clock->rivals[i].id & SOURCE_PCR))
			clock->rivals[i].id = 0;
}

static bool follow_own(struct clock *clock, const struct tick *tick, uint64_t position, double rate)
{
	const uint64_t bytes = position - clock->own.last;
	uint64_t step = step_to(&clock->own, tick);

	if (stands_still(&clock->own, tick))
		return false;
	if (is_jump(clock, tick, step, bytes)) {
		step = at_last_rate(clock, bytes, rate);
	} else {
		learn_rate(clock, bytes, step);
		clock->interval = step;
	}
	settle(clock, tick, position,
	       MAX(clock->tick_time + step, clock->time - MIN(clock->time, LONGEST_BURST)));
	return true;
}

/* The bytes before the rival's first tick go at the last rate, or at the start at its own. */
static void adopt(struct clock *clock, struct clock_source rival, double rate)
{
	const struct tick tick = { .id = rival.id, .value = rival.value };
	const uint64_t from = MAX(rival.first, clock->own.last), bytes = rival.last - rival.first;
	const double each = (double)rival.elapsed / (double)MAX(bytes, 1);
	const uint64_t before = from - clock->own.last;
	uint64_t time = clock->tick_time + scale(rival.last - from, each);

	if (clock->own.id)
		time += at_last_rate(clock, before, rate);
	clock->recent_bytes = bytes;
	clock->recent_time = rival.elapsed;
	clock->interval = MIN(rival.elapsed, 100 * MS);
	if (!clock->own.id)
		time += at_last_rate(clock, before, rate);
	settle(clock, &tick, MAX(rival.last, clock->position), MAX(time, clock->time));
	clock->own.last = rival.last;
}

/* The entry of this source, or one to replace, or NULL. */
static struct clock_source *find_rival(struct clock *clock, uint32_t id)
{
	struct clock_source *spare = NULL;

	for (struct clock_source *rival = clock->rivals; rival < clock->rivals + CLOCK_RIVALS;
	     rival++) {
		if (rival->id == id)
			return rival;
		if (!rival->id || (!spare && (id & SOURCE_PCR) && (rival->id & SOURCE_STAMP)))
			spare = rival;
	}
	return spare;
}

/* How long a rival must have run alone to take over. */
static uint64_t patience(const struct clock *clock, uint32_t id)
{
	if ((id & SOURCE_PCR) && !(clock->own.id & SOURCE_PCR))
		return 0;
	return clock->own.id ? WAIT_FOR_OWN : WAIT_FOR_PCR;
}

static bool follow_rival(struct clock *clock, const struct tick *tick, uint64_t position,
			 double rate)
{
	struct clock_source *rival = find_rival(clock, tick->id);

	if (!rival || (rival->id == tick->id && stands_still(rival, tick)))
		return false;
	if (rival->id != tick->id ||
	    is_jump(clock, tick, step_to(rival, tick), position - rival->last))
		*rival = (struct clock_source){ .id = tick->id, .first = position };
	else
		rival->elapsed += step_to(rival, tick);
	rival->value = tick->value;
	rival->last = position;
	if (rival->elapsed <= patience(clock, tick->id))
		return false;
	adopt(clock, *rival, rate);
	return true;
}

bool clock_read(struct clock *clock, const uint8_t *packet, uint64_t position, double rate)
{
	struct tick tick;

	if (!find_tick(packet, &tick))
		return false;
	if (tick.id == clock->own.id)
		return follow_own(clock, &tick, position, rate);
	return follow_rival(clock, &tick, position, rate);
}

bool clock_guess(struct clock *clock, uint64_t position, double rate)
{
	const uint64_t silence = position - clock->own.last;
	bool hope = false;
	uint64_t time;

	for (uint32_t i = 0; i < CLOCK_RIVALS && !clock->own.id; i++) {
		hope |= (clock->rivals[i].id & SOURCE_PCR) && silence < CLOCK_LOOK_AHEAD;
		if (clock->rivals[i].id && clock->rivals[i].elapsed)
			adopt(clock, clock->rivals[i], rate);
	}
	time = clock->time + at_last_rate(clock, position - clock->position, rate);

	/* A live source writes a large picture at once, and the next tick still comes on time. */
	if (clock->own.id && silence < CLOCK_LOOK_AHEAD &&
	    at_last_rate(clock, position - clock->own.last, rate) < LONGEST_BURST)
		time = MIN(time, clock->tick_time + clock->interval);
	clock->position = position;
	clock->time = MAX(clock->time, time);
	return hope || clock->own.id;
}
