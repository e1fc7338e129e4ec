/* Runs simple shell commands and measures them. A command that fails ends the subject. */
#ifndef BENCH_PROCESS_H
#define BENCH_PROCESS_H

#include <stdio.h>
#include <sys/types.h>

/* Takes the commands' standard error, in the current folder. */
#define COMMAND_LOG "log"

/* Starts a program that is sent SIGTERM when the subject ends. Its output is dropped. */
pid_t command_start(const char *command);

/* Returns the seconds that it took on the clock. */
double command_run(const char *command);

/* For reading a command's output. */
FILE *command_open(const char *command);
void command_close(FILE *output);

/* Of a command and every process under it. */
struct usage {
	double seconds;
	double cpu_seconds; /* user and system */
	double peak_mb;
};

/* The median of each figure over REPEATS runs. Nothing else that was started may be running. */
struct usage command_measure(const char *command);

/* In turns, so that a change in the machine's speed falls on all. */
void commands_measure(const char *const *commands, size_t count, struct usage *usage);

/* A number in /proc/PID/status, by its key and colon; 0 if the process has gone. */
double process_status(pid_t pid, const char *key);

/* Of a running process and all those under it: what is resident now, and the time so far. */
double process_memory_mb(pid_t pid);
double process_cpu_seconds(pid_t pid);

#define MB_PER_KIB (1024 / 1e6)

#endif
