/* Colours the plane so that cells of one colour, and of consecutive ones, lie far apart. */
#ifndef PARTITIONER_LATTICE_H
#define PARTITIONER_LATTICE_H

#include <wavemend/base.h>

/* Cell (x, y) has colour (across * x + down * y) modulo the number of colours. */
struct lattice {
	uint32_t across;
	uint32_t down;
};

/* For 1 to WM_MAX_SUBSTREAMS colours. */
struct lattice lattice_choose(uint32_t colours);

#endif
