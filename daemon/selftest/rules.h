/* What the rules of an audit share. Each is given a round that the algorithm accepts, to vary. */
#ifndef SELFTEST_RULES_H
#define SELFTEST_RULES_H

#include "selftest/round.h"

#define SHAPE_COUNT  7
#define SETTING_SIZE 320

/* The first is an everyday one, and wide enough for any vector kernel. */
extern const struct checkup_shape audit_shapes[SHAPE_COUNT];

/* What stands in for the files that a user would name. */
extern const struct named_file audit_files[];

/* Writes "key=value" for one end of a parameter's range, one of its choices or one of the files.
 * Returns false past the last. */
bool audit_setting(const struct wm_algorithm *algorithm, uint32_t index, char text[SETTING_SIZE]);

/* round_run(), with the shape and the parameters in any error. */
int audit_round(const struct round *round, uint64_t *digest, struct error *error);

int audit_determinism(const struct round *usual, struct error *error);
int audit_concurrency(const struct round *usual, struct error *error);
int audit_agreement(const struct round *usual, const struct wm_algorithm *peer,
		    struct error *error);

#endif
