/* A private copy of a module, which is the only kind that a sandboxed worker can load. */
#ifndef BASE_MODULE_FILE_H
#define BASE_MODULE_FILE_H

#include "base/error.h"

#define MODULE_SUFFIX ".so"

/* Returns a sealed memfd with the contents of an open file. */
int module_file_copy(int fd, struct error *error);

#endif
