/* Sends and receives records. */
#include "av/wire.h"

#include <stdio.h>
#include <string.h>

#include "base/io.h"
#include "base/util.h"

void wire_write(const void *data, size_t size)
{
	if (io_write(AV_SOCKET_FD, data, size) < 0)
		_exit(EXIT_FAILURE);
}

void wire_send(struct av_record record, const void *body)
{
	wire_write(&record, sizeof(record));
	if (body)
		wire_write(body, record.size);
}

void wire_read(void *data, size_t size)
{
	if (io_read(AV_SOCKET_FD, data, size) != (ssize_t)size)
		_exit(EXIT_FAILURE);
}

struct av_record wire_receive(void)
{
	struct av_record record;

	wire_read(&record, sizeof(record));
	return record;
}

__attribute__((format(printf, 3, 0))) static void send_text(enum av_type type, uint32_t flags,
							    const char *format, va_list arguments)
{
	char text[AV_MAX_TEXT];

	vsnprintf(text, sizeof(text), format, arguments);
	wire_send((struct av_record){ .type = type, .size = strlen(text), .flags = flags }, text);
}

void wire_warn(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	send_text(AV_WARNING, 0, format, arguments);
	va_end(arguments);
}

void wire_fail(uint32_t flags, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	send_text(AV_ERROR, flags, format, arguments);
	va_end(arguments);
	_exit(EXIT_FAILURE);
}

void *allocated(void *memory)
{
	if (!memory)
		wire_fail(0, "it takes more memory than " AV_PROGRAM " may have");
	return memory;
}
