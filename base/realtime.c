#include "base/realtime.h"

#include <stdint.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "base/thread.h"

/* From the linker: the bounds of the program's code. */
extern const char __executable_start[], etext[];

static bool memory_is_locked;

/*
 * Pages are locked as they come into use, so stacks and libraries cost no more than they did. A
 * limit counts whole mappings all the same, and reaching it would fail an allocation in the middle
 * of a run. So any limit is taken as zero, which only a process that is exempt from it gets past.
 */
static void lock_memory_once(void)
{
    struct rlimit given;

    getrlimit(RLIMIT_MEMLOCK, &given);

    struct rlimit asked = {given.rlim_max == RLIM_INFINITY ? RLIM_INFINITY : 0, given.rlim_max};
    memory_is_locked = setrlimit(RLIMIT_MEMLOCK, &asked) == 0 &&
                       mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0;
    if (asked.rlim_cur == 0)
        setrlimit(RLIMIT_MEMLOCK, &given);
    /* The first cut must not have to wait for its code to be read from the disk. */
    if (memory_is_locked)
        mlock(__executable_start, (uintptr_t)etext - (uintptr_t)__executable_start);
}

static bool lock_memory(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, lock_memory_once);
    return memory_is_locked;
}

static bool raise_priority(void)
{
    return thread_set_realtime(true);
}

#define NOT_PERMITTED(what) what " is not permitted, so edges may come later than they need to"

const struct realtime_need realtime_needs[REALTIME_NEED_COUNT] = {
    {lock_memory, NOT_PERMITTED("locking memory"), "raise the limit memlock to unlimited"},
    {raise_priority, NOT_PERMITTED("real-time priority"), "raise the limit rtprio to 40"},
};
