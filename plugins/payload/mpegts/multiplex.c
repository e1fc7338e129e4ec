/* Keeps the sender's list of PIDs from one group to the next. */
#include "multiplex.h"

#define PACK_MEMORY_TAG 0x31707374
#define FORGET_AFTER	30000000 /* microseconds */
#define LAST_NEEDED_PID 0x03	 /* the PAT, the CAT and their kin */
#define LAST_GUIDE_PID	0x1f

static size_t memory_size(uint32_t stream_count)
{
	return offsetof(struct multiplex, streams) + stream_count * sizeof(struct stream);
}

static bool makes_sense(struct multiplex *multiplex, size_t size)
{
	if (multiplex->tag != PACK_MEMORY_TAG || multiplex->stream_count > MAX_STREAMS ||
	    size != memory_size(multiplex->stream_count) || multiplex->framing.layout >= LAYOUTS ||
	    multiplex->carried > MAX_STRIDE)
		return false;
	for (uint32_t i = 0; i < multiplex->stream_count; i++) {
		const struct stream *stream = &multiplex->streams[i];

		if (stream->pid >= PID_NULL || multiplex->index[stream->pid] ||
		    stream->role >= ROLES)
			return false;
		multiplex->index[stream->pid] = i + 1;
	}
	return true;
}

void multiplex_recall(struct multiplex *multiplex, struct wm_memory memory)
{
	memset(multiplex->index, 0, sizeof(multiplex->index));
	if (memory.size >= memory_size(0) && memory.size <= memory_size(MAX_STREAMS)) {
		memmove(multiplex, memory.data, memory.size);
		if (makes_sense(multiplex, memory.size))
			return;
		memset(multiplex->index, 0, sizeof(multiplex->index));
	}
	memset(multiplex, 0, memory_size(0));
	multiplex->tag = PACK_MEMORY_TAG;
	multiplex->started = memory.size > 0;
}

struct wm_memory multiplex_memory(struct multiplex *multiplex, int64_t duration)
{
	const uint32_t step = CLAMP(duration, 0, FORGET_AFTER / 2);
	uint32_t kept = 0;

	for (uint32_t i = 0; i < multiplex->stream_count; i++) {
		struct stream *stream = &multiplex->streams[i];

		stream->idle += step;
		stream->unit_age = MIN(stream->unit_age, FORGET_AFTER) + step;
		stream->listed -= MIN(stream->listed, step);
		if (stream->role == ROLE_VIDEO)
			video_age(&stream->video, step);
		if (stream->idle <= FORGET_AFTER)
			memmove(&multiplex->streams[kept++], stream, sizeof(*stream));
	}
	multiplex->stream_count = kept;
	return (struct wm_memory){ (const uint8_t *)multiplex, memory_size(kept) };
}

struct stream *multiplex_stream(struct multiplex *multiplex, uint32_t pid)
{
	struct stream *stream;

	if (!multiplex->index[pid]) {
		if (multiplex->stream_count == MAX_STREAMS || pid >= PID_NULL)
			return NULL;
		stream = &multiplex->streams[multiplex->stream_count];
		multiplex->index[pid] = ++multiplex->stream_count;
		memset(stream, 0, sizeof(*stream));
		stream->pid = pid;
		stream->remaining = LENGTH_UNKNOWN;
		if (pid <= LAST_GUIDE_PID)
			stream->role = pid <= LAST_NEEDED_PID ? ROLE_ESSENTIAL : ROLE_BULK;
	}
	stream = &multiplex->streams[multiplex->index[pid] - 1];
	stream->idle = 0;
	return stream;
}
