/* Real and virtual time, and sleeping in either. */
#include <assert.h>
#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/clock_private.h"
#include "base/memory.h"

#define REAL_SPEED_SPAN (2 * SECOND)

struct virtual_clock {
    _Atomic nanos now;
    _Atomic nanos real_speed_until;
    bool time_lapse;
    pthread_mutex_t lock; /* held while time moves; guards what follows */
    nanos unpaid;         /* real time that a time lapse still has to spend */
    struct beat *beat;
};

static _Thread_local struct virtual_clock *bound;

nanos nanos_from_seconds(double seconds)
{
    return llround(seconds * 1e9);
}

double nanos_to_seconds(nanos duration)
{
    return (double)duration / 1e9;
}

nanos clock_read(clockid_t id)
{
    struct timespec time;

    clock_gettime(id, &time);
    return (nanos)time.tv_sec * SECOND + time.tv_nsec;
}

nanos clock_real_now(void)
{
    return clock_read(CLOCK_MONOTONIC);
}

int64_t clock_boot_micros(void)
{
    return clock_read(CLOCK_BOOTTIME) / MICROSECOND;
}

nanos virtual_clock_now(const struct virtual_clock *clock)
{
    return clock ? clock->now : clock_real_now();
}

nanos clock_now(void)
{
    return virtual_clock_now(bound);
}

nanos clock_now_with_suspensions(void)
{
    return bound ? bound->now : clock_read(CLOCK_BOOTTIME);
}

static void sleep_real_until(nanos deadline)
{
    struct timespec time = {.tv_sec = (time_t)(deadline / SECOND),
                            .tv_nsec = (long)(deadline % SECOND)};

    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL) == EINTR)
        continue;
}

void clock_real_sleep(nanos duration)
{
    sleep_real_until(clock_real_now() + duration);
}

static void spend_time_lapse(struct virtual_clock *clock, nanos deadline)
{
    nanos span = deadline - clock->now;
    nanos slow = nanos_max(0, nanos_min(span, clock->real_speed_until - clock->now));

    /* Short sleeps overshoot, so they are saved up. */
    clock->unpaid += slow + (span - slow) / TIME_LAPSE_FACTOR;
    if (clock->unpaid >= 10 * MILLISECOND) {
        nanos start = clock_real_now();
        sleep_real_until(start + clock->unpaid);
        clock->unpaid -= clock_real_now() - start;
    }
}

static void advance(struct virtual_clock *clock, nanos deadline)
{
    pthread_mutex_lock(&clock->lock);
    if (deadline > clock->now) {
        if (clock->time_lapse)
            spend_time_lapse(clock, deadline);
        for (struct beat *beat = clock->beat; beat && beat->next <= deadline;) {
            clock->now = beat->next;
            beat->next += beat->period;
            beat->tick(beat->context);
        }
        clock->now = deadline;
    }
    pthread_mutex_unlock(&clock->lock);
}

void clock_sleep_until(nanos deadline)
{
    if (bound)
        advance(bound, deadline);
    else if (deadline > clock_real_now())
        sleep_real_until(deadline);
}

void clock_sleep(nanos duration)
{
    clock_sleep_until(clock_now() + duration);
}

void clock_spin_until(nanos deadline)
{
    clock_sleep_until(bound ? deadline : deadline - SPIN_TIME);
    while (clock_now() < deadline)
        continue;
}

struct virtual_clock *virtual_clock_create(bool time_lapse)
{
    struct virtual_clock *clock = memory_new(1, sizeof *clock);

    clock->time_lapse = time_lapse;
    pthread_mutex_init(&clock->lock, NULL);
    return clock;
}

void virtual_clock_destroy(struct virtual_clock *clock)
{
    if (!clock)
        return;
    pthread_mutex_destroy(&clock->lock);
    free(clock);
}

void virtual_clock_slow_down(struct virtual_clock *clock)
{
    clock->real_speed_until = clock->now + REAL_SPEED_SPAN;
}

struct virtual_clock *clock_bind(struct virtual_clock *clock)
{
    struct virtual_clock *previous = bound;

    bound = clock;
    return previous;
}

struct virtual_clock *clock_bound(void)
{
    return bound;
}

void virtual_clock_set_beat(struct virtual_clock *clock, struct beat *beat)
{
    pthread_mutex_lock(&clock->lock);
    assert(!beat || !clock->beat);
    clock->beat = beat;
    pthread_mutex_unlock(&clock->lock);
}
