/* The mean of some runs, and how far to trust it. */
#ifndef CTL_STATISTICS_H
#define CTL_STATISTICS_H

#include <jansson.h>

struct summary {
	double mean;
	double deviation; /* of the sample, over n - 1; NAN for one value */
	double margin;	  /* half the width of the mean's 95% confidence interval; NAN likewise */
};

/* Of an array of numbers. */
struct summary summarise(const json_t *values);

/* The t that Student's distribution exceeds in magnitude with probability 0.05. */
double student_t95(size_t degrees_of_freedom);

#endif
