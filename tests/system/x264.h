/* A profile beside x264 itself, on a clean link and at the same size. */
#ifndef TESTS_SYSTEM_X264_H
#define TESTS_SYSTEM_X264_H

/* Floors under the profile's luma PSNR less x264's, in dB. They leave about 0.1 dB for another
 * build of x264. */
struct x264_lead {
	const char *clip; /* of the footage; NULL ends a list */
	double at_crf_30;
	double at_crf_22; /* tried only by `make check-long` */
};

void check_leads_over_x264(const char *profile, const char *preset, const struct x264_lead *leads);

#endif
