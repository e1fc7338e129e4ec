/* Fuzz targets, which libFuzzer and the seeded pass of `make check` both drive. */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include <stdio.h>

#include "base/error.h"
#include "base/util.h"
#include "tests/fuzz/tape.h"

#define FUZZ_SEEDS 64 /* for each target */

struct fuzz_target {
	/* Aborts on a fault. False if the input was refused before it got far. */
	bool (*run)(struct tape tape);

	/* Writes a sound input, the same one for the same `index`. */
	void (*sow)(uint32_t index, FILE *out);
};

extern const struct fuzz_target fuzz_media, fuzz_options, fuzz_link, fuzz_group, fuzz_pipeline,
	fuzz_transform, fuzz_entropy, fuzz_conceal, fuzz_erasure, fuzz_fec, fuzz_mrf, fuzz_datagram,
	fuzz_mpegts, fuzz_payload, fuzz_rtp, fuzz_sound, fuzz_url;

_Noreturn void fuzz_fail(const char *file, int line, const char *reason);

#define require(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))

/* For a call that takes a `struct error error` of the caller's. */
#define require_ok(call) ((call) >= 0 ? (void)0 : fuzz_fail(__FILE__, __LINE__, error.message))

/* Whether a result is an error, which must then have a message fit to show. */
bool fuzz_refused(int result, const struct error *error);

/* The same where a plugin must not fail, since input could then have it put in quarantine. */
bool fuzz_declined(int result, const struct error *error);

/* A descriptor from which these bytes can be read, and to which more can be written. */
int fuzz_file(const void *data, size_t size);

#endif
