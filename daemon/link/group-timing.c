/* Time stamps and durations as a header holds them. */
#include "link/group-timing.h"

#include <math.h>

#include "base/util.h"

#define NUMBER_BITS 12
#define MAX_NUMBER  ((1 << NUMBER_BITS) - 1)
#define MAX_SHIFT   15

uint32_t stamp_of(double seconds)
{
	return (uint32_t)llround(fmod(seconds * STAMP_RATE, 0x1p32));
}

double stamp_distance(uint32_t from, uint32_t to)
{
	return (double)(int32_t)(to - from) / STAMP_RATE;
}

uint16_t duration_code(double seconds)
{
	double number = MAX(1e3 * seconds, 0);
	unsigned int shift = 0;

	for (; round(number) > MAX_NUMBER && shift < MAX_SHIFT; shift++)
		number /= 2;
	return shift << NUMBER_BITS | (unsigned int)MIN(round(number), MAX_NUMBER);
}

double duration_of(uint16_t code)
{
	return 1e-3 * ldexp(code & MAX_NUMBER, code >> NUMBER_BITS);
}
