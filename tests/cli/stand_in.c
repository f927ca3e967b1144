/* Preloaded, it stands in for a file system that fails, for NFS, for a control group and for MKL.
   It acts on paths that hold "r.h5", by the variables STAND_IN_*, or by calls of `arm`. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

enum { mostDescriptors = 4096 };

static char watched[mostDescriptors];
static char failing[16];
static long first, last, seen;
static int fault;

/* Operations of that kind, from the `from`th to the `to`th, get that errno, or minus that signal.
 */
void arm(const char* kind, long from, long to, int number) {
  strncpy(failing, kind, sizeof failing - 1);
  first = from;
  last = to;
  fault = number;
  seen = 0;
}

long operationsSeen(void) {
  return seen;
}

static void __attribute__((constructor)) armFromEnvironment(void) {
  char* text = getenv("STAND_IN_FAULT");
  if (text == NULL) return;
  const long from = strtol(text, &text, 10);
  const long to = strtol(text, &text, 10);
  const long number = strtol(text, &text, 10);
  arm(text + 1, from, to, (int)number);
}

static void note(const char* what, const char* detail, int number) {
  const char* path = getenv("STAND_IN_LOG");
  if (path == NULL) return;
  const int log = REAL(open)(path, O_WRONLY | O_CREAT | O_APPEND, 0666);
  dprintf(log, "%s %s %d\n", what, detail, number);
  close(log);
}

static int isWatched(const char* path) {
  return strstr(path, "r.h5") != NULL;
}

static int hasWatched(int descriptor) {
  return descriptor >= 0 && descriptor < mostDescriptors && watched[descriptor];
}

static int fails(const char* kind, int applies) {
  if (!applies || strcmp(kind, failing) != 0 || ++seen < first || seen > last) return 0;
  if (fault < 0) return raise(-fault);
  errno = fault;
  return 1;
}

static int watch(int descriptor, int is) {
  if (descriptor >= 0 && descriptor < mostDescriptors) watched[descriptor] = (char)is;
  return descriptor;
}

static int openAt(int folder, const char* path, int flags, va_list rest) {
  const int mode = (flags & O_CREAT) != 0 ? va_arg(rest, int) : 0;
  if (fails((flags & O_DIRECTORY) != 0 ? "list" : "open", isWatched(path))) return -1;
  if (isWatched(path)) note((flags & O_DSYNC) != 0 ? "open_dsync" : "open", path, 0);
  return watch(REAL(openat)(folder, path, flags, mode), isWatched(path));
}

#define OPENER(name, folder, ...)                             \
  int name(__VA_ARGS__, int flags, ...) {                     \
    va_list rest;                                             \
    va_start(rest, flags);                                    \
    const int descriptor = openAt(folder, path, flags, rest); \
    va_end(rest);                                             \
    return descriptor;                                        \
  }
OPENER(open, AT_FDCWD, const char* path)
OPENER(open64, AT_FDCWD, const char* path)
OPENER(openat, at, int at, const char* path)

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define FAILING(type, name, kind, applies, parameters, ...) \
  type name parameters {                                    \
    static __typeof__(&name) real;                          \
    if (real == NULL) real = REAL(name);                    \
    return fails(kind, applies) ? -1 : real(__VA_ARGS__);   \
  }
FAILING(ssize_t, pread, "read", hasWatched(file), (int file, void* to, size_t size, off_t at), file,
        to, size, at)
FAILING(ssize_t, pread64, "read", hasWatched(file), (int file, void* to, size_t size, off_t at),
        file, to, size, at)
FAILING(ssize_t, pwrite, "write", hasWatched(file),
        (int file, const void* from, size_t size, off_t at), file, from, size, at)
FAILING(ssize_t, pwrite64, "write", hasWatched(file),
        (int file, const void* from, size_t size, off_t at), file, from, size, at)
FAILING(int, rename, "rename", isWatched(to), (const char* from, const char* to), from, to)
FAILING(int, unlink, "rename", isWatched(path), (const char* path), path)
FAILING(int, mkdir, "open", isWatched(path), (const char* path, mode_t mode), path, mode)

/* As on NFS, the file STAND_IN_HIDES seems absent until something tries to create it. */
static int revealed;

int stat(const char* path, struct stat* status) {
  const char* hidden = getenv("STAND_IN_HIDES");
  if (hidden != NULL && !revealed && strcmp(path, hidden) == 0) {
    errno = ENOENT;
    return -1;
  }
  return fails("list", isWatched(path)) ? -1 : REAL(stat)(path, status);
}

int link(const char* from, const char* to) {
  revealed = 1;
  return fails("rename", isWatched(to)) ? -1 : REAL(link)(from, to);
}

/* No test here cuts the power, and the disk would take most of their time. */
int fsync(int file) {
  return fails("sync", hasWatched(file)) ? -1 : 0;
}

struct dirent* readdir(DIR* folder) {
  return fails("list", hasWatched(dirfd(folder))) ? NULL : REAL(readdir)(folder);
}

int statfs(const char* path, struct statfs* system) {
  const int status = REAL(statfs)(path, system);
  if (getenv("STAND_IN_NFS") != NULL) system->f_type = NFS_SUPER_MAGIC;
  return status;
}

FILE* fopen64(const char* path, const char* mode) {
  const char* limit = getenv("STAND_IN_MEMORY_FILE");
  const int isLimit = strncmp(path, "/sys/fs/cgroup/", 15) == 0 && strstr(path, "/memory.") != NULL;
  return REAL(fopen64)(limit != NULL && isLimit ? limit : path, mode);
}
/* NOLINTEND(bugprone-macro-parentheses) */

int MKL_Get_Max_Threads(void) {
  return 8;
}

void MKL_Set_Num_Threads(int count) {
  note("threads", "MKL", count);
}
