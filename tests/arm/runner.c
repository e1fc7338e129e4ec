/* Runs each test in a child process, and reports in Criterion's words.
 * Usage: PROGRAM [--filter PATTERN] */
#include <fnmatch.h>
#include <stdarg.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/arm/criterion/criterion.h"

/* The timeouts are meant for a real processor. */
#define EMULATION_SLOWDOWN 10

static struct test *tests, **last = &tests;
static struct test running;
static bool has_failed;

void test_register(struct test *test)
{
	*last = test;
	last = &test->next;
}

void test_fail(const char *file, int line, const char *condition, const char *format, ...)
{
	va_list arguments;

	fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
	has_failed = true;
}

void test_end(enum test_outcome outcome)
{
	void (*fini)(void) = running.fini;

	running.fini = NULL; /* it may fail too */
	if (fini)
		fini();
	exit(has_failed ? TEST_FAILED : (int)outcome);
}

static struct test with_suite_settings(struct test test)
{
	for (const struct test *suite = tests; suite; suite = suite->next) {
		if (suite->run || strcmp(suite->suite, test.suite) != 0)
			continue;
		test.init = test.init ? test.init : suite->init;
		test.fini = test.fini ? test.fini : suite->fini;
		test.timeout = test.timeout > 0 ? test.timeout : suite->timeout;
		test.disabled |= suite->disabled;
	}
	return test;
}

static enum test_outcome run(const struct test *test)
{
	int status;
	pid_t child;

	running = with_suite_settings(*test);
	if (running.disabled)
		return TEST_SKIPPED;
	child = fork();
	if (!child) {
		alarm((unsigned int)(running.timeout * EMULATION_SLOWDOWN));
		if (running.init)
			running.init();
		running.run();
		test_end(TEST_PASSED);
	}
	if (child < 0 || waitpid(child, &status, 0) < 0)
		return TEST_FAILED;
	if (WIFEXITED(status) && WEXITSTATUS(status) == TEST_SKIPPED)
		return TEST_SKIPPED;
	return status ? TEST_FAILED : TEST_PASSED;
}

int main(int argc, char **argv)
{
	const char *pattern = argc == 3 && !strcmp(argv[1], "--filter") ? argv[2] : "*";
	unsigned int passed = 0, failed = 0;

	for (const struct test *test = tests; test; test = test->next) {
		enum test_outcome outcome;
		char name[256];

		if (!test->run)
			continue;
		snprintf(name, sizeof(name), "%s/%s", test->suite, test->name);
		if (fnmatch(pattern, name, FNM_EXTMATCH))
			continue;
		outcome = run(test);
		passed += outcome == TEST_PASSED;
		failed += outcome == TEST_FAILED;
		fprintf(stderr, "[%s] %s\n",
			outcome == TEST_PASSED	 ? "PASS"
			: outcome == TEST_FAILED ? "FAIL"
						 : "SKIP",
			name);
	}
	fprintf(stderr, "[====] Synthesis: Tested: %u | Passing: %u | Failing: %u\n",
		passed + failed, passed, failed);
	/* A pattern that has gone stale must not pass. */
	return failed || !passed;
}
