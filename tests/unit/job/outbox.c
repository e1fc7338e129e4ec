/* What a supervisor hears after a long time of not listening. */
#include "job/outbox.h"

#include <string.h>

#include "tests/unit/job/rig.h"

TestSuite(outbox, .timeout = 60);

static struct outbox outbox;
static json_t *taken_last;

static void put(const char *type, json_t *body)
{
	outbox_put(&outbox, type, body);
	json_decref(body);
}

static const json_t *take(const char *type)
{
	json_decref(taken_last);
	taken_last = outbox_take(&outbox);
	cr_assert_str_eq(json_get_string(taken_last, "type"), type);
	return taken_last;
}

Test(outbox, has_the_latest_of_each_property_ahead_of_answers_and_the_report)
{
	const json_t *properties;

	put("status", json_pack("{s{si}}", "properties", "Pipeline", 1));
	put("uses", json_pack("{si}", "modules", 1));
	put("swapped", json_object());
	for (int i = 0; i <= 1000; i++) {
		put("status", json_pack("{s{si}}", "properties", "Frames", i));
		put("uses", json_pack("{si}", "modules", i));
	}
	put("finished", json_object());
	properties = json_object_get(take("status"), "properties");
	cr_assert_eq(json_get_integer(properties, "Pipeline"), 1);
	cr_assert_eq(json_get_integer(properties, "Frames"), 1000);
	cr_assert_eq(json_get_integer(take("uses"), "modules"), 1000);
	take("swapped");
	take("finished");
	cr_assert(outbox_is_empty(&outbox));
}

Test(outbox, keeps_a_fault_and_the_latest_notices_and_counts_the_rest)
{
	put("fault", json_object());
	for (int i = 0; i < 1000 + OUTBOX_MAX_EVENTS; i++)
		put("notice", json_pack("{si}", "message", i));
	cr_assert(!strncmp(json_get_string(take("notice"), "message"), "1000 notices", 12));
	take("fault");
	for (int i = 0; i < OUTBOX_MAX_EVENTS; i++)
		cr_assert_eq(json_get_integer(take("notice"), "message"), 1000 + i);
	cr_assert(outbox_is_empty(&outbox));
}
