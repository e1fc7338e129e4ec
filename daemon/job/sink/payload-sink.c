/* A payload's bytes as a sink. Nothing stands in for what was lost. */
#include <string.h>

#include "base/timing.h"
#include "job/sink/chunk-writer.h"
#include "job/sink/sink.h"

struct payload_sink {
	struct sink sink; /* first, so that a call finds the rest */
	struct chunk_writer writer;
};

static struct chunk_writer *begin(struct sink *sink, const struct content *content, uint32_t units)
{
	struct chunk_writer *writer = &((struct payload_sink *)sink)->writer;

	if (!sink->written)
		sink->first = *content;
	sink->written += units;
	writer->is_opaque = strcmp(content->payload.name, PAYLOAD_MPEGTS) != 0;
	return writer;
}

static int write_unit(struct sink *sink, struct unit unit, struct error *error)
{
	struct chunk_writer *writer = begin(sink, unit.content, 1);
	const double latest = unit.time + CHUNK_MAX_WAIT;
	struct wm_chunk chunk;

	while (!unit.is_repeat && chunks_next(&unit.chunks, &chunk))
		if (chunk_writer_put(writer, chunk.data, chunk.size,
				     MIN(unit_chunk_time(&unit, &chunk), latest), error) < 0)
			return error->code;
	return chunk_writer_flush(writer, error);
}

static int write_group(struct sink *sink, const struct unit_group *group, struct error *error)
{
	struct chunk_writer *writer = begin(sink, group->content, group->count);
	struct chunks rest = group->chunks;
	struct wm_chunk chunk;

	while (chunks_next(&rest, &chunk))
		if (chunk_writer_put(writer, chunk.data, chunk.size, CHUNK_AT_ONCE, error) < 0)
			return error->code;
	return chunk_writer_flush(writer, error);
}

static int fill_gap(UNUSED struct sink *sink, UNUSED uint32_t count, UNUSED struct error *error)
{
	return 0;
}

static const struct sink_ops ops = { write_unit, write_group, fill_gap, NULL };

int payload_sink_new(const struct job_file *file, struct sink **sink, struct error *error)
{
	struct payload_sink *made = malloc(sizeof(*made));

	if (!made)
		return fail_memory(error);
	made->sink = (struct sink){ .ops = &ops };
	chunk_writer_init(&made->writer, file);
	*sink = &made->sink;
	return 0;
}
