/* A cluster's file system, for LD_PRELOAD. Variables in the environment say how it behaves.
 *
 *     STUB_FLOCK=n    flock fails with the errno n, as on Lustre without its flock option
 *     STUB_NFS=1      a file that is open cannot be removed: it is renamed, and goes when it is closed
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define NEXT(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

int flock(int file, int operation) {
    if (!getenv("STUB_FLOCK")) return NEXT(flock)(file, operation);
    errno = atoi(getenv("STUB_FLOCK"));
    return -1;
}

static int is_open(const struct stat *file) {
    struct stat other;
    for (int n = 3; n < 256; n++)
        if (!fstat(n, &other) && other.st_dev == file->st_dev && other.st_ino == file->st_ino) return 1;
    return 0;
}

int unlinkat(int folder, const char *path, int flags) {
    struct stat file;
    char hidden[4096];
    const char *slash = strrchr(path, '/');
    if (!getenv("STUB_NFS") || fstatat(folder, path, &file, AT_SYMLINK_NOFOLLOW) || !S_ISREG(file.st_mode) || !is_open(&file))
        return NEXT(unlinkat)(folder, path, flags);
    snprintf(hidden, sizeof hidden, "%.*s.nfs%lx", slash ? (int)(slash - path) + 1 : 0, path, (unsigned long)file.st_ino);
    if (strcmp(hidden, path)) return renameat(folder, path, folder, hidden);
    errno = EBUSY;
    return -1;
}

int unlink(const char *path) { return unlinkat(AT_FDCWD, path, 0); }

int close(int file) {
    char link[32], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    int hidden = getenv("STUB_NFS") && readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/.nfs");
    int status = NEXT(close)(file);
    if (hidden) unlink(path);
    return status;
}
