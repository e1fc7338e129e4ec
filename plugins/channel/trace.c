/* Replays a recorded pattern of lost link frames, over and over. */
#include <string.h>

#include "common/common.h"
#include "mixture.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define SEPARATORS	" \t\r\n\v\f,"

enum {
	PARAM_FILE
};

static const struct wm_param params[] = {
	[PARAM_FILE] = WM_FILE_PARAM("file", "text with 0 for each link frame delivered and 1 for "
					     "each one lost; # starts a comment"),
};

struct trace {
	size_t length;
	size_t losses;
	bool lost[];
};

/* Of the share lost from `frames` frames in a row, over every place where they could start. */
static double share_variance(const struct trace *trace, uint32_t frames)
{
	const size_t window = frames % trace->length; /* whole turns always lose the same number */
	const double expected = (double)window * trace->losses / trace->length;
	double lost = 0, squares = 0;

	for (size_t i = 0; i < window; i++)
		lost += trace->lost[i];
	for (size_t start = 0, end = window; start < trace->length; start++) {
		squares += (lost - expected) * (lost - expected);
		lost += trace->lost[end] - trace->lost[start];
		end = end + 1 < trace->length ? end + 1 : 0;
	}
	return squares / trace->length / frames / frames;
}

static int32_t trace_describe(void *self, uint32_t frames, UNUSED double code_rate,
			      struct wm_conditions *conditions)
{
	const struct trace *trace = self;

	mixture_describe((double)trace->losses / trace->length,
			 share_variance(trace, MAX(frames, 1)), frames, conditions);
	return 0;
}

static int32_t trace_damage(void *self, struct wm_channel_state *state,
			    struct wm_link_frame *const *frames, uint32_t count)
{
	const struct trace *trace = self;

	for (uint32_t i = 0; i < count; i++)
		frames[i]->lost |= trace->lost[(state->position + i) % trace->length];
	return 0;
}

static int32_t refuse_byte(const struct wm_host *host, size_t line, uint8_t byte)
{
	if (byte > ' ' && byte <= '~')
		return host->fail(host, -EINVAL,
				  "line %zu of the file has '%c'; write 0 for a frame that is "
				  "delivered and 1 for one that is lost",
				  line, byte);
	return host->fail(host, -EINVAL,
			  "line %zu of the file has the byte 0x%02x; it must be ASCII or UTF-8 "
			  "text made of 0 and 1",
			  line, byte);
}

static int32_t parse(const struct wm_host *host, const uint8_t *text, size_t size,
		     struct trace *trace)
{
	const size_t mark = strlen(BYTE_ORDER_MARK);
	const bool marked = size >= mark && !memcmp(text, BYTE_ORDER_MARK, mark);
	bool comment = false;
	size_t line = 1;

	for (size_t i = marked ? mark : 0; i < size; i++) {
		comment = text[i] == '#' || (comment && text[i] != '\n' && text[i] != '\r');
		line += text[i] == '\n';
		if (comment || (text[i] && strchr(SEPARATORS, text[i])))
			continue;
		if (text[i] != '0' && text[i] != '1')
			return refuse_byte(host, line, text[i]);
		trace->lost[trace->length++] = text[i] == '1';
		trace->losses += text[i] == '1';
	}
	if (!trace->length)
		return host->fail(host, -EINVAL,
				  "the file has no pattern; write 0 for a frame that is delivered "
				  "and 1 for one that is lost");
	return 0;
}

static int32_t trace_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	const struct wm_value *file = &values[PARAM_FILE];
	struct trace *trace;
	int32_t r;

	if (!file->data)
		return host->fail(host, -EINVAL, "needs a loss pattern, as in trace:file=FILE");
	trace = calloc(1, sizeof(*trace) + file->size * sizeof(trace->lost[0]));
	if (!trace)
		return out_of_memory(host);
	r = parse(host, file->data, file->size, trace);
	if (r < 0) {
		free(trace);
		return r;
	}
	*self = trace;
	return 0;
}

static const struct wm_channel_ops ops = {
	.struct_size = sizeof(ops),
	.describe = trace_describe,
	.damage = trace_damage,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_CHANNEL,
	.name = "trace",
	.driver = SHIPPED_DRIVER("trace"),
	.summary = "Drops link frames as a recorded pattern says",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = trace_create,
	.destroy = free,
};

WM_MODULE(&algorithm);
