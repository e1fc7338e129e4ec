/* What the supervisor, a job and a scanning worker say to each other (see message.h). It is
 * private: the three programs always come from one build.
 *
 * wavemend-job gets two sockets. On JOB_CONTROL_FD, from the supervisor:
 *   start     {kind, worker: path, sandbox: bool, memory: bytes that its worker may use,
 *              files: [{role, name}], profile: {key: text}, options: {key: text},
 *              data: {path: bytes}, origins: {key of the profile: "FILE:LINE"}}, with a
 *              descriptor for each file. The profile is the one that options.profile names, or
 *              else the default.
 *   swap      {options, data}, with `profile` and `origins` if the options name one. One at a time.
 *   modules   {}: the registry changed, so resolve every algorithm again.
 *   stop      {}: finish soon.
 * To the supervisor:
 *   started   {}: the options are good.
 *   swapped   {} or an error.
 *   status    {properties: {any of the bus's Job1 properties from State down}}
 *   uses      {modules: [name]}: the modules that the job runs now.
 *   notice    {level, message}
 *   fault     {algorithm, message}
 *   finished  {report} or an error; the job then exits.
 *
 * On JOB_REGISTRY_FD the job asks, and waits for a message of type "reply":
 *   resolve   {kind, name, revision: 0 for any} gives {module: name, generation, driver, name,
 *             revision} and the module's sealed copy, or an error that lists the valid names.
 *             No two copies that a supervisor makes have the same generation.
 *   recall    {key} gives {value}, or {} if none is kept.
 *   remember  {key, value} gives {}. The supervisor keeps a bounded number, for each user.
 *   reserve   {bytes} gives {}, or an error if the user's jobs together would pass their limit.
 *             It is what the job's pictures need, in place of the job's earlier claim.
 *
 * `wavemend-worker [--no-sandbox] --scan` gets WORKER_SOCKET_FD, and a module as
 * WORKER_MODULE_FD. It loads and self-tests the module, sends one message and exits:
 *   scanned   {algorithms: [{kind, name, driver, summary, priority, revision, offers: [trait],
 *             needs: [trait], parameters: [as on the bus]}]} or an error.
 * Plugin code has run in it by then, so none of this can be trusted.
 */
#ifndef BASE_PROTOCOL_H
#define BASE_PROTOCOL_H

#include "base/spawn.h"

#define JOB_CONTROL_FD	 (SPAWN_FIRST_FD)
#define JOB_REGISTRY_FD	 (SPAWN_FIRST_FD + 1)
#define WORKER_SOCKET_FD (SPAWN_FIRST_FD)
#define WORKER_MODULE_FD (SPAWN_FIRST_FD + 1)

#endif
