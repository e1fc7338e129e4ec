/* wavemend-av's end of the socket. It has nothing to save, so any failure ends it. */
#ifndef AV_WIRE_H
#define AV_WIRE_H

#include "av/protocol.h"

void wire_send(struct av_record record, const void *body);

/* For a body that comes in pieces, after its record was sent with none. */
void wire_write(const void *data, size_t size);

struct av_record wire_receive(void);
void wire_read(void *data, size_t size);

void wire_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void wire_fail(uint32_t flags, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Returns what was allocated, or fails if that is NULL. */
void *allocated(void *memory) __attribute__((returns_nonnull));

#endif
