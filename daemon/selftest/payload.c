/* Not written yet. */
#include "selftest/checkup.h"

int check_payload(struct checkup *checkup)
{
	return checkup_has_no_task(checkup);
}
