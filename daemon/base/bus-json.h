/* Carries values between JSON and D-Bus messages. */
#ifndef BASE_BUS_JSON_H
#define BASE_BUS_JSON_H

#include <jansson.h>
#include <systemd/sd-bus.h>

#include "base/util.h"

#define AUTO_BUS_MESSAGE CLEANUP(sd_bus_message_unrefp)
#define AUTO_BUS_ERROR	 CLEANUP(sd_bus_error_free)

/* Appends `value` as the one complete type in `signature`. A dictionary takes an object, whose
 * null members are left out; an array or a struct takes an array; "ay" takes what
 * json_from_bytes() makes. Inside "v", an object goes as a{sv}, an array as av, and the rest as
 * s, x, d or b. Strings are made plain, since a broker drops whoever sends bad text.
 * NULL gives the type's zero or empty value, except for "v".
 * Returns 0, -EINVAL if the value does not fit the type, or -ELOOP if it nests too deeply;
 * the message is then of no further use. */
int bus_append_json(sd_bus_message *message, const char *signature, const json_t *value);

/* Reads the next value, of any type, the other way round. A variant gives what it holds, and a
 * descriptor or a real that is not finite gives null.
 * Returns 1, 0 at the end of the message or container, or a negative errno. */
int bus_read_json(sd_bus_message *message, json_t **value);

#endif
