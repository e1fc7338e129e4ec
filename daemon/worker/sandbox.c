/* Landlock decides which files can be opened, and seccomp which system calls can be made. */
#include "worker/sandbox.h"

#include <fcntl.h>
#include <linux/capability.h>
#include <linux/landlock.h>
#include <sched.h>
#include <seccomp.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include "base/util.h"

#ifdef WM_SANITIZED
#define CAN_BOUND_MEMORY 0
#else
#define CAN_BOUND_MEMORY 1
#endif

/* Every right that the first Landlock ABI has. The calls behind later ones are not allowed. */
#define ALL_FILE_RIGHTS ((LANDLOCK_ACCESS_FS_MAKE_SYM << 1) - 1)

/* Landlock does not govern O_PATH, nor writing to a memfd that is opened again through /proc. */
#define READING_FLAGS_MASK (O_ACCMODE | O_CREAT | O_TRUNC | O_PATH)

/* Of clone()'s flags these must be set, and the others in the mask clear. */
#define THREAD_FLAGS (CLONE_THREAD | CLONE_VM | CLONE_SIGHAND | CLONE_FILES)
#define THREAD_FLAGS_MASK                                                             \
	(THREAD_FLAGS | CLONE_NEWNS | CLONE_NEWCGROUP | CLONE_NEWUTS | CLONE_NEWIPC | \
	 CLONE_NEWUSER | CLONE_NEWPID | CLONE_NEWNET)

static const char *const readable_paths[] = {
	"/etc/ld.so.cache", "/lib",	  "/lib32",	    "/lib64",		"/usr/lib",
	"/usr/lib32",	    "/usr/lib64", "/usr/local/lib", "/usr/local/lib64",
};

/* libseccomp passes over those that an architecture lacks. */
static const int allowed_calls[] = {
	/* Memory. */
	SCMP_SYS(brk), SCMP_SYS(mmap), SCMP_SYS(mmap2), SCMP_SYS(munmap), SCMP_SYS(mremap),
	SCMP_SYS(mprotect), SCMP_SYS(madvise),
	/* Threads and time. */
	SCMP_SYS(futex), SCMP_SYS(futex_time64), SCMP_SYS(set_robust_list), SCMP_SYS(rseq),
	SCMP_SYS(sched_yield), SCMP_SYS(sched_getaffinity), SCMP_SYS(getcpu), SCMP_SYS(exit),
	SCMP_SYS(exit_group), SCMP_SYS(clock_gettime), SCMP_SYS(clock_gettime64),
	SCMP_SYS(clock_getres), SCMP_SYS(gettimeofday), SCMP_SYS(nanosleep),
	SCMP_SYS(clock_nanosleep), SCMP_SYS(clock_nanosleep_time64), SCMP_SYS(pause),
	/* Its own signals. */
	SCMP_SYS(rt_sigaction), SCMP_SYS(rt_sigprocmask), SCMP_SYS(rt_sigreturn),
	SCMP_SYS(sigreturn), SCMP_SYS(sigaltstack), SCMP_SYS(restart_syscall),
	/* Descriptors that it has. The C library's fstat() is one of the last two. */
	SCMP_SYS(read), SCMP_SYS(pread64), SCMP_SYS(write), SCMP_SYS(writev), SCMP_SYS(lseek),
	SCMP_SYS(_llseek), SCMP_SYS(close), SCMP_SYS(sendmsg), SCMP_SYS(recvmsg), SCMP_SYS(poll),
	SCMP_SYS(ppoll), SCMP_SYS(fstat), SCMP_SYS(fstat64), SCMP_SYS(newfstatat), SCMP_SYS(statx),
	/* Questions about itself and the machine. */
	SCMP_SYS(getpid), SCMP_SYS(gettid), SCMP_SYS(getuid), SCMP_SYS(geteuid), SCMP_SYS(getgid),
	SCMP_SYS(getegid), SCMP_SYS(getrusage), SCMP_SYS(getrlimit), SCMP_SYS(ugetrlimit),
	SCMP_SYS(getrandom), SCMP_SYS(sysinfo), SCMP_SYS(uname)
};

