/* Reads a descriptor by bytes for headers and in bulk for frames, never waiting for more than was
 * asked. A failed read looks like the end, and is kept in `failure`. */
#ifndef MEDIA_INPUT_H
#define MEDIA_INPUT_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define INPUT_END (-1)

struct input {
	int fd;
	int failure; /* a negative errno, or 0 */
	bool ended;
	off_t fetched; /* the descriptor's position */
	size_t start;  /* of what `ahead` holds that is still unread */
	size_t end;
	uint8_t ahead[16384];
};

void input_init(struct input *input, int fd);

/* The byte that lies a short `distance` ahead, or INPUT_END. */
int input_peek(struct input *input, size_t distance);
int input_next(struct input *input);

/* Whether these bytes come next, with '?' for any byte. Waits only while they match. */
bool input_matches(struct input *input, const char *pattern, size_t size);

/* Steps over `text` if it comes next. */
bool input_accept(struct input *input, const char *text);

/* Returns `size`, or fewer at the end. */
size_t input_read(struct input *input, void *data, size_t size);

/* Waits only for the first byte. Returns 0 at the end. */
size_t input_read_some(struct input *input, void *data, size_t size);

off_t input_position(const struct input *input);

/* Returns 0 or a negative errno. */
int input_seek(struct input *input, off_t position);

#endif
