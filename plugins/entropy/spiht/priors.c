/* The weights with which every substream starts. */
#include "model.h"

const int8_t spiht_priors[WEIGHT_COUNT] = { 0 };
