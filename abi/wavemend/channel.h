/* Channel models: damage link frames from a seed, and describe themselves to the allocator. */
#ifndef WAVEMEND_CHANNEL_H
#define WAVEMEND_CHANNEL_H

#include <wavemend/module.h>

/* A soft value is ln(P(0) / P(1)) in these steps, from -127 to 127; 0 says nothing. Packed bits
 * are most significant first. */
#define WM_SOFT_ONE 8

#define WM_MAX_LOSSES 32

struct wm_loss {
	double rate;   /* link frames are lost independently at this rate... */
	double weight; /* ...in this share of groups; the weights add up to 1 */
};

/* A channel as those who plan for it see it. It starts out clean. */
struct wm_conditions {
	uint32_t struct_size;
	uint32_t loss_count; /* 0 if no link frame is ever lost */
	double ber;	     /* mean share of hard decisions that are wrong */
	double burst_ber;    /* the same within a burst; 0 if errors are independent */
	double burst_bits;   /* mean length of a burst */
	double esn0; /* Es/N0 as a ratio, if the channel is Gaussian with soft values; else 0 */
	struct wm_loss losses[WM_MAX_LOSSES];

	/* Since ABI 1.1. Where `losses` spans links from good to bad: the good end alone, through
	 * which all of a payload must arrive. Its weights add up to 1 too. With a count of 0,
	 * a payload must arrive through all of `losses`. */
	uint32_t sure_count;
	struct wm_loss sure[WM_MAX_LOSSES];
};

/* All that a channel remembers. The host keeps it, so that a run can be repeated, or go on in
 * another process. */
struct wm_channel_state {
	uint32_t struct_size;
	uint32_t reserved;
	uint64_t seed;
	uint64_t position;  /* link frames before this batch; the host counts them */
	uint64_t memory[4]; /* the plugin's; zeros at first, and may come back holding anything */

	/* Bits from the sender's entropy coder for each bit that the FEC made of them, not
	 * counting the link's framing: what turns Eb/N0 into Es/N0. */
	double code_rate;
};

/* The part of a link frame that a channel may damage. The memory is the host's. */
struct wm_link_frame {
	uint32_t struct_size;
	uint32_t size; /* in bytes */
	uint8_t *bits; /* changed in place */
	int8_t *soft;  /* 8 * size values to fill, if the channel offers WM_TRAIT_SOFT_VALUES */
	uint32_t lost; /* 0 on entry; 1 drops the frame */
};

struct wm_channel_ops {
	uint32_t struct_size;

	/* For groups of `frames` link frames at this code rate. */
	int32_t (*describe)(void *self, uint32_t frames, double code_rate,
			    struct wm_conditions *conditions);

	/* The damage depends on the state and the frames alone, not on how they are batched. */
	int32_t (*damage)(void *self, struct wm_channel_state *state,
			  struct wm_link_frame *const *frames, uint32_t count);
};

#endif
