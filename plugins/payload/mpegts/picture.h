/* What a picture needs and what needs it, as the sender tells the receiver. */
#ifndef MPEGTS_PICTURE_H
#define MPEGTS_PICTURE_H

#include <stdint.h>

/* From the most important down. */
enum picture_kind {
	PICTURE_ENTRY,	    /* needs nothing, and only leading pictures look back past it */
	PICTURE_FLAWED,	    /* an entry with holes, which a decoder fills from the picture before */
	PICTURE_INTRA,	    /* needs nothing, but any later picture may look back past it */
	PICTURE_REFRESH,    /* a reference from which the video mends in time */
	PICTURE_REFERENCE,  /* for later pictures of its temporal layer and those above */
	PICTURE_DISPOSABLE, /* only the layers above can need it */
	PICTURE_UNSEEN,	    /* its header is still to come, or there are only parameter sets */
	PICTURE_KINDS
};

/* A leading picture follows an entry, but needs pictures from before it. */
enum leading {
	LEADING_NO,
	LEADING_NEEDED, /* even if spoilt, or the decoder forgets the entry */
	LEADING_YES
};

#define LAYERS 8

/* Of one frame, or of all those that share a PES packet. */
struct picture {
	uint8_t kind;
	uint8_t leading;
	uint8_t layer;
	uint8_t rank; /* known to the sender only */
};

#endif
