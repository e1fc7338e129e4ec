/* Opens the socket of a live job. link/transport/url.h has the form of its address. */
#ifndef CTL_UDP_H
#define CTL_UDP_H

#include "ctl/files.h"
#include "link/transport/url.h"

enum udp_end {
	UDP_SENDER,   /* with no peer, since the job addresses each datagram */
	UDP_RECEIVER, /* bound, and a member if the address is a group's that can be joined yet */
};

/* The job must be given the file's name with its descriptor. That is `text`, or a URL with numbers
 * in place of its host names. Keys that stand for options are added to `options`, if not NULL. */
int udp_open(struct file *file, const char *text, enum udp_end end, json_t *options,
	     struct error *error);

/* The same for the unprotected side of a gateway, which may be rtp://, and whose keys the job reads
 * from the name. */
int udp_open_plain(struct file *file, const char *text, enum udp_end end, struct error *error);

/* Whether what is sent to one opened file's name is sure to come to the other's socket. */
bool udp_feeds_back(const struct file *output, const struct file *input);

#endif
