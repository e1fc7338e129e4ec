/* Linear combinations of lanes over GF(256), on ISA-L's kernels. */
#include "field.h"

#include <isa-l/erasure_code.h>
#include <string.h>

#include "common/common.h"

/* ISA-L makes this many targets in one pass. Their tables are laid out just before it, and so
 * stay in the first-level cache. */
#define BATCH 6

/* ISA-L gives up on vectors for anything shorter. */
#define VECTOR_SIZE 32

void field_init(struct field *field, uint32_t cpu)
{
	uint8_t element = 1;

	field->cpu = cpu;
	field->log[0] = 0;
	for (uint32_t log = 0; log < FIELD_ORDER; log++) {
		field->log[element] = log;
		for (uint32_t turn = 0; turn < 3; turn++)
			gf_vect_mul_init(element, field->products[turn * FIELD_ORDER + log]);
		element = gf_mul(element, 2);
	}
}

#if HAVE_X86
#define AVX512_BYTES 64 /* that kernel leaves anything shorter to plain C */

/* ISA-L has it if its assembler could, but its header never says so. */
extern __typeof__(ec_encode_data_base) ec_encode_data_avx512
	__attribute__((weak, visibility("default")));
#endif

/* On x86 the kernel is named, since ISA-L's own choice knows nothing of the host's cap and, from
 * version 2.31, may want tables of another form. */
static void run_kernel(uint32_t cpu, uint32_t size, uint32_t source_count, uint32_t target_count,
		       uint8_t *tables, uint8_t **sources, uint8_t **targets)
{
	__typeof__(ec_encode_data_base) *kernel = ec_encode_data_base;

#if HAVE_X86
	if (cpu & WM_CPU_AVX512 && size >= AVX512_BYTES && ec_encode_data_avx512)
		kernel = ec_encode_data_avx512;
	else if (cpu & WM_CPU_AVX2)
		kernel = ec_encode_data_avx2;
	else if (cpu & WM_CPU_SSE42)
		kernel = ec_encode_data_sse;
#else
	if (cpu)
		kernel = ec_encode_data;
#endif
	kernel(size, source_count, target_count, tables, sources, targets);
}

static void combine(const struct field *field, const struct lane_set *sources, uint8_t **from,
		    const struct lane_set *targets, uint8_t **to, uint32_t size)
{
	_Alignas(PRODUCT_TABLE_SIZE) uint8_t tables[BATCH * FIELD_ORDER][PRODUCT_TABLE_SIZE];

	for (uint32_t first = 0; first < targets->count; first += BATCH) {
		const uint32_t count = MIN(BATCH, targets->count - first);
		uint32_t filled = 0;

		for (uint32_t t = first; t < first + count; t++) {
			const uint32_t base = 2 * FIELD_ORDER - targets->log_scale[t];
			const uint8_t point = targets->point[t];

			for (uint32_t s = 0; s < sources->count; s++) {
				const uint32_t log = base + sources->log_scale[s] -
						     field->log[sources->point[s] ^ point];

				memcpy(tables[filled++], field->products[log], PRODUCT_TABLE_SIZE);
			}
		}
		run_kernel(field->cpu, size, sources->count, count, tables[0], from, to + first);
	}
}

/* Pads each lane to a whole vector. */
static void combine_short(const struct field *field, const struct lane_set *sources,
			  const struct lane_set *targets, uint32_t size)
{
	uint8_t padded[FIELD_ORDER][VECTOR_SIZE] = { { 0 } };
	uint8_t *lanes[FIELD_ORDER];

	for (uint32_t i = 0; i < sources->count + targets->count; i++)
		lanes[i] = padded[i];
	for (uint32_t s = 0; s < sources->count; s++)
		memcpy(padded[s], sources->bytes[s], size);
	combine(field, sources, lanes, targets, lanes + sources->count, VECTOR_SIZE);
	for (uint32_t t = 0; t < targets->count; t++)
		memcpy(targets->bytes[t], padded[sources->count + t], size);
}

void field_combine(const struct field *field, const struct lane_set *sources,
		   const struct lane_set *targets, uint32_t size)
{
	if (!sources->count) {
		for (uint32_t t = 0; t < targets->count; t++)
			memset(targets->bytes[t], 0, size);
	} else if (field->cpu && size < VECTOR_SIZE) {
		combine_short(field, sources, targets, size);
	} else {
		combine(field, sources, (uint8_t **)sources->bytes, targets,
			(uint8_t **)targets->bytes, size);
	}
}
