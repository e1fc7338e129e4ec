/* Payloads: carry bytes that must not be altered, the most important under the strongest code.
 *
 *   bytes > cut() > chunks > pack() > ranks ... the link ... ranks > unpack() > chunks
 *
 * A chunk is some bytes and the time at which they are to come out, such as one datagram. A group
 * has the chunks of a stretch of time, and crosses the link as one string of bytes for each rank.
 * As the link gets worse, the ranks are lost from the last to the first. Datagrams from a socket
 * are chunks already, and go straight to pack().
 *
 * All times are in microseconds. The fields that a callback sets start as zeros. What it gives may
 * point into its input, or into buffers of its own that last until the instance's next call. The
 * host may make a call again, and must then get the same result. Since ABI 1.1.
 */
#ifndef WAVEMEND_PAYLOAD_H
#define WAVEMEND_PAYLOAD_H

#include <wavemend/module.h>

#define WM_MAX_CHUNKS  (1u << 20) /* in one call */
#define WM_MAX_PAYLOAD (1u << 27) /* bytes in one call: of all chunks, all ranks, or a memory */

/* The names are television's, and appear in reports. */
enum wm_rank {
	WM_RANK_ESSENTIAL, /* nothing works without it, or it is heard */
	WM_RANK_KEY,
	WM_RANK_REFERENCE,
	WM_RANK_DISPOSABLE,
	WM_RANK_BULK,
};

#define WM_RANKS 5

struct wm_chunk {
	const uint8_t *data;
	uint32_t size; /* may be 0 */
	int64_t time;  /* never falls from one chunk to the next */
};

/* All that a callback remembers of a stream. It is empty at the stream's start. The callback points
 * it at what the next call is to get, and the host keeps a copy, so that the stream can go on in
 * another instance or process. cut(), pack() and unpack() each have their own. It is also empty
 * after a swap from another algorithm or revision. It is not aligned, and may hold anything, so
 * check it like any input. */
struct wm_memory {
	const uint8_t *data;
	uint32_t size;
};

/* The next bytes of a file or a pipe, which has no boundaries and no times of its own. */
struct wm_cutting {
	uint32_t struct_size;
	uint32_t size;
	const uint8_t *data;
	uint32_t urgent; /* 1: the chunks must cover all of `data`, though more may yet follow */
	struct wm_memory memory;

	/* Set by cut(): chunks that lie end to end from `data` on, timed from the stream's start.
	 * What they leave comes again, with more after it. These times set the sender's pace. */
	uint32_t chunk_count;
	const struct wm_chunk *chunks;
};

struct wm_packed_rank {
	const uint8_t *data;
	uint32_t size;

	/* The bytes of the chunks that it stands for. The budget is in proportion to these, so
	 * leave out padding that costs nothing to send. */
	uint32_t weight;
};

/* One group at the sender. Its chunks may come from a socket, and so be cut anywhere. Bytes may
 * wait in the memory for the next group, unless this is the last; a swap to another algorithm loses
 * them. */
struct wm_packing {
	uint32_t struct_size;
	uint32_t chunk_count;	       /* may be 0 */
	const struct wm_chunk *chunks; /* timed from the group's start */
	int64_t duration;	       /* of the group; no chunk is later */
	uint32_t last;		       /* 1 if the stream ends with it */
	struct wm_memory memory;

	/* Set by pack(). A receiver gets nothing else, so the chunks' sizes and times go in here. A
	 * link that is too small leaves out the end of the last rank first. */
	struct wm_packed_rank ranks[WM_RANKS];
};

struct wm_received_rank {
	uint32_t size;	      /* as packed */
	uint32_t sent;	      /* leading bytes that the link had room for */
	uint32_t prefix;      /* leading bytes that passed every check */
	const uint8_t *data;  /* `sent` bytes */
	const uint8_t *sound; /* for each of those, 1 if it passed; may be NULL if all did */

	/* Set by unpack(), in the weights of pack(): what this call put out, and what it gave up.
	 * Where too little came to tell, `size` is the best guess at what was lost. */
	uint32_t delivered;
	uint32_t lost;
};

/* One group at the receiver, which may join at any group, with an empty memory. Any part of any
 * rank may have failed, so a later rank can be whole where an earlier one is not. */
struct wm_unpacking {
	uint32_t struct_size;

	/* 1: there is no group, as the next one is lost or the stream breaks off. The ranks are
	 * empty. Put out all that is held and can be used, timed as if a group began here. */
	uint32_t gap;

	int64_t duration; /* of the group */

	/* Whether bytes can be used may depend on the groups to come. Those of the group's last
	 * `hold` microseconds may wait in the memory for a later call, which gives them negative
	 * times. Before a swap to another algorithm comes a call with empty ranks, no duration, no
	 * hold and no gap: nothing was lost, so put out all that is held. */
	int64_t hold;
	struct wm_memory memory;
	struct wm_received_rank ranks[WM_RANKS];

	/* Set by unpack(), and timed from the group's start. On a socket, each is one datagram. */
	uint32_t chunk_count;
	const struct wm_chunk *chunks;
};

/* If every group arrives whole, unpack() gives the bytes that pack() got, in order and within 10 ms
 * of their times, and holds nothing back once it has had the last group. It may cut them into other
 * chunks, and a packet that came in parts may have the time of its last. No callback may fail for
 * what the bytes or the memory hold. */
struct wm_payload_ops {
	uint32_t struct_size;

	int32_t (*cut)(void *self, struct wm_cutting *cutting);
	int32_t (*pack)(void *self, struct wm_packing *packing);
	int32_t (*unpack)(void *self, struct wm_unpacking *unpacking);
};

#endif
