/* Between FFmpeg's account of a stream and ours. */
#ifndef AV_STREAMS_H
#define AV_STREAMS_H

#include <libavformat/avformat.h>

#include "av/protocol.h"

#define TICKS ((AVRational){ 1, SOUND_SECOND })

/* The track points into the stream. */
void track_from_stream(const AVStream *stream, struct track *track);

/* False if this FFmpeg knows no such codec. */
bool track_to_stream(const struct track *track, AVStream *stream);

/* The nearest to `pixels` that a wm_format can describe. */
enum AVPixelFormat pixels_nearest(enum AVPixelFormat pixels);

/* For a frame in one of those. It sets all but the rate. */
void picture_from_frame(const AVFrame *frame, struct av_picture *picture);
void picture_to_stream(const struct av_picture *picture, AVStream *stream);

#endif
