#include "base/thread.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Below the kernel's interrupt threads (50), on which every bus transfer depends. */
enum { REALTIME_PRIORITY = 39, URGENT_PRIORITY = 40 };

/* A full rack has some 200 threads. With the usual 8 MiB each, 32 bits of addresses run short. */
enum { STACK_BYTES = 1024 * 1024 };

static atomic_bool abandoned;

pthread_t thread_start(const char *name, void *(*body)(void *), void *argument)
{
    sigset_t all;
    sigset_t previous;
    pthread_attr_t attributes;
    pthread_t thread;

    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    int code = pthread_create(&thread, &attributes, body, argument);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);
    if (code != 0) {
        fprintf(stderr, "lcmstation: cannot start the %s thread: %s\n", name, strerror(code));
        abort();
    }
    pthread_setname_np(thread, name);
    return thread;
}

bool thread_join_within(pthread_t thread, nanos patience)
{
    nanos deadline = clock_real_now() + patience;

    /* The timed join that is not upset by setting the clock is unknown to ThreadSanitizer. */
    while (pthread_tryjoin_np(thread, NULL) != 0) {
        if (clock_real_now() >= deadline)
            return false;
        clock_real_sleep(MILLISECOND);
    }
    return true;
}

void thread_abandon(pthread_t thread)
{
    abandoned = true;
    pthread_detach(thread);
}

bool thread_was_abandoned(void)
{
    return abandoned;
}

bool thread_set_realtime(bool realtime)
{
    struct sched_param parameters = {.sched_priority = realtime ? REALTIME_PRIORITY : 0};

    return pthread_setschedparam(pthread_self(), realtime ? SCHED_FIFO : SCHED_OTHER,
                                 &parameters) == 0;
}

void thread_make_urgent(pthread_t thread)
{
    /* Refused for a thread that has no real-time priority, which then has none to outrank. */
    pthread_setschedprio(thread, URGENT_PRIORITY);
}

void fair_lock_init(pthread_mutex_t *mutex, bool recursive)
{
    pthread_mutexattr_t attributes;

    pthread_mutexattr_init(&attributes);
    if (recursive)
        pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    if (pthread_mutex_init(mutex, &attributes) != 0) {
        pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_NONE);
        pthread_mutex_init(mutex, &attributes);
    }
    pthread_mutexattr_destroy(&attributes);
}
