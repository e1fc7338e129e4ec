/* The checks of the FEC plugins' packets and of the link's headers. A run of zeros, which a lost
 * frame leaves, fails both lengths. */
#ifndef COMMON_CRC_H
#define COMMON_CRC_H

#include "common/common.h"

/* The 16-bit polynomial has order 257: past this many bytes it misses some pairs of errors. */
#define CRC16_MAX_SIZE 30

struct crc {
	uint32_t size; /* of the check, in bytes */
	uint32_t start;
	uint32_t finish;
	bool hardware;
	uint32_t table[8][256]; /* [k][b]: what byte b leaves in the register k bytes later */
};

/* `bits` is 0 for no check, 16 for Cho and Pearlman's polynomial or 32 for CRC-32C. `cpu` holds
 * the WM_CPU_* levels that may be used. Takes a few microseconds. */
void crc_init(struct crc *crc, uint32_t bits, uint32_t cpu);

/* The check, with the byte that is sent first as its lowest. */
uint32_t crc_compute(const struct crc *crc, const uint8_t *data, size_t size);

/* Writes the check of `size` bytes straight after them. */
void crc_append(const struct crc *crc, uint8_t *data, size_t size);

/* Whether `size` bytes are followed by their check. */
bool crc_verify(const struct crc *crc, const uint8_t *data, size_t size);

#endif
