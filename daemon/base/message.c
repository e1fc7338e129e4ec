/* Sends and receives JSON with descriptors. */
#include "base/message.h"

#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "base/io.h"
#include "base/kind.h"

#define MAX_DATAGRAM (96 << 10)
#define MAX_SPILLED  (48 << 20)

/* The whole datagram, when the text is in the last descriptor. */
#define SPILLED '@'

union descriptor_space {
	struct cmsghdr header;
	char room[CMSG_SPACE(MESSAGE_MAX_FDS * sizeof(int))];
};

int message_socket_pair(int fds[2])
{
	return socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, fds) < 0 ? -errno : 0;
}

static int send_datagram(int socket, struct iovec text, const int *fds, size_t fd_count, int flags)
{
	union descriptor_space control = { 0 };
	struct msghdr header = { .msg_iov = &text, .msg_iovlen = 1 };

	if (fd_count) {
		header.msg_control = &control;
		header.msg_controllen = CMSG_SPACE(fd_count * sizeof(int));
		control.header.cmsg_level = SOL_SOCKET;
		control.header.cmsg_type = SCM_RIGHTS;
		control.header.cmsg_len = CMSG_LEN(fd_count * sizeof(int));
		memcpy(CMSG_DATA(&control.header), fds, fd_count * sizeof(int));
	}
	return TEMP_FAILURE_RETRY(sendmsg(socket, &header, MSG_NOSIGNAL | flags)) < 0 ? -errno : 0;
}

static int send_message(int socket, const char *type, json_t *body, const int *fds, size_t fd_count,
			int flags)
{
	AUTO_JSON json_t *object = body;
	AUTO_FREE char *text = NULL;
	AUTO_CLOSE int spill = -1;
	int all[MESSAGE_MAX_FDS];
	char mark = SPILLED;
	size_t size;

	if (json_object_set_new(object, "type", json_string(type)) < 0)
		return -ENOMEM;
	text = json_dumps(object, JSON_COMPACT);
	if (!text)
		return -ENOMEM;
	size = strlen(text);
	if (size > MAX_SPILLED || fd_count >= MESSAGE_MAX_FDS)
		return -EMSGSIZE;
	if (size <= MAX_DATAGRAM)
		return send_datagram(socket, (struct iovec){ text, size }, fds, fd_count, flags);

	spill = io_sealed_copy("message", text, size);
	if (spill < 0)
		return spill;
	for (size_t i = 0; i < fd_count; i++)
		all[i] = fds[i];
	all[fd_count] = spill;
	return send_datagram(socket, (struct iovec){ &mark, 1 }, all, fd_count + 1, flags);
}

int message_send(int socket, const char *type, json_t *body, const int *fds, size_t fd_count)
{
	return send_message(socket, type, body, fds, fd_count, 0);
}

int message_try_send(int socket, const char *type, json_t *body)
{
	return send_message(socket, type, body, NULL, 0, MSG_DONTWAIT);
}

static json_t *load_spilled(struct message *message)
{
	AUTO_CLOSE int fd = message->fd_count ? message->fds[--message->fd_count] : -1;
	AUTO_FREE char *text = NULL;
	struct stat status;

	/* Only a memfd has seals, and only a memfd is sure not to block. */
	if (fd < 0 || fcntl(fd, F_GET_SEALS) < 0 || fstat(fd, &status) < 0 ||
	    status.st_size > MAX_SPILLED)
		return NULL;
	text = malloc(status.st_size + 1);
	if (!text || pread(fd, text, status.st_size, 0) != status.st_size)
		return NULL;
	return json_loadb(text, status.st_size, 0, NULL);
}

static void collect_fds(struct msghdr *header, struct message *message)
{
	const struct cmsghdr *control = CMSG_FIRSTHDR(header);

	if (!control || control->cmsg_level != SOL_SOCKET || control->cmsg_type != SCM_RIGHTS)
		return;
	message->fd_count = (control->cmsg_len - CMSG_LEN(0)) / sizeof(int);
	memcpy(message->fds, CMSG_DATA(control), message->fd_count * sizeof(int));
}

int message_receive(int socket, struct message *message)
{
	AUTO_FREE char *text = malloc(MAX_DATAGRAM);
	struct iovec room = { text, MAX_DATAGRAM };
	union descriptor_space control;
	struct msghdr header = { .msg_iov = &room,
				 .msg_iovlen = 1,
				 .msg_control = &control,
				 .msg_controllen = sizeof(control) };
	ssize_t size;

	*message = (struct message){ .type = "" };
	if (!text)
		return -ENOMEM;
	/* A peer that left our messages unread shows as one ECONNRESET, ahead of its last words. */
	do
		size = recvmsg(socket, &header, MSG_CMSG_CLOEXEC);
	while (size < 0 && (errno == EINTR || errno == ECONNRESET));
	if (size < 0)
		return -errno;
	collect_fds(&header, message);
	if (size && !(header.msg_flags & (MSG_TRUNC | MSG_CTRUNC)))
		message->body = text[0] == SPILLED ? load_spilled(message)
						   : json_loadb(text, size, 0, NULL);
	if (!json_is_object(message->body)) {
		message_release(message);
		return size ? -EBADMSG : 0;
	}
	message->type = json_get_string(message->body, "type");
	return 1;
}

void message_release(struct message *message)
{
	json_decref(message->body);
	for (size_t i = 0; i < message->fd_count; i++)
		close_fd(&message->fds[i]);
	*message = (struct message){ .type = "" };
}

const char *json_get_string(const json_t *object, const char *key)
{
	const char *value = json_string_value(json_object_get(object, key));

	return value ? value : "";
}

int64_t json_get_integer(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

double json_get_real(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

json_t *json_from_error(const struct error *error)
{
	const struct error_stage *stage = &error->stage;

	return json_pack("{ss ss so*}", "error", error_name(error->code), "message", error->message,
			 "stage",
			 stage->is_known ? json_pack("{ss ss}", "kind", kind_name(stage->kind),
						     "driver", stage->driver)
					 : NULL);
}

int json_get_error(const json_t *object, struct error *error)
{
	const char *name = json_get_string(object, "error");
	const json_t *stage = json_object_get(object, "stage");
	const int kind = kind_from_name(json_get_string(stage, "kind"));

	if (!name[0])
		return 0;
	error_format(error, error_from_name(name), "%s", json_get_string(object, "message"));
	if (kind >= 0)
		error_set_stage(error, kind, json_get_string(stage, "driver"));
	return error->code;
}

static const char digits[] = "0123456789abcdef";

json_t *json_from_bytes(const void *data, size_t size)
{
	AUTO_FREE char *text = malloc(2 * size + 1);
	const uint8_t *bytes = data;

	if (!text)
		return NULL;
	for (size_t i = 0; i < size; i++) {
		text[2 * i] = digits[bytes[i] >> 4];
		text[2 * i + 1] = digits[bytes[i] & 15];
	}
	return json_stringn_nocheck(text, 2 * size);
}

uint8_t *json_to_bytes(const json_t *string, size_t *size)
{
	const char *text = json_string_value(string);
	uint8_t *bytes;

	*size = json_string_length(string) / 2;
	if (!text || strspn(text, digits) != 2 * *size)
		return NULL;
	bytes = malloc(*size + 1);
	for (size_t i = 0; bytes && i < *size; i++)
		bytes[i] = (strchr(digits, text[2 * i]) - digits) << 4 |
			   (strchr(digits, text[2 * i + 1]) - digits);
	return bytes;
}
