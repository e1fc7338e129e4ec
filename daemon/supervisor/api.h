/* The objects of abi/org.wavemend.Daemon1.xml, and the signals that they send. */
#ifndef SUPERVISOR_API_H
#define SUPERVISOR_API_H

#include "supervisor/supervisor.h"

#define DAEMON_NAME	    "org.wavemend.Daemon1"
#define DAEMON_PATH	    "/org/wavemend/Daemon1"
#define JOB_INTERFACE	    "org.wavemend.Job1"
#define JOB_PATH	    DAEMON_PATH "/job"
#define ALGORITHM_INTERFACE "org.wavemend.Algorithm1"
#define ALGORITHM_PATH	    DAEMON_PATH "/algorithm"
#define BROKER_NAME	    "org.freedesktop.DBus"
#define BROKER_PATH	    "/org/freedesktop/DBus"

/* api-daemon.c. This and the other two of its name return 0 or a negative errno. */
int api_publish(struct supervisor *supervisor);
void api_default_profile_changed(const struct supervisor *supervisor);

/* api-job.c */
int api_publish_jobs(struct supervisor *supervisor);
void api_job_added(const struct job_process *job);
void api_job_update(struct job_process *job, json_t *properties);
void api_job_tell(const struct job_process *job, const char *signal, const char *topic,
		  const char *message);

void api_job_tuned(const struct job_process *job, const char *name);

/* Also announces that the object is going. `error` is NULL on success. */
void api_job_finished(const struct job_process *job, const struct error *error,
		      const json_t *report);

/* api-algorithm.c. The module is in the registry during both announcements. */
int api_publish_algorithms(struct supervisor *supervisor);
void api_module_added(const struct supervisor *supervisor, const struct module *module);
void api_module_leaving(const struct supervisor *supervisor, const struct module *module);

/* api-common.c */
const sd_bus_vtable *api_find_property(const sd_bus_vtable *vtable, const char *name);

/* Appends `properties[name]`, as the type that the vtable declares. */
int api_append_property(sd_bus_message *reply, const sd_bus_vtable *vtable, const char *name,
			const json_t *properties);

/* Turns an array of paths into what an sd-bus node enumerator hands back. */
int api_list_nodes(const json_t *paths, char ***nodes);

#endif
