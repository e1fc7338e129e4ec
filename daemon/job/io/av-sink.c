/* Not written yet. */
#include "job/io/sink.h"

int av_sink_new(UNUSED const struct job *job, UNUSED enum container container,
		UNUSED struct sink **sink, struct error *error)
{
	return fail(error, ERROR_INCOMPATIBLE, "this version cannot do that yet");
}
