/* Forward error correction: detects and repairs bit errors inside a packet. */
#ifndef WAVEMEND_FEC_H
#define WAVEMEND_FEC_H

#include <wavemend/channel.h>

#define WM_MAX_PACKET (1u << 24) /* source bytes */

/* One of the codes that an instance offers. */
struct wm_code {
	uint32_t struct_size;
	uint32_t packet_size; /* source bytes in a full packet; any fewer, from 1, work too */
	char name[16];	      /* for reports, such as "2/3"; ends with NUL */
};

/* All the memory is the host's. */
struct wm_packet {
	uint32_t struct_size;
	uint32_t code;
	uint32_t size;	     /* source bytes */
	uint32_t coded_bits; /* as coded_bits() gave for them */
	uint32_t lane;	  /* the substream, or with an erasure code the link frame, it belongs to */
	uint32_t picture; /* number of its group's first picture; with `lane`, seeds interleavers */
	uint8_t *data;	  /* the source bytes */
	uint8_t *bits;	  /* the coded bits, packed and padded with zeros to a byte */
	const int8_t *soft; /* when decoding: coded_bits soft values, or NULL for hard decisions */
	uint32_t intact;    /* set by decode(): 1 if `data` passed the check, or there is none */
};

struct wm_fec_ops {
	uint32_t struct_size;

	/* Describes a code, or returns -ENOENT past the last. There is at least one, and they run
	 * from the weakest to the strongest. A header names them by index. */
	int32_t (*code)(void *self, uint32_t index, struct wm_code *code);

	/* The cost of a packet, check and tail included. It never falls as `size` rises. */
	uint32_t (*coded_bits)(void *self, uint32_t code, uint32_t size);

	/* The probability that a packet is not delivered right, frame loss aside. Negative if the
	 * plugin does not know, and then the host measures it; NULL means the same. */
	double (*failure)(void *self, uint32_t code, uint32_t size,
			  const struct wm_conditions *conditions);

	/* Fills `bits` from `data`. A batch mixes codes and sizes. Use parallel_for() across it. */
	int32_t (*encode)(void *self, struct wm_packet *const *packets, uint32_t count);

	/* Fills `data`, with the best guess if the check fails, and sets `intact`. `bits` always
	 * holds the hard decisions. It must succeed on any input. */
	int32_t (*decode)(void *self, struct wm_packet *const *packets, uint32_t count);
};

#endif
