/* Numbers with units. */
#include "base/text.h"
#include "tests/support/support.h"

TestSuite(numbers, .timeout = 30);

Test(numbers, a_percentage_is_exactly_its_decimal)
{
	static const char *const bad[] = { "%", "10", "10%%", "x%", "inf%", "1/2%", "0x1%", "1k%" };
	double value;

	cr_assert(text_to_percentage("10%", &value) && value == 0.1);
	cr_assert(text_to_percentage("0.7 %", &value) && value == 0.007);
	cr_assert(text_to_percentage("5e1%", &value) && value == 0.5);
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		cr_assert_not(text_to_percentage(bad[i], &value), "%s", bad[i]);
}

Test(numbers, a_bit_rate_may_name_its_unit_but_bytes_are_refused)
{
	static const char *const good[] = { "2Mbps", "2mbps",	 "2 Mbit/s",   "2Mb/s",
					    "2Mbit", "2000kbps", "2000000 bps" };
	static const char *const bad[] = { "bps", "Mbps", "2MBps", "2MB/s", "2Tbps", "2 0kbps" };
	double value;

	for (size_t i = 0; i < ARRAY_SIZE(good); i++)
		cr_assert(text_to_bitrate(good[i], &value) && value == 2e6, "%s", good[i]);
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		cr_assert_not(text_to_bitrate(bad[i], &value), "%s", bad[i]);
}
