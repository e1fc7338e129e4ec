/* Passes substreams through an erasure code. Both functions take the substreams laid end to end. */
#ifndef PIPELINE_PROTECT_TABLE_H
#define PIPELINE_PROTECT_TABLE_H

#include "pipeline/protect/packets.h"

/* Fills the packets' cells. */
int table_encode(struct instance *erasure, const struct schedule *schedule, uint32_t lanes,
		 const uint8_t *substreams, struct packets *packets, struct buffer *scratch,
		 struct error *error);

/* From the packets' cells and which of them are `sound`, fills `substreams`, and replaces `sound`
 * with theirs. It spoils the packets' coded bits. */
int table_decode(struct instance *erasure, const struct schedule *schedule, uint32_t lanes,
		 struct packets *packets, uint8_t *substreams, uint8_t *sound,
		 struct buffer *scratch, struct error *error);

#endif
