/* How one stream of Football at 1.0 bit/pixel fares as more of its link frames are lost. */
#ifndef TESTS_SYSTEM_SOFTENING_H
#define TESTS_SYSTEM_SOFTENING_H

/* Losses of 0, 10, ... 60%. */
#define LOSS_STEPS 7

/* The mean PSNR over 20 seeds must reach its floor at each step, and fall with every step past the
 * 10% that the profiles' design hides. */
void check_softening(const char *profile, const double floors[LOSS_STEPS]);

#endif
