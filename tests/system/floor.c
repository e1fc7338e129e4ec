/* Holds figures to their floors, and shows them so that the floors can follow. */
#include "tests/system/floor.h"

#include <stdio.h>

const char *first_seed(void)
{
	const char *seed = getenv("WAVEMEND_SEED");

	return seed && seed[0] ? seed : "1";
}

void expect_floor(double figure, double least, const char *format, ...)
{
	va_list arguments;
	char what[128];

	va_start(arguments, format);
	vsnprintf(what, sizeof(what), format, arguments);
	va_end(arguments);
	cr_log_info("%s: %.3f, floor %.3f", what, figure, least);
	cr_expect_geq(figure, least, "%s: %.3f is below %.3f", what, figure, least);
}
