/* A sanitizer's run time reads /proc and traces its own threads, so it cannot be sandboxed. */
#ifndef TESTS_SANITIZED_H
#define TESTS_SANITIZED_H

#include <criterion/criterion.h>

#ifdef WM_SANITIZED
#define CAN_SANDBOX false
#else
#define CAN_SANDBOX true
#endif

static inline void need_sandbox(void)
{
	if (!CAN_SANDBOX)
		cr_skip_test("the sandbox and the sanitizers exclude each other");
}

#endif
