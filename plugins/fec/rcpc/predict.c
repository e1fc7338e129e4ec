/* Interpolates the measured failure curves over packet size and list length. */
#include "predict.h"

#include <math.h>

#include "code.h"
#include "table.h"

/* The settings of the table: for each message size, lists of 1, 10 and 100. */
static const double table_sizes[] = { 25 + 2, 256 + 4, 2048 + 4 };
#define TABLE_SIZES ARRAY_SIZE(table_sizes)
#define TABLE_LISTS 3

_Static_assert(ARRAY_SIZE(rcpc_curves) == TABLE_SIZES * TABLE_LISTS, "see the rcpc-table rule");

/* A burst counts as a stretch of a worse channel only if it holds this many times the errors that
 * a failure takes. In shorter ones the clean bits on either side matter too much. */
#define LONG_BURST 3

struct query {
	uint32_t rate;
	enum failure_input input;
	double ber;
	double list_decades; /* log10 of the list's length */
};

/* The power of the error rate with which failures fall once they are rare. Hard decisions fail with
 * errors in half of the free distance's bits. For soft ones the power only tends to the whole
 * distance, and has reached about three quarters of it where the curves end. A longer list acts as
 * a greater distance: at rate 8/9, lists of 1, 10 and 100 show powers of 2, 3 and 4. */
static double diversity(const struct query *query, double list_decades)
{
	const double distance = puncturings[query->rate].free_distance;

	return (query->input == FAILURE_SOFT ? 0.75 * distance : ceil(distance / 2)) *
	       (1 + list_decades / 2);
}

static double blend(double first, double second, double share)
{
	return pow(first, 1 - share) * pow(second, share);
}

static double curve_hazard(const struct query *query, size_t size, size_t list)
{
	const struct failure_curve *curve =
		&rcpc_curves[size * TABLE_LISTS + list][query->rate][query->input];

	return failure_hazard(curve, query->ber, diversity(query, (double)list));
}

static double table_hazard(const struct query *query, size_t size)
{
	const size_t list = query->list_decades > 1;

	return blend(curve_hazard(query, size, list), curve_hazard(query, size, list + 1),
		     query->list_decades - (double)list);
}

/* The hazard grows at least in step with the length, and faster where errors in different places
 * compete for the list. */
static double message_hazard(const struct query *query, double size)
{
	double hazard = table_hazard(query, 0);

	if (size < table_sizes[0])
		return hazard * size / table_sizes[0];
	for (size_t i = 1; i < TABLE_SIZES && size > table_sizes[i - 1]; i++) {
		const double growth = table_sizes[i] / table_sizes[i - 1];

		hazard = blend(hazard, fmax(table_hazard(query, i), hazard * growth),
			       fmin(log(size / table_sizes[i - 1]) / log(growth), 1));
	}
	return hazard;
}

/* A code sends every bit that the weaker ones send, so it does no worse than any of them. This
 * keeps the curves from crossing where they are extrapolated. */
static double nested_hazard(struct query query, double size)
{
	double hazard = message_hazard(&query, size);

	while (query.rate-- > 0)
		hazard = fmin(hazard, message_hazard(&query, size));
	return hazard;
}

/* Takes a burst for a stretch of a binary symmetric channel. Where that is far beyond the code, a
 * failure still has to wait for enough errors. */
static double burst_failure(struct query *query, const struct prediction *packet,
			    const struct wm_conditions *conditions)
{
	const double errors = diversity(query, query->list_decades);
	double risk;

	if (conditions->burst_bits * conditions->burst_ber < LONG_BURST * errors)
		return -1;
	query->ber = conditions->burst_ber;
	risk = fmin(nested_hazard(*query, packet->message_size) / packet->coded_bits,
		    query->ber / errors);
	return failure_in_bursts(conditions, packet->coded_bits, risk);
}

/* A list longer than the table's longest is given no credit for it. */
double predict_failure(const struct prediction *packet, const struct wm_conditions *conditions)
{
	struct query query = {
		.rate = packet->rate,
		.input = failure_input(conditions),
		.ber = conditions->ber,
		.list_decades = fmin(log10(packet->list_length), TABLE_LISTS - 1),
	};

	if (conditions->ber <= 0)
		return 0;
	if (conditions->burst_ber > 0)
		return burst_failure(&query, packet, conditions);
	return failure_from_hazard(nested_hazard(query, packet->message_size));
}
