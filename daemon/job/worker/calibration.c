/* Runs and caches calibrations. */
#include "job/worker/calibration.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "link/bits.h"

#define KEY_SIZE (2 * SPEC_MAX)

/* Names all that the rates depend on: the code, its parameters and the contents of their files. */
static void make_key(const struct stage_list *encoder, char key[KEY_SIZE])
{
	AUTO_FREE char *data =
		json_dumps(json_object_get(encoder->request, "data"), JSON_SORT_KEYS);
	char fec[SPEC_MAX], channel[SPEC_MAX];

	stage_list_spec(encoder, WM_KIND_FEC, fec, sizeof(fec));
	stage_list_spec(encoder, WM_KIND_CHANNEL, channel, sizeof(channel));
	key[0] = '\0';
	for (const struct driver *d = encoder->drivers; d < encoder->drivers + encoder->count; d++)
		if (d->kind == WM_KIND_FEC || kind_is(d->kind, KIND_CHAINED))
			text_append(key, KEY_SIZE, "%" PRId64 "/%s ", d->module->generation,
				    d->name);
	text_append(key, KEY_SIZE, "%08x %s %s", data ? crc32c((uint8_t *)data, strlen(data)) : 0,
		    fec, channel);
}

bool calibration_is_pending(struct stage_list *encoder)
{
	char key[KEY_SIZE];
	json_t *measured;

	if (!stage_list_is(encoder, "uncalibrated"))
		return false;
	make_key(encoder, key);
	measured = registry_recall(key);
	if (measured)
		stage_list_set(encoder, "measured", measured);
	return !measured;
}

int calibration_measure(struct worker *worker, struct stage_list *encoder, json_t **measured,
			struct error *error)
{
	AUTO_JSON json_t *reply = NULL;
	char fec[SPEC_MAX], channel[SPEC_MAX];
	int r;

	stage_list_spec(encoder, WM_KIND_FEC, fec, sizeof(fec));
	stage_list_spec(encoder, WM_KIND_CHANNEL, channel, sizeof(channel));
	job_inform("measuring how often packets of %s fail on %s", fec, channel);
	r = worker_run(worker,
		       &(struct worker_request){
			       .type = "calibrate", .lists = { encoder }, .reply = &reply },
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

void calibration_adopt(struct stage_list *encoder, json_t *measured)
{
	char key[KEY_SIZE];

	make_key(encoder, key);
	registry_remember(key, measured);
	stage_list_set(encoder, "measured", json_incref(measured));
}
