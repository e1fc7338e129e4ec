/* The part of libavcodec that we use. Loading it and the hundred libraries behind it takes tens of
 * milliseconds, so that waits until an instance is made, and listing the module stays cheap. */
#ifndef LAVC_LIBRARY_H
#define LAVC_LIBRARY_H

#include <libavcodec/avcodec.h>
#include <libavutil/pixdesc.h>

#include "common/common.h"

#define LIBRARY_FUNCTIONS(X)            \
	X(av_dict_free)                 \
	X(av_dict_set)                  \
	X(av_frame_alloc)               \
	X(av_frame_free)                \
	X(av_frame_get_buffer)          \
	X(av_frame_new_side_data)       \
	X(av_log_set_level)             \
	X(av_mallocz)                   \
	X(av_packet_alloc)              \
	X(av_packet_free)               \
	X(av_pix_fmt_desc_get)          \
	X(av_strerror)                  \
	X(avcodec_alloc_context3)       \
	X(avcodec_find_decoder)         \
	X(avcodec_find_encoder_by_name) \
	X(avcodec_free_context)         \
	X(avcodec_open2)                \
	X(avcodec_receive_frame)        \
	X(avcodec_receive_packet)       \
	X(avcodec_send_frame)           \
	X(avcodec_send_packet)

#define LIBRARY_POINTER(name) __typeof__(name) *(name);

struct library {
	LIBRARY_FUNCTIONS(LIBRARY_POINTER)
};

/* There is no closing: the library stays for the life of the process. */
int32_t library_open(struct library *av, const struct wm_host *host);

#endif
