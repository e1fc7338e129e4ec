/* Plugins and their parameters as a tape chooses them, with memory that has no slack, so that a
 * sanitizer sees every stray access. */
#ifndef FUZZ_RIG_H
#define FUZZ_RIG_H

#include "pipeline/video/shape.h"
#include "tests/fuzz/fuzz.h"

#define RIG_CODING_KINDS (~(1u << WM_KIND_CHANNEL))

/* For runs with vector kernels. libFuzzer needs 1, for an input to cover the same code each time.
 */
extern uint32_t rig_threads;

struct rig {
	struct tape tape;
	struct runtime runtime;
	struct pipeline pipeline;
	struct shape shape;
	const struct wm_algorithm *wanted; /* no other of its kind is picked; may be NULL */
	uint32_t granted;		   /* traits of stages that the target stands in for */
	uint64_t random;		   /* for seeds, whose contents must not use up tape */
	FILE *out;			   /* for what a decoder made, or the rest of a seed */
	char *output;
	size_t output_size;
	struct buffer blocks;
	size_t block_count;
};

typedef bool rig_fn(struct rig *rig);

/* The tape's first byte picks the level of the vector kernels. */
void rig_open(struct rig *rig, struct tape tape, bool vector);
void rig_close(struct rig *rig);

/* Lasts until rig_close(). It starts as rubbish that differs between the runs of rig_compare(). */
void *rig_alloc(struct rig *rig, size_t count, size_t item_size);

/* Replaces the stage of that kind. NULL if the plugin refuses its parameters. */
struct instance *rig_create(struct rig *rig, const struct wm_algorithm *algorithm,
			    const struct params *params);

/* Creates one of the algorithms whose needs are met by the stages so far, or returns NULL. */
struct instance *rig_pick(struct rig *rig, enum wm_kind kind);

/* Picks and links every stage of a sender. False if they cannot work together. */
bool rig_pick_pipeline(struct rig *rig);

/* Runs `decode` with the scalar kernels and again with vector ones. Both must write the same to
 * rig->out, which also shows that they left no output unset. */
bool rig_compare(struct tape tape, rig_fn *decode);

/* Writes a seed for the algorithm library_nth(kinds, index): a random tape with which `encode`
 * succeeds, as far as it read, and then what it wrote to rig->out. */
void rig_sow(uint32_t kinds, uint32_t index, rig_fn *encode, FILE *out);

/* Ends a seed for a target that needs no encoder. Always true. */
bool rig_improvise(struct rig *rig);

#endif
