/* The part of Criterion's interface that our tests use. Debian has no Criterion for armhf, and its
 * runner executes itself for each test, which qemu-user cannot follow. */
#ifndef TESTS_ARM_CRITERION_H
#define TESTS_ARM_CRITERION_H

#pragma GCC system_header

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A test, or with no `run` a suite's settings. */
struct test {
	const char *suite;
	const char *name;
	void (*run)(void);
	struct test *next;
	void (*init)(void);
	void (*fini)(void);
	double timeout;
	bool disabled;
};

enum test_outcome {
	TEST_PASSED,
	TEST_FAILED,
	TEST_SKIPPED = 77,
};

void test_register(struct test *test);
void test_fail(const char *file, int line, const char *condition, const char *format, ...)
	__attribute__((format(printf, 4, 5)));

/* Runs the test's `fini`. A failure so far overrides the outcome. */
_Noreturn void test_end(enum test_outcome outcome);

#define TEST_REGISTER(id, ...)                                       \
	__attribute__((constructor)) static void register_##id(void) \
	{                                                            \
		static struct test test = { __VA_ARGS__ };           \
		test_register(&test);                                \
	}

#define TestSuite(id, ...) TEST_REGISTER(id, .suite = #id, __VA_ARGS__) struct test

#define Test(group, id, ...)                                                                 \
	static void group##_##id##_run(void);                                                \
	TEST_REGISTER(group##_##id, .suite = #group, .name = #id, .run = group##_##id##_run, \
		      __VA_ARGS__)                                                           \
	static void group##_##id##_run(void)

#define TEST_CHECK(then, condition, ...)                                            \
	do {                                                                        \
		if (!(condition)) {                                                 \
			test_fail(__FILE__, __LINE__, #condition, " " __VA_ARGS__); \
			then;                                                       \
		}                                                                   \
	} while (0)

#define TEST_NEAR(a, b, epsilon) ((b) - (a) <= (epsilon) && (a) - (b) <= (epsilon))

#define cr_skip_test(...) test_end(TEST_SKIPPED)
#define cr_log_info(...)  (fprintf(stderr, __VA_ARGS__), fputc('\n', stderr))

#define cr_assert(condition, ...) TEST_CHECK(test_end(TEST_FAILED), condition, __VA_ARGS__)
#define cr_expect(condition, ...) TEST_CHECK(, condition, __VA_ARGS__)
#define cr_assert_fail(...)	  cr_assert(false, __VA_ARGS__)

#define cr_assert_not(a, ...)		       cr_assert(!(a), __VA_ARGS__)
#define cr_assert_null(a, ...)		       cr_assert((a) == NULL, __VA_ARGS__)
#define cr_assert_not_null(a, ...)	       cr_assert((a) != NULL, __VA_ARGS__)
#define cr_assert_eq(a, b, ...)		       cr_assert((a) == (b), __VA_ARGS__)
#define cr_assert_neq(a, b, ...)	       cr_assert((a) != (b), __VA_ARGS__)
#define cr_assert_lt(a, b, ...)		       cr_assert((a) < (b), __VA_ARGS__)
#define cr_assert_leq(a, b, ...)	       cr_assert((a) <= (b), __VA_ARGS__)
#define cr_assert_gt(a, b, ...)		       cr_assert((a) > (b), __VA_ARGS__)
#define cr_assert_geq(a, b, ...)	       cr_assert((a) >= (b), __VA_ARGS__)
#define cr_assert_float_eq(a, b, epsilon, ...) cr_assert(TEST_NEAR(a, b, epsilon), __VA_ARGS__)
#define cr_assert_arr_eq(a, b, size, ...)      cr_assert(memcmp(a, b, size) == 0, __VA_ARGS__)
#define cr_assert_arr_neq(a, b, size, ...)     cr_assert(memcmp(a, b, size) != 0, __VA_ARGS__)
#define cr_assert_str_eq(a, b, ...)	       cr_assert(strcmp(a, b) == 0, __VA_ARGS__)
#define cr_assert_str_neq(a, b, ...)	       cr_assert(strcmp(a, b) != 0, __VA_ARGS__)
#define cr_assert_str_empty(a, ...)	       cr_assert(!*(a), __VA_ARGS__)

#define cr_expect_not(a, ...)		       cr_expect(!(a), __VA_ARGS__)
#define cr_expect_null(a, ...)		       cr_expect((a) == NULL, __VA_ARGS__)
#define cr_expect_not_null(a, ...)	       cr_expect((a) != NULL, __VA_ARGS__)
#define cr_expect_eq(a, b, ...)		       cr_expect((a) == (b), __VA_ARGS__)
#define cr_expect_neq(a, b, ...)	       cr_expect((a) != (b), __VA_ARGS__)
#define cr_expect_lt(a, b, ...)		       cr_expect((a) < (b), __VA_ARGS__)
#define cr_expect_leq(a, b, ...)	       cr_expect((a) <= (b), __VA_ARGS__)
#define cr_expect_gt(a, b, ...)		       cr_expect((a) > (b), __VA_ARGS__)
#define cr_expect_geq(a, b, ...)	       cr_expect((a) >= (b), __VA_ARGS__)
#define cr_expect_float_eq(a, b, epsilon, ...) cr_expect(TEST_NEAR(a, b, epsilon), __VA_ARGS__)
#define cr_expect_arr_eq(a, b, size, ...)      cr_expect(memcmp(a, b, size) == 0, __VA_ARGS__)
#define cr_expect_arr_neq(a, b, size, ...)     cr_expect(memcmp(a, b, size) != 0, __VA_ARGS__)
#define cr_expect_str_eq(a, b, ...)	       cr_expect(strcmp(a, b) == 0, __VA_ARGS__)
#define cr_expect_str_neq(a, b, ...)	       cr_expect(strcmp(a, b) != 0, __VA_ARGS__)
#define cr_expect_str_empty(a, ...)	       cr_expect(!*(a), __VA_ARGS__)

#endif
