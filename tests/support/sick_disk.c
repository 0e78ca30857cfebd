// Preloaded into a process, holds up its calls on the files of one folder. sick_disk.ts builds and steers it.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { WRITE, READ };
#define STEP_MS 5

/** For each kind of call, the milliseconds that it waits. The test changes them while the process runs. */
static volatile int32_t *delays;
static const char *folder;

__attribute__((constructor)) static void attach(void) {
  const char *control = getenv("SICK_DISK_CONTROL");
  int file = control ? syscall(SYS_openat, AT_FDCWD, control, O_RDONLY) : -1;
  if (file < 0) return;
  folder = getenv("SICK_DISK_FOLDER");
  delays = mmap(NULL, 2 * sizeof *delays, PROT_READ, MAP_SHARED, file, 0);
  close(file);
}

static void hold_path(int kind, const char *path) {
  if (!delays || !delays[kind] || !path || strncmp(path, folder, strlen(folder))) return;
  int saved = errno;
  for (int64_t waited = 0; waited < delays[kind]; waited += STEP_MS) usleep(STEP_MS * 1000);
  errno = saved;
}

static void hold_file(int kind, int file) {
  if (!delays || !delays[kind]) return;
  char link[32], path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (readlink(link, path, sizeof path - 1) > 0) hold_path(kind, path);
}

#define HELD(type, name, parameters, arguments, hold) \
  type name parameters { \
    static type (*real) parameters; \
    if (!real) real = dlsym(RTLD_NEXT, #name); \
    hold; \
    return real arguments; \
  }

HELD(ssize_t, write, (int f, const void *b, size_t n), (f, b, n), hold_file(WRITE, f))
HELD(ssize_t, pwrite, (int f, const void *b, size_t n, off_t at), (f, b, n, at), hold_file(WRITE, f))
HELD(ssize_t, pwrite64, (int f, const void *b, size_t n, off64_t at), (f, b, n, at), hold_file(WRITE, f))
HELD(int, fsync, (int f), (f), hold_file(WRITE, f))
HELD(int, fdatasync, (int f), (f), hold_file(WRITE, f))
HELD(int, rename, (const char *from, const char *to), (from, to), hold_path(WRITE, to))
HELD(int, unlink, (const char *path), (path), hold_path(WRITE, path))
HELD(int, mkdir, (const char *path, mode_t mode), (path, mode), hold_path(WRITE, path))
HELD(ssize_t, read, (int f, void *b, size_t n), (f, b, n), hold_file(READ, f))
HELD(ssize_t, pread, (int f, void *b, size_t n, off_t at), (f, b, n, at), hold_file(READ, f))
HELD(ssize_t, pread64, (int f, void *b, size_t n, off64_t at), (f, b, n, at), hold_file(READ, f))
HELD(void *, opendir, (const char *path), (path), hold_path(READ, path))

int open64(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  mode_t mode = va_arg(rest, mode_t);
  va_end(rest);
  hold_path(flags & O_CREAT ? WRITE : READ, path);
  return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}
