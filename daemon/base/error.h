/* An error that carries its message from where the cause is known up to the user. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <errno.h>
#include <stdarg.h>
#include <stdbool.h>
#include <wavemend/module.h>

/* The codes that have a name on the bus. Any other is plain "Failed". */
#define ERROR_OPTION	   (-EINVAL)	/* bad usage */
#define ERROR_ALGORITHM	   (-ENOENT)	/* no plugin of that name */
#define ERROR_INCOMPATIBLE (-ENOTSUP)	/* plugins that cannot work together */
#define ERROR_BUDGET	   (-ENOSPC)	/* too few bits for what must be sent */
#define ERROR_INPUT	   (-EBADMSG)	/* not video, or not a stream */
#define ERROR_IO	   (-EIO)	/* reading or writing failed */
#define ERROR_PLUGIN	   (-EPROTO)	/* a plugin failed, crashed or broke its contract */
#define ERROR_LIMIT	   (-E2BIG)	/* past a stated limit */
#define ERROR_IN_USE	   (-EBUSY)	/* a module in use, or a name or port that is taken */
#define ERROR_DENIED	   (-EACCES)	/* not the caller's to do */
#define ERROR_NOT_FOUND	   (-ESRCH)	/* no such job or module */
#define ERROR_STOPPED	   (-ECANCELED) /* a file job ended before its input did */
#define ERROR_FAILED	   (-ENOTRECOVERABLE)

static inline bool error_is_usage(int code)
{
	return code == ERROR_OPTION || code == ERROR_ALGORITHM || code == ERROR_INCOMPATIBLE;
}

/* The algorithm that an error comes from, or is about. */
struct error_stage {
	bool is_known;
	enum wm_kind kind;
	char driver[WM_MAX_NAME +
		    1]; /* or the name that was asked for, if there is no such driver */
};

struct error {
	int code;
	struct error_stage stage;
	char message[1024]; /* valid UTF-8 on one line, with no full stop */
};

/* Both start a new error, which has no stage. */
void error_format(struct error *error, int code, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
void error_vformat(struct error *error, int code, const char *format, va_list arguments)
	__attribute__((format(printf, 3, 0)));

/* Records the error and yields its code: `return fail(error, ERROR_IO, "%s: %m", name);` */
#define fail(error, code, ...) (error_format(error, code, __VA_ARGS__), code)
#define fail_memory(error)     fail(error, -ENOMEM, "out of memory")

/* Returns the code. */
int error_set_stage(struct error *error, enum wm_kind kind, const char *driver);

bool error_same_stage(const struct error *a, const struct error *b);

/* Puts "context: " before the message, keeps the stage, and returns the code. */
int error_prefix(struct error *error, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Between a code and its D-Bus error name. */
const char *error_name(int code);
int error_from_name(const char *name);

#endif
