/* Pictures as a type of content: the transform, the partitioner, the entropy coder, concealment and
 * the source model. */
#ifndef PIPELINE_VIDEO_VIDEO_H
#define PIPELINE_VIDEO_VIDEO_H

#include "pipeline/source-coder.h"

extern const struct source_encoder video_encoder;
extern const struct source_decoder video_decoder;

#endif
