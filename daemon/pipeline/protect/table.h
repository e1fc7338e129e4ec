/* Passes substreams through an erasure code. The substreams lie end to end in the packets' cells,
 * where the table replaces them or they the table. */
#ifndef PIPELINE_PROTECT_TABLE_H
#define PIPELINE_PROTECT_TABLE_H

#include "pipeline/protect/packets.h"

int table_encode(struct instance *erasure, const struct schedule *schedule, uint32_t lanes,
		 struct packets *packets, struct buffer *scratch, struct error *error);

/* `sound` says which cells are, and afterwards which bytes of the substreams. It spoils the
 * packets' coded bits. */
int table_decode(struct instance *erasure, const struct schedule *schedule, uint32_t lanes,
		 struct packets *packets, uint8_t *sound, struct buffer *scratch,
		 struct error *error);

#endif
