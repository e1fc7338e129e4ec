/* Fits the zeroblock plugin's model to the symbols that it has been shown. */
#ifndef TESTS_ZEROBLOCK_FIT_H
#define TESTS_ZEROBLOCK_FIT_H

#include <stdint.h>

/* From now on, keeps one symbol in so many. */
void fit_keep(uint32_t one_in);

/* Prints weights.c from its first definition on. */
void fit_print(void);

#endif
