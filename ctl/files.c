/* Opens inputs, and outputs that appear whole or not at all. */
#include "ctl/files.h"

#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <sys/random.h>
#include <sys/stat.h>

#include "base/io.h"

#define OPEN_FLAGS  (O_CLOEXEC | O_NOCTTY)
#define MAX_LINKS   40 /* as in the kernel */
#define DESCRIPTORS "/proc/self/fd"

/* The length of the "srt" in "srt://...", or 0. */
static int scheme_length(const char *path)
{
	const size_t length = strcspn(path, ":/");

	return strncmp(path + length, "://", 3) ? 0 : (int)length;
}

static int fail_file(const struct file *file, struct error *error)
{
	if (errno == ENOENT && scheme_length(file->name))
		return fail(
			error, ERROR_OPTION,
			"%s: %.*s:// is not supported; a link is udp://HOST:PORT, a file or a pipe",
			file->name, scheme_length(file->name), file->name);
	if (errno == ENOENT && path_is_host_and_port(file->name))
		return fail(error, ERROR_IO, "%s: %m; an address is written udp://HOST:PORT",
			    file->name);
	return fail(error, ERROR_IO, "%s: %m", file->name);
}

static bool same_file(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_open_as(int fd, const struct stat *status)
{
	struct stat own;

	return !fstat(fd, &own) && same_file(&own, status);
}

int file_open_input(struct file *file, const char *path, struct error *error)
{
	const bool standard = !strcmp(path, "-");
	struct stat status;

	*file = (struct file){ .name = standard ? STANDARD_INPUT_NAME : path,
			       .standard = standard };
	file->fd = standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
			    : open(path, O_RDONLY | OPEN_FLAGS);
	if (file->fd < 0 || fstat(file->fd, &status) < 0)
		return fail_file(file, error);
	if (S_ISDIR(status.st_mode))
		return fail(error, ERROR_IO, "%s: %s", file->name, strerror(EISDIR));
	if (standard && isatty(file->fd))
		return fail(error, ERROR_OPTION,
			    "standard input is a terminal; name a file, or pipe one in");
	return 0;
}

/* `name` in the folder that holds `path`. */
static char *path_beside(const char *path, const char *name)
{
	const char *slash = strrchr(path, '/');
	char *joined;

	if (asprintf(&joined, "%.*s%s", slash ? (int)(slash + 1 - path) : 0, path, name) < 0)
		return NULL;
	return joined;
}

/* Where writing to `path` would land. Unlike realpath(), it follows a dangling link. */
static char *follow_links(const char *path)
{
	char *at = strdup(path);

	for (int links = 0; at && links < MAX_LINKS; links++) {
		char link[PATH_MAX] = "";
		AUTO_FREE char *previous = NULL;

		if (readlink(at, link, sizeof(link) - 1) < 0)
			break;
		previous = at;
		at = link[0] == '/' ? strdup(link) : path_beside(previous, link);
	}
	return at;
}

/* The same, spelt in the one way that lets two of them be compared. */
static char *resolve_target(const char *path)
{
	AUTO_FREE char *followed = follow_links(path);
	AUTO_FREE char *folder = followed ? path_beside(followed, ".") : NULL;
	AUTO_FREE char *real = folder ? realpath(folder, NULL) : NULL;
	char *target;

	return real && asprintf(&target, "%s/%s", real, basename(followed)) >= 0 ? target : NULL;
}

static char *temporary_beside(const char *target)
{
	uint64_t random;
	char name[32];

	if (getrandom(&random, sizeof(random), 0) < 0)
		return NULL;
	snprintf(name, sizeof(name), ".wavemend-%016" PRIx64, random);
	return path_beside(target, name);
}

/* A file with no name leaves nothing behind, however we die. Not every file system has them. */
static int create_hidden(struct file *file)
{
	AUTO_FREE char *folder = path_beside(file->target, ".");
	AUTO_FREE char *temporary = temporary_beside(file->target);

	if (!folder || !temporary)
		return -1;
	if (!access(DESCRIPTORS, X_OK))
		file->fd = open(folder, O_TMPFILE | O_WRONLY | OPEN_FLAGS, 0666);
	if (file->fd >= 0)
		return 0;
	file->fd = open(temporary, O_CREAT | O_EXCL | O_WRONLY | OPEN_FLAGS, 0666);
	if (file->fd < 0)
		return -1;
	file->temporary = TAKE(temporary, NULL);
	return 0;
}

/* `old` describes the file that it will replace, or is NULL. */
static int open_replacement(struct file *file, const struct stat *old, struct error *error)
{
	if (old && access(file->name, W_OK) < 0)
		return fail_file(file, error);
	file->target = resolve_target(file->name);
	if (!file->target)
		return fail_file(file, error);
	if (create_hidden(file) < 0)
		return fail(error, ERROR_IO, "%s: cannot create a file in its folder: %m",
			    file->name);
	if (!old)
		return 0;
	/* Only root can keep another's ownership, and some file systems have no modes. */
	if (fchown(file->fd, old->st_uid, old->st_gid) < 0 && errno == EDQUOT)
		return fail_file(file, error);
	fchmod(file->fd, old->st_mode & ACCESSPERMS);
	return 0;
}

static int open_standard_output(struct file *file, struct error *error)
{
	file->standard = true;
	if (isatty(STDOUT_FILENO))
		return fail(error, ERROR_OPTION,
			    "standard output is a terminal; name a file, or pipe it to a program");
	file->fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
	return file->fd < 0 ? fail_file(file, error) : 0;
}

static int refuse_overlap(const struct file *file, const struct file *other, struct error *error)
{
	return fail(error, ERROR_OPTION, "%s and %s are the same file; choose another output",
		    other->name, file->name);
}

int file_open_output(struct file *file, const char *path, const struct file *others,
		     size_t other_count, struct error *error)
{
	const bool dash = !strcmp(path, "-");
	struct stat old;
	const bool exists = !(dash ? fstat(STDOUT_FILENO, &old) : stat(path, &old));
	/* A device or a socket may be read and written at once. */
	const bool exclusive = exists && !S_ISCHR(old.st_mode) && !S_ISSOCK(old.st_mode);
	int r;

	*file = (struct file){ .name = dash ? "standard output" : path, .fd = -1 };
	if (!exists && (errno != ENOENT || !path[0]))
		return fail_file(file, error);
	for (size_t i = 0; exclusive && i < other_count; i++)
		if (is_open_as(others[i].fd, &old))
			return refuse_overlap(file, &others[i], error);
	if (dash || (exclusive && is_open_as(STDOUT_FILENO, &old)))
		return open_standard_output(file, error);

	if (exists && (!S_ISREG(old.st_mode) || !old.st_nlink)) {
		file->fd = open(path, O_WRONLY | O_TRUNC | OPEN_FLAGS);
		return file->fd < 0 ? fail_file(file, error) : 0;
	}
	r = open_replacement(file, exists ? &old : NULL, error);
	for (size_t i = 0; r >= 0 && i < other_count; i++)
		if (others[i].target && !strcmp(others[i].target, file->target))
			return refuse_overlap(file, &others[i], error);
	return r;
}

/* linkat() cannot replace a file, so a nameless one gets a temporary name first. */
static int give_temporary_name(struct file *file)
{
	AUTO_FREE char *temporary = temporary_beside(file->target);
	char self[64];

	snprintf(self, sizeof(self), DESCRIPTORS "/%d", file->fd);
	if (!temporary || linkat(AT_FDCWD, self, AT_FDCWD, temporary, AT_SYMLINK_FOLLOW) < 0)
		return -1;
	file->temporary = TAKE(temporary, NULL);
	return 0;
}

int file_commit(struct file *file, struct error *error)
{
	if (!file->target)
		return 0;
	if (!file->temporary && give_temporary_name(file) < 0)
		return fail_file(file, error);
	/* A network file system may report a failed write only on closing. */
	if (close(TAKE(file->fd, -1)) < 0 || rename(file->temporary, file->target) < 0)
		return fail_file(file, error);
	free(TAKE(file->temporary, NULL));
	return 0;
}

void file_close(struct file *file)
{
	close_fd(&file->fd);
	if (file->temporary)
		unlink(file->temporary);
	free(file->temporary);
	free(file->target);
	free(file->own_name);
	*file = FILE_CLOSED;
}

bool paths_are_one_file(const char *a, const char *b)
{
	struct stat first, second;

	return !stat(a, &first) && !stat(b, &second) && same_file(&first, &second);
}

bool path_is_host_and_port(const char *path)
{
	const char *colon = strrchr(path, ':');

	return colon && colon[1] && !colon[1 + strspn(colon + 1, "0123456789")] &&
	       !strchr(path, '/');
}

bool path_has_extension(const char *path, const char *extension)
{
	const char *dot = strrchr(path, '.');

	return dot && !strcasecmp(dot, extension);
}
