/* What the supervisor, a job and a scanning worker say to each other (see message.h). It is
 * private: the three programs always come from one build.
 *
 * wavemend-job gets three sockets. On JOB_CONTROL_FD, from the supervisor:
 *   start     {kind, worker: path, sandbox: bool, memory: bytes that its worker may use,
 *              files: [{role, name}], profile: {key: text}, options: {key: text},
 *              data: {path: bytes}, origins: {key of the profile: "FILE:LINE"}}, with a
 *              descriptor for each file. The profile is the one that options.profile names, or
 *              else the default; and then `payload_profile` and `payload_origins` are those to
 *              use in its place if the input proves to be a payload.
 *   swap      {options, data}, with `profile` and `origins` if the options name one. One at a time.
 *   tune      {name, options}, with the descriptor of a new input. It takes its turn among swaps.
 *   modules   {}: the registry changed, so resolve every algorithm again.
 *   stop      {}: finish soon.
 * To the supervisor:
 *   started   {}: the options are good.
 *   swapped   {} or an error, in answer to a swap or a tune.
 *   tuned     {name}: the first picture from that input is out. It follows the tune's answer.
 *   tune-failed  {name, message}: that input cannot be read, or is no stream.
 *   status    {properties: {any of the bus's Job1 properties from State down}}
 *   uses      {modules: [name]}: the modules that the job runs now.
 *   notice    {level, message}
 *   fault     {algorithm, message}
 *   unanswered  {}: the job gave up waiting for a reply, so it wants a `modules`.
 *   finished  {report} or an error; the job then exits.
 *
 * On JOB_REGISTRY_FD the job asks, and waits for a message of type "reply":
 *   resolve   {kind, name, revision: 0 for any} gives {module: name, generation, driver, name,
 *             revision} and the module's sealed copy, or an error that lists the valid names.
 *             No two copies that a supervisor makes have the same generation.
 *   drivers   {kind, name, revision} gives {drivers: [every one that has all three]}.
 *   recall    {key} gives {value}, or {} if none is kept.
 *   remember  {key, value} gives {}. The supervisor keeps a bounded number, for each user.
 * JOB_CLAIM_FD is served alike, so that a thread can wait there without holding the others up:
 *   reserve   {bytes} gives {room: the most that it could have had}, or an error if the user's
 *             jobs together would pass their limit. It replaces the job's earlier claim.
 *
 * `wavemend-worker [--no-sandbox] [--hasty] --scan` gets WORKER_SOCKET_FD, and a module as
 * WORKER_MODULE_FD. It loads and self-tests the module, sends one message and exits:
 *   scanned   {algorithms: [{kind, name, driver, summary, priority, revision, offers: [trait],
 *             needs: [trait], parameters: [as on the bus]}], skipped: [{kind: "" if unknown, name,
 *             driver, reason}]} or an error.
 * Plugin code has run in it by then, so none of this can be trusted. A hasty scan leaves the
 * self-tests of algorithms with WM_EXTENSION_SLOW_START to the workers that use them.
 *
 * `wavemend-worker [--no-sandbox] --threads N` serves a job on WORKER_SOCKET_FD, and keeps a struct
 * whereabouts in WORKER_SHARED_FD. It answers each request with "done", which may be an error,
 * and may send log {level, message} at any time. A tag stands for a stage in the whereabouts.
 *   load       {generation, tag}, with a module.
 *   configure  {role, stages: [{kind, generation, driver, tag, params: text, values: [[index,
 *              value]] from a header}], data, frame_size, joint, measured: [rate]} gives
 *              {specs: [text], soft, noisy, uncalibrated}. An encoder's channels are its design.
 *   survey     {} gives {algorithms: [{kind, name, driver, revision}], skipped: as above} of the
 *              first module loaded.
 *   audit      {rule, subject: {generation, kind, driver}, peer: the same, or absent} gives
 *              {applies}, or an error that says how the rule was broken.
 *   calibrate  {} gives {measured}.
 *   check, encode, damage, decode  {count}, with the tasks (pipeline/task.h), the input and the
 *              output in shared memory, and for retransmission the group as it was sent. An
 *              encoder's third buffer has the packed payloads.
 *   cut, pack, unpack  {count: 1}, with a payload_task, the input, the output and the plugin's
 *              memory in shared memory.
 */
#ifndef BASE_PROTOCOL_H
#define BASE_PROTOCOL_H

#include <stdatomic.h>

#include "base/message.h"
#include "base/spawn.h"

#define JOB_CONTROL_FD	 (SPAWN_FIRST_FD)
#define JOB_REGISTRY_FD	 (SPAWN_FIRST_FD + 1)
#define JOB_CLAIM_FD	 (SPAWN_FIRST_FD + 2)
#define WORKER_SOCKET_FD (SPAWN_FIRST_FD)
#define WORKER_MODULE_FD (SPAWN_FIRST_FD + 1)
#define WORKER_SHARED_FD (SPAWN_FIRST_FD + 1)

/* Of a `start` message, which needs a descriptor for itself if it is long. */
#define JOB_MAX_FILES (MESSAGE_MAX_FDS - 1)

/* A worker keeps a buffer mapped for this many requests after the last that used it. */
#define VIEWS_KEPT 4

/* A worker holds one set of instances for each role. */
enum role {
	ROLE_ENCODER,
	ROLE_DECODER,
	ROLE_CHANNEL,
	ROLE_PARAMETERS, /* algorithms alone: to check or print their parameters, or to cut */
	ROLE_COUNT,
};

/* The tags of the two drivers in an "audit". */
#define AUDIT_TAG      1
#define AUDIT_PEER_TAG 2

#define ROLE_MAX_STAGES 16
#define MAX_THREADS	64

/* Where a process shows which plugin it is in, for whoever has to explain its death. */
struct whereabouts {
	atomic_uint tag;   /* of the running instance; 0 between calls */
	atomic_uint calls; /* rises as each one starts or ends */
};

#endif
