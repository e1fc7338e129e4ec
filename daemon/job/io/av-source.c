/* Not written yet. */
#include "job/io/source.h"

int av_source_open(UNUSED const struct job *job, UNUSED const struct job_file *file,
		   UNUSED struct input *input, UNUSED struct source **source, struct error *error)
{
	return fail(error, ERROR_INCOMPATIBLE, "this version cannot do that yet");
}
