/* A little look-ahead on a file or a pipe. */
#include "media/input.h"

#include <errno.h>
#include <string.h>

#include "base/io.h"
#include "base/util.h"

void input_init(struct input *input, int fd)
{
	const off_t position = lseek(fd, 0, SEEK_CUR);

	*input = (struct input){ .fd = fd, .fetched = MAX(position, 0) };
}

static size_t fetch(struct input *input, void *data, size_t size)
{
	const ssize_t got = input->ended ? 0 : io_read_some(input->fd, data, size);

	if (got < 0)
		input->failure = (int)got;
	if (got <= 0) {
		input->ended = true;
		return 0;
	}
	input->fetched += got;
	return got;
}

int input_peek(struct input *input, size_t distance)
{
	while (input->start + distance >= input->end) {
		if (input->ended)
			return INPUT_END;
		input->end -= input->start;
		memmove(input->ahead, input->ahead + input->start, input->end);
		input->start = 0;
		input->end +=
			fetch(input, input->ahead + input->end, sizeof(input->ahead) - input->end);
	}
	return input->ahead[input->start + distance];
}

int input_next(struct input *input)
{
	const int byte = input_peek(input, 0);

	input->start += byte != INPUT_END;
	return byte;
}

bool input_matches(struct input *input, const char *pattern, size_t size)
{
	for (size_t i = 0; i < size; i++)
		if (pattern[i] != '?' && input_peek(input, i) != (uint8_t)pattern[i])
			return false;
	return true;
}

bool input_accept(struct input *input, const char *text)
{
	if (!input_matches(input, text, strlen(text)))
		return false;
	input->start += strlen(text);
	return true;
}

size_t input_read(struct input *input, void *data, size_t size)
{
	size_t done = MIN(size, input->end - input->start);

	memcpy(data, input->ahead + input->start, done);
	input->start += done;
	while (done < size && !input->ended)
		done += fetch(input, (uint8_t *)data + done, size - done);
	return done;
}

size_t input_read_some(struct input *input, void *data, size_t size)
{
	if (input->end > input->start)
		return input_read(input, data, MIN(size, input->end - input->start));
	return fetch(input, data, size);
}

off_t input_position(const struct input *input)
{
	return input->fetched - (off_t)(input->end - input->start);
}

int input_seek(struct input *input, off_t position)
{
	if (lseek(input->fd, position, SEEK_SET) < 0)
		return -errno;
	input_init(input, input->fd);
	return 0;
}
