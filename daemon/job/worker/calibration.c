/* Runs and caches calibrations. */
#include "job/worker/calibration.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "link/bits.h"

#define KEY_SIZE (2 * SPEC_MAX)

/* Names all that the rates depend on: the code, its parameters and the contents of their files. */
static void make_key(const struct setup *setup, char key[KEY_SIZE])
{
	AUTO_FREE char *data = json_dumps(json_object_get(setup->request, "data"), JSON_SORT_KEYS);
	char fec[SPEC_MAX], channel[SPEC_MAX];

	setup_spec(setup, WM_KIND_FEC, fec, sizeof(fec));
	setup_spec(setup, WM_KIND_CHANNEL, channel, sizeof(channel));
	key[0] = '\0';
	for (const struct binding *b = setup->bindings; b < setup->bindings + setup->count; b++)
		if (b->kind == WM_KIND_FEC || b->kind == WM_KIND_CHANNEL)
			text_append(key, KEY_SIZE, "%" PRId64 "/%s ", b->module->generation,
				    b->driver);
	text_append(key, KEY_SIZE, "%08x %s %s", data ? crc32c((uint8_t *)data, strlen(data)) : 0,
		    fec, channel);
}

bool calibration_is_pending(struct setup *setup)
{
	char key[KEY_SIZE];
	json_t *measured;

	if (!setup_is(setup, "uncalibrated"))
		return false;
	make_key(setup, key);
	measured = registry_recall(key);
	if (measured)
		setup_set(setup, "measured", measured);
	return !measured;
}

int calibration_measure(struct worker *worker, struct setup *setup, json_t **measured,
			struct error *error)
{
	AUTO_JSON json_t *reply = NULL;
	char fec[SPEC_MAX], channel[SPEC_MAX];
	int r;

	setup_spec(setup, WM_KIND_FEC, fec, sizeof(fec));
	setup_spec(setup, WM_KIND_CHANNEL, channel, sizeof(channel));
	job_inform("measuring how often packets of %s fail on %s", fec, channel);
	r = worker_run(
		worker,
		&(struct errand){ .type = "calibrate", .setups = { setup }, .reply = &reply },
		error);
	if (r < 0)
		return r;
	*measured = json_array();
	for (size_t i = 0; i < WM_MAX_CODES; i++) {
		const json_t *rate = json_array_get(json_object_get(reply, "measured"), i);

		if (rate)
			json_array_append_new(*measured,
					      json_real(MIN(MAX(json_number_value(rate), 0), 1)));
	}
	return 0;
}

void calibration_adopt(struct setup *setup, json_t *measured)
{
	char key[KEY_SIZE];

	make_key(setup, key);
	registry_remember(key, measured);
	setup_set(setup, "measured", json_incref(measured));
}
