/* A shared library that is not a module. */
#include <wavemend/base.h>

WM_EXPORT const int something_else = 1;