/* Libraries try these in good faith, and cope when they fail. */
static const struct {
	int call;
	int code;
} refused_calls[] = {
	{ SCMP_SYS(clone3), ENOSYS }, /* its flags are out of a filter's sight; clone() follows */
	{ SCMP_SYS(openat2), ENOSYS },	    { SCMP_SYS(open), EACCES },
	{ SCMP_SYS(creat), EACCES },	    { SCMP_SYS(stat), EACCES },
	{ SCMP_SYS(lstat), EACCES },	    { SCMP_SYS(statfs), EACCES },
	{ SCMP_SYS(access), EACCES },	    { SCMP_SYS(faccessat), EACCES },
	{ SCMP_SYS(faccessat2), EACCES },   { SCMP_SYS(readlink), EACCES },
	{ SCMP_SYS(readlinkat), EACCES },   { SCMP_SYS(getcwd), EACCES },
	{ SCMP_SYS(ioctl), ENOTTY },	    { SCMP_SYS(memfd_create), EPERM },
	{ SCMP_SYS(prctl), EPERM },	    { SCMP_SYS(setrlimit), EPERM },
	{ SCMP_SYS(get_mempolicy), EPERM },
};

/* Not F_SETOWN and its kin, which send signals. */
static const int allowed_fcntls[] = { F_GETFD, F_SETFD, F_GETFL, F_GET_SEALS, F_DUPFD_CLOEXEC };

static int lower_limit(int resource, uint64_t value)
{
	struct rlimit limit;

	if (getrlimit(resource, &limit) < 0)
		return -1;
	limit.rlim_cur = limit.rlim_max = MIN(limit.rlim_cur, value);
	return setrlimit(resource, &limit);
}

int sandbox_limit_memory(uint64_t bytes, struct error *error)
{
	if (lower_limit(RLIMIT_CORE, 0) < 0 ||
	    (CAN_BOUND_MEMORY && lower_limit(RLIMIT_AS, bytes) < 0))
		return fail(error, ERROR_FAILED, "cannot limit the worker's memory: %m");
	return 0;
}

/* Standard error may be the user's terminal or log, and even a pipe's writing end can be opened
 * again for reading. */
static int detach_standard_streams(void)
{
	const int null = open("/dev/null", O_RDWR | O_CLOEXEC);
	int r = null;

	for (int fd = STDIN_FILENO; r >= 0 && fd <= STDERR_FILENO; fd++)
		r = dup2(null, fd);
	if (null > STDERR_FILENO)
		close(null);
	return r;
}

static int drop_privileges(struct error *error)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = { 0 };

	/* Writing to a memfd would take memory that RLIMIT_AS does not count. */
	if (detach_standard_streams() < 0 || lower_limit(RLIMIT_FSIZE, 0) < 0 ||
	    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) < 0 || syscall(SYS_capset, &header, none) < 0)
		return fail(error, ERROR_FAILED, "the sandbox cannot drop privileges: %m");
	return 0;
}

static int allow_reading(int ruleset, const char *path)
{
	AUTO_CLOSE int fd = open(path, O_PATH | O_CLOEXEC);
	const struct landlock_path_beneath_attr rule = { LANDLOCK_ACCESS_FS_READ_FILE, fd };

	if (fd < 0)
		return 0; /* no system has them all */
	return (int)syscall(SYS_landlock_add_rule, ruleset, LANDLOCK_RULE_PATH_BENEATH, &rule, 0);
}

static int restrict_files(struct error *error)
{
	const struct landlock_ruleset_attr rights = { .handled_access_fs = ALL_FILE_RIGHTS };
	AUTO_CLOSE int ruleset =
		(int)syscall(SYS_landlock_create_ruleset, &rights, sizeof(rights), 0);

	if (ruleset < 0)
		return fail(
			error, ERROR_FAILED,
			"the sandbox needs Landlock, which this kernel does not offer (%m); use "
			"Linux 5.13 or later with landlock in its lsm= list, or trust every "
			"plugin and give --no-sandbox");
	for (size_t i = 0; i < ARRAY_SIZE(readable_paths); i++)
		if (allow_reading(ruleset, readable_paths[i]) < 0)
			return fail(error, ERROR_FAILED, "Landlock cannot allow %s: %m",
				    readable_paths[i]);
	if (syscall(SYS_landlock_restrict_self, ruleset, 0) < 0)
		return fail(error, ERROR_FAILED, "Landlock cannot be enforced: %m");
	return 0;
}

