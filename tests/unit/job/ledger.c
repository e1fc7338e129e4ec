/* What a sender's groups may spend. */
#include "job/budget/ledger.h"

#include "tests/unit/job/rig.h"

TestSuite(ledger, .timeout = 60);

/* One group of half a second, which spends all that it gets. Returns its budget. */
static uint64_t spend(struct ledger *ledger, const struct settings *settings)
{
	struct batch_group group = { .task = { .content = content_of_payload(PAYLOAD_MPEGTS),
					       .prefix.pictures = PAYLOAD_UNIT_RATE / 2,
					       .weights = { 100000 } },
				     .airtime = 0.5 };
	const struct batch batch = { .groups = &group, .count = 1, .seconds = group.airtime };
	struct encode_task task = group.task;
	uint64_t total;

	task.content.payload.ranks[0] = task.weights[0];
	total = ledger_plan(ledger, settings, &batch, &task);
	task.result =
		(struct encode_result){ .bytes = task.budget, .payload_sent = task.weights[0] };
	ledger_settle(ledger, &batch, &task, total);
	return task.budget;
}

Test(ledger, a_bit_rate_that_follows_an_hour_under_an_overhead_holds_at_once)
{
	struct settings settings = { .specs[WM_KIND_PAYLOAD] = PAYLOAD_MPEGTS, .overhead = 0.25 };
	struct ledger ledger = { 0 };
	uint64_t first;

	for (int i = 0; i < 7200; i++)
		cr_assert_leq(spend(&ledger, &settings), 125000);
	settings.bitrate = 2e6;
	first = spend(&ledger, &settings);
	assert_near(first, 125000, 100);
}
