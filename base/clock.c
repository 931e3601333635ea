#include "base/clock.h"

#include <assert.h>
#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/memory.h"
#include "base/thread.h"

#define REAL_SPEED_SPAN (2 * SECOND)

struct ticker {
    nanos period;
    nanos next;
    void (*tick)(void *context);
    void *context;
    struct virtual_clock *clock;
    pthread_t thread;
    atomic_bool stopping;
};

struct virtual_clock {
    _Atomic nanos now;
    _Atomic nanos real_speed_until;
    bool time_lapse;
    pthread_mutex_t lock; /* held while time moves; guards what follows */
    nanos unpaid;         /* real time that a time lapse still has to spend */
    struct ticker *ticker;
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

static nanos read_clock(clockid_t id)
{
    struct timespec time;

    clock_gettime(id, &time);
    return (nanos)time.tv_sec * SECOND + time.tv_nsec;
}

nanos clock_real_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

int64_t clock_wall_micros(void)
{
    return read_clock(CLOCK_REALTIME) / MICROSECOND;
}

struct timestamp clock_format_wall(int64_t micros)
{
    struct timestamp stamp;
    time_t seconds = (time_t)(micros / 1000000);
    struct tm fields;

    gmtime_r(&seconds, &fields);
    size_t length = strftime(stamp.text, sizeof stamp.text, "%Y-%m-%dT%H:%M:%S", &fields);
    snprintf(stamp.text + length, sizeof stamp.text - length, ".%03dZ",
             (int)(micros / 1000 % 1000));
    return stamp;
}

static int days_in_month(int year, int month)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);

    return days[month - 1] + (month == 2 && leap);
}

/* From the year 0, which is a leap year. */
static int days_before_year(int year)
{
    return 365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
}

bool clock_date_to_seconds(int year, int month, int day, int64_t *seconds)
{
    if (month < 1 || month > 12 || day < 1 || day > days_in_month(year, month))
        return false;

    int64_t days = days_before_year(year) - days_before_year(1970) + day - 1;
    for (int earlier = 1; earlier < month; earlier++)
        days += days_in_month(year, earlier);
    *seconds = days * 24 * 3600;
    return true;
}

nanos virtual_clock_now(const struct virtual_clock *clock)
{
    return clock ? clock->now : clock_real_now();
}

nanos clock_now(void)
{
    return virtual_clock_now(bound);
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
        for (struct ticker *ticker = clock->ticker; ticker && ticker->next <= deadline;) {
            clock->now = ticker->next;
            ticker->next += ticker->period;
            ticker->tick(ticker->context);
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

static void *tick_in_real_time(void *argument)
{
    struct ticker *ticker = argument;

    for (;;) {
        sleep_real_until(ticker->next);
        if (ticker->stopping)
            return NULL;
        ticker->tick(ticker->context);
        ticker->next =
            nanos_max(ticker->next, clock_real_now() - ticker->period / 2) + ticker->period;
    }
}

static void attach(struct virtual_clock *clock, struct ticker *ticker)
{
    pthread_mutex_lock(&clock->lock);
    assert(!ticker || !clock->ticker);
    clock->ticker = ticker;
    pthread_mutex_unlock(&clock->lock);
}

struct ticker *ticker_start(nanos period, void (*tick)(void *context), void *context)
{
    struct ticker *ticker = memory_new(1, sizeof *ticker);

    ticker->period = period;
    ticker->next = clock_now() + period;
    ticker->tick = tick;
    ticker->context = context;
    ticker->clock = bound;
    if (bound)
        attach(bound, ticker);
    else
        ticker->thread = thread_start("ticker", tick_in_real_time, ticker);
    return ticker;
}

void ticker_stop(struct ticker *ticker)
{
    if (!ticker)
        return;
    if (ticker->clock) {
        attach(ticker->clock, NULL);
    } else {
        ticker->stopping = true;
        pthread_join(ticker->thread, NULL);
    }
    free(ticker);
}