static int allow_if(scmp_filter_ctx filter, int call, struct scmp_arg_cmp condition)
{
	return seccomp_rule_add(filter, SCMP_ACT_ALLOW, call, 1, condition);
}

static int refuse_if(scmp_filter_ctx filter, int call, int code, struct scmp_arg_cmp condition)
{
	return seccomp_rule_add(filter, SCMP_ACT_ERRNO(code), call, 1, condition);
}

/* Each of these returns 0 only if every rule was added. */
static int add_plain_rules(scmp_filter_ctx filter)
{
	int r = 0;

	for (size_t i = 0; i < ARRAY_SIZE(allowed_calls); i++)
		r |= seccomp_rule_add(filter, SCMP_ACT_ALLOW, allowed_calls[i], 0);
	for (size_t i = 0; i < ARRAY_SIZE(refused_calls); i++)
		r |= seccomp_rule_add(filter, SCMP_ACT_ERRNO(refused_calls[i].code),
				      refused_calls[i].call, 0);
	return r;
}

static int add_file_rules(scmp_filter_ctx filter)
{
	int r = allow_if(filter, SCMP_SYS(openat),
			 SCMP_A2(SCMP_CMP_MASKED_EQ, READING_FLAGS_MASK, 0));

	for (uint32_t flag = 1; flag <= READING_FLAGS_MASK; flag <<= 1)
		if (flag & READING_FLAGS_MASK)
			r |= refuse_if(filter, SCMP_SYS(openat), EACCES,
				       SCMP_A2(SCMP_CMP_MASKED_EQ, flag, flag));
	for (size_t i = 0; i < ARRAY_SIZE(allowed_fcntls); i++) {
		r |= allow_if(filter, SCMP_SYS(fcntl), SCMP_A1(SCMP_CMP_EQ, allowed_fcntls[i], 0));
		r |= allow_if(filter, SCMP_SYS(fcntl64),
			      SCMP_A1(SCMP_CMP_EQ, allowed_fcntls[i], 0));
	}
	return r;
}

static int add_process_rules(scmp_filter_ctx filter)
{
	const struct scmp_arg_cmp itself = SCMP_A0(SCMP_CMP_EQ, getpid(), 0);
	int r = 0;

	r |= allow_if(filter, SCMP_SYS(clone),
		      SCMP_A0(SCMP_CMP_MASKED_EQ, THREAD_FLAGS_MASK, THREAD_FLAGS));
	r |= allow_if(filter, SCMP_SYS(tgkill), itself);
	r |= allow_if(filter, SCMP_SYS(kill), itself);
	r |= allow_if(filter, SCMP_SYS(prlimit64), SCMP_A2(SCMP_CMP_EQ, 0, 0));
	r |= refuse_if(filter, SCMP_SYS(prlimit64), EPERM, SCMP_A2(SCMP_CMP_NE, 0, 0));
	return r;
}

static int restrict_calls(struct error *error)
{
	scmp_filter_ctx filter = seccomp_init(SCMP_ACT_KILL_PROCESS);
	int r = -EINVAL;

	if (!filter)
		return fail(error, ERROR_FAILED, "the sandbox needs seccomp filters");
	if (!seccomp_attr_set(filter, SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_KILL_PROCESS) &&
	    !add_plain_rules(filter) && !add_file_rules(filter) && !add_process_rules(filter))
		r = seccomp_load(filter);
	seccomp_release(filter);
	if (r < 0)
		return fail(error, ERROR_FAILED, "the sandbox's seccomp filter was refused: %s",
			    strerror(-r));
	return 0;
}

int sandbox_enter(struct error *error)
{
	int r = drop_privileges(error);

	if (r >= 0)
		r = restrict_files(error);
	return r < 0 ? r : restrict_calls(error);
}
