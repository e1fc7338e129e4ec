/* A small bitmap font for captions. */
#ifndef MEDIA_FONT_H
#define MEDIA_FONT_H

#include <stdbool.h>
#include <stdint.h>

/* Of a character's cell in dots, with the space between characters and room for descenders. */
#define FONT_WIDTH  6
#define FONT_HEIGHT 9

/* Whether the dot at (x, y) of this line of text is inked. Unknown characters are blank. */
bool font_dot(const char *text, uint32_t x, uint32_t y);

#endif
