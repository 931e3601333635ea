/*
 * Preloaded into one process, this makes its clocks step and its disk fail, and leaves the
 * machine alone. The test steers it through a file that both map (tests/support/host_faults.py).
 */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

/* SQLite adds up the sleeps that it asks for, so its wait for a lock passes this much sooner. */
enum { SLEEP_DIVISOR = 50 };

struct controls {
    _Atomic int64_t clock_step;  /* seconds */
    _Atomic int64_t write_error; /* an errno value, or 0 */
    _Atomic int64_t slept;       /* microseconds, as asked for */
    _Atomic int64_t suspended;   /* seconds */
};

static struct controls idle;
static struct controls *controls = &idle;

/* dlsym gives a function as an object pointer, which C has no cast for. */
#define NEXT(function)                                                                             \
    ((union {                                                                                      \
         void *object;                                                                             \
         __typeof__(function) *call;                                                               \
     }){dlsym(RTLD_NEXT, #function)}                                                               \
         .call)

__attribute__((constructor)) static void map_controls(void)
{
    const char *path = getenv("LCM_HOST_FAULTS");
    int file = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    void *mapped = mmap(NULL, sizeof *controls, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);

    if (mapped == MAP_FAILED)
        abort();
    controls = mapped;
    close(file);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved. */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    int result = NEXT(clock_gettime)(clock, now);

    if (result == 0 && (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE))
        now->tv_sec += (time_t)controls->clock_step;
    if (result == 0 && clock == CLOCK_BOOTTIME)
        now->tv_sec += (time_t)controls->suspended;
    return result;
}

int gettimeofday(struct timeval *restrict now, void *restrict zone)
{
    int result = NEXT(gettimeofday)(now, zone);

    now->tv_sec += (time_t)controls->clock_step;
    return result;
}

time_t time(time_t *copy)
{
    time_t now = NEXT(time)(NULL) + (time_t)controls->clock_step;

    if (copy)
        *copy = now;
    return now;
}

int usleep(useconds_t micros)
{
    controls->slept += micros;
    return NEXT(usleep)(micros / SLEEP_DIVISOR);
}

/* In the station only SQLite writes at an offset. */
ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t offset)
{
    int code = (int)controls->write_error;

    if (code == 0)
        return NEXT(pwrite64)(file, bytes, count, offset);
    errno = code;
    return -1;
}

/* Permissions cannot make a file read-only for root. */
int open64(const char *path, int flags, ...)
{
    va_list arguments;

    va_start(arguments, flags);
    mode_t mode = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    if (controls->write_error != EROFS || (flags & O_ACCMODE) == O_RDONLY || !strstr(path, ".db"))
        return NEXT(open64)(path, flags, mode);
    errno = EROFS;
    return -1;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
