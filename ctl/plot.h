/* Draws curves as SVG or PNG, through gnuplot. All text is taken literally. */
#ifndef CTL_PLOT_H
#define CTL_PLOT_H

#include "ctl/files.h"

#define PLOT_EMPTY ((struct plot){ .file = FILE_CLOSED })
#define AUTO_PLOT  CLEANUP(plot_close)

struct plot {
	/* For the caller to set. Each may be NULL. */
	const char *title;
	const char *x_label;
	const char *y_label;
	const json_t *x_names; /* strings that stand for x = 0, 1, 2 and so on */
	bool x_logarithmic;

	struct file file;
	const char *terminal;
	json_t *curves; /* by label: [[x, y, margin]] */
};

/* Checks the file and gnuplot, so that neither fails only after long work. The file is none of
 * the `inputs`. */
int plot_open(struct plot *plot, const char *path, const char *const *inputs, size_t input_count,
	      struct error *error);

/* Extends the curve with this label, or starts it. A `margin` above 0 draws an error bar. */
void plot_add(struct plot *plot, const char *label, double x, double y, double margin);

/* The file appears whole, or not at all. */
int plot_draw(struct plot *plot, struct error *error);
void plot_close(struct plot *plot);

#endif
