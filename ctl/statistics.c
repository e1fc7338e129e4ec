/* Confidence intervals from Student's t. */
#include "ctl/statistics.h"

#include <math.h>

/* P(|T| < sqrt(degrees) tan(angle)): Abramowitz and Stegun, 26.7.3 and 26.7.4. */
static double probability_within(double angle, size_t degrees)
{
	const double cosine = cos(angle);
	double term = degrees % 2 ? cosine : 1, sum = 0;

	for (size_t power = degrees % 2; power + 2 <= degrees; power += 2) {
		sum += term;
		term *= cosine * cosine * (double)(power + 1) / (double)(power + 2);
	}
	return degrees % 2 ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

double student_t95(size_t degrees_of_freedom)
{
	double low = 0, high = M_PI_2;

	while (high - low > 1e-12) {
		const double middle = (low + high) / 2;

		if (probability_within(middle, degrees_of_freedom) < 0.95)
			low = middle;
		else
			high = middle;
	}
	return sqrt((double)degrees_of_freedom) * tan(low);
}

struct summary summarise(const json_t *values)
{
	const size_t count = json_array_size(values);
	double mean = 0, squares = 0, deviation;

	/* Welford's recurrence, which gives exactly 0 for runs that are all alike. */
	for (size_t i = 0; i < count; i++) {
		const double value = json_number_value(json_array_get(values, i));
		const double step = value - mean;

		mean += step / (double)(i + 1);
		squares += step * (value - mean);
	}
	if (count < 2)
		return (struct summary){ count ? mean : NAN, NAN, NAN };
	deviation = sqrt(squares / (double)(count - 1));
	return (struct summary){ mean, deviation,
				 student_t95(count - 1) * deviation / sqrt((double)count) };
}
