/* Measures an EXIT chart, as in Section V of Hung, Lin, Lin and Yeh, "Iterative 3D-MRF based
 * Decoder for Uncompressed Wireless Video Transmission", on the luma of a group's last frame. */
#ifndef PIPELINE_ANALYSIS_CHART_H
#define PIPELINE_ANALYSIS_CHART_H

#include <wavemend/mrf.h>

#include "pipeline/decoder.h"

#define CHART_POINTS	 11
#define CHART_BIT_PLANES 16

/* The mutual information with the source, in bits a bit, of a decoder's input and output. */
struct transfer {
	double prior;
	double extrinsic;
};

/* Plain data, like the tasks of task.h. */
struct chart_task {
	struct decode_task decode;
	uint64_t source_offset; /* of the group's pictures */
	uint64_t seed;

	struct chart {
		struct transfer fec[CHART_POINTS]; /* the mean over the bit planes */
		struct transfer model[CHART_BIT_PLANES][CHART_POINTS];

		/* The FEC's, in each of its passes while really decoding. */
		struct transfer trajectory[CHART_BIT_PLANES][WM_MAX_ITERATIONS];
		uint32_t passes;
	} result;
};

/* Measures the group's iterative decoding against `source`, the pictures that were sent. */
int chart_measure(struct decoder *decoder, const struct decoding *decoding, const uint8_t *source,
		  struct chart_task *task, struct error *error);

#endif
