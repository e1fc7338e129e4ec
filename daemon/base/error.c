/* Formats errors and names them for the bus. */
#include "base/error.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/util.h"

#define PREFIX "org.wavemend.Error."

static const struct {
	int code;
	const char *name;
} names[] = {
	{ ERROR_OPTION, PREFIX "InvalidOption" },
	{ ERROR_ALGORITHM, PREFIX "UnknownAlgorithm" },
	{ ERROR_INCOMPATIBLE, PREFIX "Incompatible" },
	{ ERROR_BUDGET, PREFIX "BudgetTooSmall" },
	{ ERROR_INPUT, PREFIX "BadInput" },
	{ ERROR_IO, PREFIX "IOError" },
	{ ERROR_PLUGIN, PREFIX "PluginFailed" },
	{ ERROR_LIMIT, PREFIX "LimitExceeded" },
	{ ERROR_IN_USE, PREFIX "InUse" },
	{ ERROR_DENIED, PREFIX "AccessDenied" },
	{ ERROR_NOT_FOUND, PREFIX "NotFound" },
	{ ERROR_STOPPED, PREFIX "Stopped" },
	{ -ENOMEM, PREFIX "NoMemory" },
};

void error_vformat(struct error *error, int code, const char *format, va_list arguments)
{
	char message[sizeof(error->message)]; /* an argument may be the old message */

	vsnprintf(message, sizeof(message), format, arguments);
	text_make_plain(message);
	memcpy(error->message, message, strlen(message) + 1);
	error->code = code;
	error->stage = (struct error_stage){ .is_known = false };
}

void error_format(struct error *error, int code, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	error_vformat(error, code, format, arguments);
	va_end(arguments);
}

int error_set_stage(struct error *error, enum wm_kind kind, const char *driver)
{
	error->stage = (struct error_stage){ .is_known = true, .kind = kind };
	snprintf(error->stage.driver, sizeof(error->stage.driver), "%s", driver);
	text_make_plain(error->stage.driver);
	return error->code;
}

bool error_same_stage(const struct error *a, const struct error *b)
{
	return a->stage.is_known && b->stage.is_known && a->stage.kind == b->stage.kind &&
	       !strcmp(a->stage.driver, b->stage.driver);
}

int error_prefix(struct error *error, const char *format, ...)
{
	const struct error_stage stage = error->stage;
	struct error context;
	va_list arguments;

	va_start(arguments, format);
	error_vformat(&context, error->code, format, arguments);
	va_end(arguments);
	error_format(error, error->code, "%s: %s", context.message, error->message);
	error->stage = stage;
	return error->code;
}

const char *error_name(int code)
{
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (names[i].code == code)
			return names[i].name;
	return PREFIX "Failed";
}

int error_from_name(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (!strcmp(names[i].name, name))
			return names[i].code;
	return ERROR_FAILED;
}
