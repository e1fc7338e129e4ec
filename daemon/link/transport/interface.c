/* The interface requests of netdevice(7), which need no privilege. */
#include "link/transport/interface.h"

#include <stdio.h>
#include <sys/ioctl.h>

#include "base/util.h"

unsigned int interface_index(int fd, const char *name)
{
	struct ifreq request = { 0 };

	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", name);
	return ioctl(fd, SIOCGIFINDEX, &request) < 0 ? 0 : request.ifr_ifindex;
}

bool interface_exists(int fd, unsigned int index)
{
	struct ifreq request = { .ifr_ifindex = (int)index };

	return !ioctl(fd, SIOCGIFNAME, &request);
}

void interface_with_address(int fd, const struct ip_address *address, char name[IF_NAMESIZE])
{
	AUTO_FREE struct ifreq *entries = NULL;
	struct ifconf list = { 0 };

	if (ioctl(fd, SIOCGIFCONF, &list) < 0 || list.ifc_len <= 0)
		return;
	list.ifc_req = entries = calloc(1, list.ifc_len);
	if (!entries || ioctl(fd, SIOCGIFCONF, &list) < 0)
		return;
	for (size_t i = 0; i < list.ifc_len / sizeof(*entries); i++) {
		const struct ip_address own = address_of_socket(&entries[i].ifr_addr);

		if (address_equal(&own, address))
			snprintf(name, IF_NAMESIZE, "%s", entries[i].ifr_name);
	}
}
