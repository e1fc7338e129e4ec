/* What a picture needs and what needs it, as the sender tells the receiver. */
#ifndef MPEGTS_PICTURE_H
#define MPEGTS_PICTURE_H

#include <stdint.h>

/* From the most important down. */
enum picture_kind {
	PICTURE_ENTRY,	    /* needs nothing, and only leading pictures look back past it */
	PICTURE_INTRA,	    /* needs nothing, but any later picture may look back past it */
	PICTURE_REFRESH,    /* a reference from which the video mends in time */
	PICTURE_REFERENCE,  /* for later pictures of its temporal layer and those above */
	PICTURE_DISPOSABLE, /* only the layers above can need it */
	PICTURE_UNSEEN,	    /* its header is still to come */
	PICTURE_KINDS
};

#define LAYER_BITS 3
#define LAYERS	   (1 << LAYER_BITS)

/* Of one frame, or of all those that share a PES packet. */
struct picture {
	uint8_t kind;
	uint8_t leading; /* follows an entry, but needs pictures from before it */
	uint8_t layer;
	uint8_t rank; /* known to the sender only */
};

#endif
