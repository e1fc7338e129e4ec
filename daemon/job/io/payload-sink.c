/* Not written yet. */
#include "job/io/sink.h"

int payload_sink_new(UNUSED const struct job_file *file, UNUSED struct sink **sink,
		     struct error *error)
{
	return fail(error, ERROR_INCOMPATIBLE, "this version cannot do that yet");
}
