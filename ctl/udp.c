/* Makes UDP sockets that a job can keep working while the network changes. */
#include "ctl/udp.h"

#include "base/text.h"
#include "base/timing.h"
#include "ctl/print.h"
#include "ctl/resolve.h"
#include "link/frame.h"
#include "link/transport/inbox.h"
#include "link/transport/rtp.h"
#include "link/transport/ts-datagram.h"

/* Bytes, which is two seconds at 30 Mbit/s. Without privilege, net.core.rmem_max caps it. */
#define RECEIVE_BUFFER (8 << 20)

#define LOOPBACK_INDEX 1

static int set_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value));
}

/* Sets whichever of two options is that of the host's family. */
static int set_ip_option(int fd, const struct ip_address *host, int v4, int v6, int value)
{
	return set_option(fd, address_level(host), host->family == AF_INET6 ? v6 : v4, value);
}

/* Only the routes know a subnet's broadcast address. To connect sends nothing. */
static bool is_broadcast(const struct endpoint *endpoint)
{
	const union socket_address to = address_with_port(&endpoint->host, endpoint->port);
	AUTO_CLOSE int probe = -1;

	if (endpoint->host.family != AF_INET)
		return false;
	if (endpoint->host.v4.s_addr == htonl(INADDR_BROADCAST))
		return true;
	probe = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	return probe >= 0 && connect(probe, &to.any, sizeof(to.v4)) < 0 && errno == EACCES &&
	       !set_option(probe, SOL_SOCKET, SO_BROADCAST, 1) &&
	       !connect(probe, &to.any, sizeof(to.v4));
}

/* Linux would go by the address and pass over the interface, unless a privileged process tied the
 * socket to it. */
static bool local_overrides_interface(const struct endpoint *endpoint)
{
	const struct ip_address *host = &endpoint->host, *local = &endpoint->local;

	return host->family == AF_INET6 && endpoint->interface[0] && !address_is_any(local) &&
	       !address_is_multicast(host) && !address_needs_zone(host) &&
	       !address_needs_zone(local);
}

static int check_sender(const struct url *url, struct error *error)
{
	if (url->endpoint.host.family == AF_UNSPEC)
		return fail(error, ERROR_OPTION,
			    "no host to send to; write " URL_SCHEME "HOST:PORT");
	if (url->endpoint.source_count)
		return fail(error, ERROR_OPTION,
			    "only a receiver picks sources; a sender's own address goes in "
			    "localaddr=");
	if (local_overrides_interface(&url->endpoint))
		return fail(error, ERROR_OPTION,
			    "to an IPv6 host, localaddr would override iface; leave one out");
	if (!url->broadcast && is_broadcast(&url->endpoint))
		return fail(error, ERROR_OPTION, "that is a broadcast address, and broadcast=0");
	return 0;
}

static int check_packet_size(const struct url *url, bool is_plain, struct error *error)
{
	const int one_packet = TS_DATAGRAM_LEAST + (url->endpoint.is_rtp ? RTP_HEADER_SIZE : 0);
	const int least = is_plain ? one_packet : FRAME_MIN_SIZE;
	const int most = is_plain ? UDP_MAX_PAYLOAD : FRAME_MAX_SIZE;

	if (url->packet_size != URL_UNSET && (url->packet_size < least || url->packet_size > most))
		return fail(error, ERROR_OPTION, "a sender's pkt_size must be from %d to %d", least,
			    most);
	return 0;
}

static int set_hops(int fd, const struct ip_address *host, int hops)
{
	if (address_is_multicast(host))
		return set_ip_option(fd, host, IP_MULTICAST_TTL, IPV6_MULTICAST_HOPS, hops);
	return set_ip_option(fd, host, IP_TTL, IPV6_UNICAST_HOPS, hops);
}

