/* Lays JSON objects out as tables, lists and CSV, from a description of their fields. */
#ifndef CTL_TABLE_H
#define CTL_TABLE_H

#include "ctl/command.h"

#define TABLE_MAX_FIELDS 48

enum field_style {
	AS_TEXT,     /* any value; an array or an object as a list */
	AS_COUNT,    /* a whole number */
	AS_FIXED,    /* two decimals, for decibels and errors */
	AS_REAL,     /* four significant digits */
	AS_PERCENT,  /* from a share of 1; negative is unknown */
	AS_SURVIVAL, /* the same, but 100% only if that is exact */
	AS_BITRATE,  /* from bits a second */
};

/* An array of them ends with a NULL key. A field that the data lack is left out. */
struct field {
	const char *key;
	const char *heading;
	enum field_style style;
	const char *total; /* the key of a count that this one is part of, or NULL */
};

/* A line for each field of one object. */
void list_print(FILE *stream, const struct field *fields, const json_t *object);

/* The same for every member of an object, under its own key. */
void list_print_members(FILE *stream, const json_t *object);

/* A line for each object of an array, under a line of headings. */
void table_print(FILE *stream, const struct field *fields, const json_t *rows);

/* The same as CSV, with the keys as headings, every field and no rounding to speak of. */
void table_print_csv(FILE *stream, const struct field *fields, const json_t *rows);

/* Appends any value to `text`, as AS_TEXT shows it. */
void value_append(char *text, size_t size, const json_t *value);

#endif
