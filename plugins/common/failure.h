/* Packet failure probabilities, from the curves that tools/fec-table measures.
 *
 * The sums are done on the hazard, -ln(1 - probability). It equals the probability where that is
 * small, keeps growing where that saturates, and adds up over independent parts of a packet. */
#ifndef COMMON_FAILURE_H
#define COMMON_FAILURE_H

#include <wavemend/channel.h>

#define FAILURE_POINTS 8

/* A table has a curve for each of these. */
enum failure_input {
	FAILURE_HARD, /* a binary symmetric channel */
	FAILURE_SOFT, /* a Gaussian channel with soft values */
	FAILURE_INPUTS
};

struct failure_point {
	float ber; /* of the hard decisions, for either input */
	float hazard;
};

/* At least two points, with both fields falling; zeros after the last. */
struct failure_curve {
	struct failure_point points[FAILURE_POINTS];
};

static inline enum failure_input failure_input(const struct wm_conditions *conditions)
{
	return conditions->esn0 > 0 ? FAILURE_SOFT : FAILURE_HARD;
}

/* Interpolates on logarithmic axes, for `ber` above 0. Below the last point the slope eases from
 * the measured one to `order`, the code's order of diversity, in proportion to the error rate, as
 * that of a polynomial does when its higher terms die out. */
double failure_hazard(const struct failure_curve *curve, double ber, double order);

/* The same for a code with an error floor, which falls no faster than `order` says. The flatter the
 * curve ends, the more of its last point is taken to be floor. That share is a fit to turbo codes
 * at failure rates near 1e-5, and holds to a factor of about two. */
double failure_hazard_with_floor(const struct failure_curve *curve, double ber, double order);

double failure_from_hazard(double hazard);

/* The probability that something goes wrong within `bits` bits of a Gilbert-Elliott channel, if
 * each bit of a burst has the probability `risk` of causing it and no other bit does. */
double failure_in_bursts(const struct wm_conditions *conditions, uint32_t bits, double risk);

#endif
