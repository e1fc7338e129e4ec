/* Messages between our own processes: a JSON object and some descriptors in one SOCK_SEQPACKET
 * datagram, so that threads can share a socket. protocol.h lists them. */
#ifndef BASE_MESSAGE_H
#define BASE_MESSAGE_H

#include <jansson.h>

#include "base/error.h"
#include "base/util.h"

#define MESSAGE_MAX_FDS 20
#define AUTO_JSON	CLEANUP(json_decrefp)
#define AUTO_MESSAGE	CLEANUP(message_release)

struct message {
	json_t *body;
	const char *type;
	int fds[MESSAGE_MAX_FDS]; /* TAKE(..., -1) those that should outlive the message */
	size_t fd_count;
};

/* Two close-on-exec ends. Returns 0 or a negative errno. */
int message_socket_pair(int fds[2]);

/* Takes over `body`; NULL, from a failed json_pack(), gives -ENOMEM. A body too long for a
 * datagram goes in a memfd. On a non-blocking socket the result may be -EAGAIN. */
int message_send(int socket, const char *type, json_t *body, const int *fds, size_t fd_count);

/* The same, but -EAGAIN if any socket is full. */
int message_try_send(int socket, const char *type, json_t *body);

/* Returns 1, 0 once the peer is gone, or a negative errno. */
int message_receive(int socket, struct message *message);
void message_release(struct message *message);

/* Fields of an object, or "" and 0 where they are missing or of another type. */
const char *json_get_string(const json_t *object, const char *key);
int64_t json_get_integer(const json_t *object, const char *key);
double json_get_real(const json_t *object, const char *key);

/* An error as the fields "error" (its bus name), "message" and, if it is known, "stage": {kind,
 * driver}. json_get_error() returns the code, or 0 if the object has none. */
json_t *json_from_error(const struct error *error);
int json_get_error(const json_t *object, struct error *error);

/* Bytes as a hexadecimal string. json_to_bytes() returns memory to free, or NULL. */
json_t *json_from_bytes(const void *data, size_t size);
uint8_t *json_to_bytes(const json_t *string, size_t *size);

#endif