static int set_up_sender(int fd, const struct url *url, struct error *error)
{
	const struct timeval patience = { .tv_usec = (suseconds_t)(1e6 * TRANSPORT_SEND_WAIT) };
	const struct ip_address *host = &url->endpoint.host, any = { .family = host->family };
	const union socket_address from = address_with_port(&any, MAX(url->local_port, 0));

	set_ip_option(fd, host, IP_RECVERR, IPV6_RECVERR, 1);
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
	set_option(fd, SOL_SOCKET, SO_BROADCAST, url->broadcast != 0);
	set_option(fd, SOL_SOCKET, SO_REUSEADDR, url->reuse > 0);
	if (url->buffer_size > 0)
		set_option(fd, SOL_SOCKET, SO_SNDBUF, url->buffer_size);
	if (url->ttl != URL_UNSET && set_hops(fd, host, url->ttl) < 0)
		return fail(error, ERROR_IO, "cannot set ttl=%d: %m", url->ttl);
	/* The two low bits of that byte are ECN's. */
	if (url->dscp != URL_UNSET &&
	    set_ip_option(fd, host, IP_TOS, IPV6_TCLASS, url->dscp << 2) < 0)
		return fail(error, ERROR_IO, "cannot set dscp=%d: %m", url->dscp);
	if (url->local_port > 0 && bind(fd, &from.any, address_socket_size(host)) < 0)
		return fail(error, ERROR_IO, "cannot send from port %d: %m", url->local_port);
	return 0;
}

/* FFmpeg would listen on localaddr and localport, and pay no heed to the host and the port. */
static int check_receiver(const struct url *url, struct error *error)
{
	const struct endpoint *endpoint = &url->endpoint;

	if (url->connect > 0)
		return fail(
			error, ERROR_OPTION,
			"connect=1 is not supported; to hear one sender, write sources=ADDRESS");
	if (address_is_multicast(&endpoint->host))
		return 0;
	if (url->local_port > 0 && url->local_port != endpoint->port)
		return fail(error, ERROR_OPTION,
			    "the port and localport differ, and a receiver listens on one");
	if (!address_is_any(&endpoint->host) && !address_is_any(&endpoint->local) &&
	    !address_equal(&endpoint->host, &endpoint->local))
		return fail(error, ERROR_OPTION,
			    "the host and localaddr differ, and a receiver listens on one");
	return 0;
}

/* Returns 1 if the address is not this machine's yet. */
static int bind_early(int fd, const struct endpoint *endpoint)
{
	union socket_address own = address_with_port(&endpoint->host, endpoint->port);
	const socklen_t size = address_socket_size(&endpoint->host);

	if (address_needs_zone(&endpoint->host))
		own.v6.sin6_scope_id = if_nametoindex(endpoint->interface) ?: LOOPBACK_INDEX;
	if (!bind(fd, &own.any, size))
		return 0;
	if (errno != EADDRNOTAVAIL || set_option(fd, IPPROTO_IP, IP_FREEBIND, 1) < 0)
		return -1;
	return bind(fd, &own.any, size) < 0 ? -1 : 1;
}

static int set_up_receiver(int fd, const struct url *url, struct error *error)
{
	const struct endpoint *endpoint = &url->endpoint;
	const struct ip_address *host = &endpoint->host;
	const int buffer = url->buffer_size > 0 ? url->buffer_size : RECEIVE_BUFFER;
	/* A group's receivers each get a copy. On a unicast port one would starve the other. */
	const bool shared = address_is_multicast(host) || is_broadcast(endpoint);
	int r;

	if (set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, buffer) < 0)
		set_option(fd, SOL_SOCKET, SO_RCVBUF, buffer);
	if (host->family == AF_INET6)
		set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 0);
	set_option(fd, SOL_SOCKET, SO_REUSEADDR, url->reuse == URL_UNSET ? shared : url->reuse);
	/* Or it would hear its group on every interface where another socket has joined. */
	if (address_is_multicast(host) && host->family == AF_INET)
		set_option(fd, IPPROTO_IP, IP_MULTICAST_ALL, 0);
	r = set_ip_option(fd, host, IP_PKTINFO, IPV6_RECVPKTINFO, 1);
	if (r >= 0)
		r = bind_early(fd, endpoint);
	if (r < 0 && errno == EADDRINUSE)
		return fail(error, ERROR_IN_USE, "cannot listen there: %m");
	if (r < 0)
		return fail(error, ERROR_IO, "cannot listen there: %m");
	if (r)
		print_message("warning: %s is not an address of this machine; waiting until it is",
			      address_print(host).text);
	/* A zone ties the socket to one index. To disconnect unties it, and keeps the address. */
	if (address_needs_zone(host) &&
	    connect(fd, &(struct sockaddr){ .sa_family = AF_UNSPEC }, sizeof(struct sockaddr)) < 0)
		return fail(error, ERROR_IO, "cannot listen there: %m");
	return 0;
}

