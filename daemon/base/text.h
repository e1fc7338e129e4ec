/* Reads numbers as people type them, and keeps outsiders' text harmless. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Each takes the whole string or returns false. */
bool text_to_integer(const char *text, int64_t *value);
bool text_to_integer_or_hex(const char *text, int64_t *value); /* hex after "0x" */
bool text_to_real(const char *text, double *value);	  /* finite; also a fraction such as 2/3 */
bool text_to_quantity(const char *text, double *value);	  /* a real with an optional k, M or G */
bool text_to_percentage(const char *text, double *value); /* 10% is 0.1 */
bool text_to_bitrate(const char *text, double *value); /* a quantity, then bps, bit/s or the like */
bool text_to_amount(const char *text, double *value);  /* any of the four above */
bool text_to_bool(const char *text, bool *value);

/* Replaces control characters and broken UTF-8 with '?'. */
void text_make_plain(char *text);

/* Appends to the string in `buffer`, cutting what does not fit. */
void text_append(char *buffer, size_t size, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* Appends one item of a comma-separated list. */
void text_append_item(char *buffer, size_t size, const char *item);

#endif
