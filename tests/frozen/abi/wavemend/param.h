/* Declared parameters, which the host parses and checks before a plugin sees them. */
#ifndef WAVEMEND_PARAM_H
#define WAVEMEND_PARAM_H

#include <wavemend/base.h>

enum wm_param_type {
	WM_PARAM_INT,	 /* wm_value.integer, from min to max */
	WM_PARAM_REAL,	 /* wm_value.real, from min to max */
	WM_PARAM_BOOL,	 /* wm_value.integer, 0 or 1 */
	WM_PARAM_CHOICE, /* wm_value.integer, an index into choices */
	WM_PARAM_FILE,	 /* wm_value.data and .size: the contents of a file that the user names */
};

enum wm_param_scope {
	WM_SCOPE_FORMAT,  /* travels in the group header, and both ends must agree on it */
	WM_SCOPE_ENCODER, /* stays with the sender; a decoder gets the default */
	WM_SCOPE_DECODER, /* travels as a suggestion, which a receiver may override */
};

/* A header carries a parameter by its position in the declaration, a choice by its index, and
 * neither when it has its default. So once streams exist, append to both lists and leave the
 * defaults alone, or raise wm_algorithm.revision. A file never travels. */
struct wm_param {
	uint32_t struct_size;
	uint32_t type;	/* enum wm_param_type */
	uint32_t scope; /* enum wm_param_scope */
	const char *name;
	const char *help;	    /* one line, with the unit */
	const char *preset;	    /* the default, as a user would type it; NULL for a file */
	const char *const *choices; /* ends with NULL */
	double min;
	double max;
};

struct wm_value {
	int64_t integer;
	double real;
	const uint8_t *data; /* outlives the instance; NULL if no file was named */
	size_t size;
};

#define WM_INT_PARAM(name, scope, preset, min, max, help)                                        \
	{                                                                                        \
		sizeof(struct wm_param), WM_PARAM_INT, scope, name, help, preset, NULL, min, max \
	}
#define WM_REAL_PARAM(name, scope, preset, min, max, help)                                        \
	{                                                                                         \
		sizeof(struct wm_param), WM_PARAM_REAL, scope, name, help, preset, NULL, min, max \
	}
#define WM_BOOL_PARAM(name, scope, preset, help)                                              \
	{                                                                                     \
		sizeof(struct wm_param), WM_PARAM_BOOL, scope, name, help, preset, NULL, 0, 1 \
	}
#define WM_CHOICE_PARAM(name, scope, preset, choices, help)                                        \
	{                                                                                          \
		sizeof(struct wm_param), WM_PARAM_CHOICE, scope, name, help, preset, choices, 0, 0 \
	}
#define WM_FILE_PARAM(name, help)                                                                 \
	{                                                                                         \
		sizeof(struct wm_param), WM_PARAM_FILE, WM_SCOPE_ENCODER, name, help, NULL, NULL, \
			0, 0                                                                      \
	}

#endif