static int open_socket(struct file *file, struct url *url, enum udp_end end, struct error *error)
{
	struct transport transport;
	const int r = (end == UDP_SENDER ? check_sender : check_receiver)(url, error);

	if (r < 0)
		return r;
	if (end == UDP_RECEIVER)
		endpoint_settle_receiver(&url->endpoint);
	file->fd = socket(url->endpoint.host.family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (file->fd < 0)
		return fail(error, ERROR_IO, "cannot make a socket: %m");
	if (end == UDP_SENDER)
		return set_up_sender(file->fd, url, error);
	if (set_up_receiver(file->fd, url, error) < 0)
		return error->code;
	/* Joins now if it can, so that nothing is missed while the job starts. */
	transport = transport_of(file->fd, file->name);
	transport_tend(&transport, 0);
	return 0;
}

static int add_option(json_t *options, const char *option, const char *key, double value,
		      struct error *error)
{
	const char *given = json_string_value(json_object_get(options, option));
	double number;

	if (!given)
		return json_object_set_new(options, option, json_sprintf("%.10g", value)) < 0
			       ? fail_memory(error)
			       : 0;
	if (text_to_real(given, &number) && number != value)
		return fail(error, ERROR_OPTION, "%s and --%s disagree", key, option);
	return 0;
}

static int add_options(const struct url *url, enum udp_end end, json_t *options,
		       struct error *error)
{
	if (end == UDP_SENDER && url->packet_size != URL_UNSET)
		return add_option(options, "frame-size", "pkt_size", url->packet_size, error);
	if (end == UDP_RECEIVER && url->timeout > 0)
		return add_option(options, "timeout", "timeout=", url->timeout / 1e6, error);
	return 0;
}

static int rename_in_numbers(struct file *file, const struct url *url, bool is_plain,
			     struct error *error)
{
	file->own_name = malloc(URL_MAX);
	if (!file->own_name)
		return fail_memory(error);
	if (is_plain)
		url_print(url, file->own_name);
	else
		endpoint_print(&url->endpoint, file->own_name);
	file->name = file->own_name;
	return 0;
}

static int open_url(struct file *file, const char *text, enum udp_end end, bool is_plain,
		    struct url *url, struct error *error)
{
	int r = resolve_url(text, end == UDP_RECEIVER, url, error);

	*file = (struct file){ .name = text, .fd = -1 };
	if (r > 0)
		r = rename_in_numbers(file, url, is_plain, error);
	if (r >= 0 && end == UDP_SENDER)
		r = check_packet_size(url, is_plain, error);
	return r < 0 ? r : open_socket(file, url, end, error);
}

int udp_open(struct file *file, const char *text, enum udp_end end, json_t *options,
	     struct error *error)
{
	struct url url;
	int r = open_url(file, text, end, false, &url, error);

	if (r >= 0 && options)
		r = add_options(&url, end, options, error);
	return r < 0 ? error_prefix(error, "%.200s", text) : 0;
}

int udp_open_plain(struct file *file, const char *text, enum udp_end end, struct error *error)
{
	struct url url;

	if (open_url(file, text, end, true, &url, error) < 0)
		return error_prefix(error, "%.200s", text);
	if (end == UDP_RECEIVER)
		inbox_prepare_socket(file->fd);
	return 0;
}

static bool is_loopback(const struct ip_address *address)
{
	if (address->family == AF_INET6)
		return IN6_IS_ADDR_LOOPBACK(&address->v6);
	return ntohl(address->v4.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

/* With an interface or sources, a group may well be relayed from one network to another. */
bool udp_feeds_back(const struct file *output, const struct file *input)
{
	struct error ignored;
	struct url sent, heard;
	const struct endpoint *to = &sent.endpoint, *own = &heard.endpoint;

	if (url_parse(output->name, NULL, &sent, &ignored) < 0 ||
	    url_parse(input->name, NULL, &heard, &ignored) < 0)
		return false;
	endpoint_settle_receiver(&heard.endpoint);
	if (to->port != own->port || own->source_count ||
	    strcmp(to->interface, own->interface) != 0)
		return false;
	if (address_is_any(&own->host))
		return is_loopback(&to->host) &&
		       (own->host.family == AF_INET6 || to->host.family == AF_INET);
	return address_equal(&to->host, &own->host) &&
	       (!address_is_multicast(&own->host) || address_equal(&to->local, &own->local));
}
