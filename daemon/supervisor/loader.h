/* Adds, replaces and removes the registry's modules. */
#ifndef SUPERVISOR_LOADER_H
#define SUPERVISOR_LOADER_H

#include "supervisor/supervisor.h"

/* Makes these the plugin folders, and starts scanning the modules of those that were not. */
void loader_set_folders(struct supervisor *supervisor, json_t *folders);

/* `word` is the bus method's argument. If one of these succeeds, it answers `call`, now or once
 * the module has been scanned. */
int loader_load(struct supervisor *supervisor, const char *word, sd_bus_message *call,
		struct error *error);
int loader_reload(struct supervisor *supervisor, const char *word, sd_bus_message *call,
		  struct error *error);
int loader_unload(struct supervisor *supervisor, const char *word, sd_bus_message *call,
		  struct error *error);

/* Frees every module, unannounced. */
void loader_release(struct supervisor *supervisor);

#endif
