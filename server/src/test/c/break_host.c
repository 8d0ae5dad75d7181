/*
 * Preloaded into gnomon, and steered by files in the folder $BREAK_IN.
 *   NAME.hung   while it exists, opening or examining anything in $BREAK_IN/NAME waits, as on a dead file server
 *   no-threads  while it exists, no thread can be started, as at pids.max
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int exists(const char *name, int length, const char *suffix) {
  char flag[PATH_MAX];
  snprintf(flag, sizeof flag, "%s/%.*s%s", getenv("BREAK_IN"), length, name, suffix);
  return syscall(SYS_faccessat, AT_FDCWD, flag, F_OK) == 0;
}

static void hang(const char *path) {
  const char *root = getenv("BREAK_IN");
  size_t length = strlen(root);
  if (strncmp(path, root, length) == 0 && path[length] == '/') {
    const char *name = path + length + 1;
    while (exists(name, strcspn(name, "/"), ".hung")) {
      usleep(20000);
    }
  }
}

static int open_with(const char *path, int flags, va_list rest) {
  int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
  hang(path);
  return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int open(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  int result = open_with(path, flags, rest);
  va_end(rest);
  return result;
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));

int statx(int folder, const char *path, int flags, unsigned mask, struct statx *found) {
  hang(path);
  return syscall(SYS_statx, folder, path, flags, mask, found);
}

int access(const char *path, int mode) {
  hang(path);
  return syscall(SYS_faccessat, AT_FDCWD, path, mode);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
  __typeof__(pthread_create) *real = dlsym(RTLD_NEXT, "pthread_create");
  return exists("", 0, "no-threads") ? EAGAIN : real(thread, attributes, start, argument);
}
