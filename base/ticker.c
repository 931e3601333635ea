#include "base/ticker.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "base/clock_private.h"
#include "base/memory.h"
#include "base/thread.h"

/*
 * Most of a tick's cost is its timer's interrupt, so real tickers keep to a few common moments in
 * their period, and share those interrupts. With only one such moment, a whole rack's ticks would
 * be in the way of any edge that fell on it.
 */
enum { PHASES = 4 };

struct ticker {
    struct beat beat;
    struct virtual_clock *clock;
    pthread_t thread;
    atomic_bool stopping;
};

static nanos last_common_moment(nanos period)
{
    nanos now = clock_now();

    return now - now % (period / PHASES);
}

static void *tick_in_real_time(void *argument)
{
    struct ticker *ticker = argument;
    struct beat *beat = &ticker->beat;

    for (;;) {
        clock_sleep_until(beat->next);
        if (ticker->stopping)
            return NULL;
        beat->tick(beat->context);
        /* Ticks that were missed are not made up for. */
        if (clock_now() - beat->next > beat->period / 2)
            beat->next = last_common_moment(beat->period);
        beat->next += beat->period;
    }
}

struct ticker *ticker_start(nanos period, void (*tick)(void *context), void *context)
{
    struct ticker *ticker = memory_new(1, sizeof *ticker);

    ticker->clock = clock_bound();

    nanos origin = ticker->clock ? clock_now() : last_common_moment(period);
    ticker->beat = (struct beat){period, origin + period, tick, context};
    if (ticker->clock) {
        virtual_clock_set_beat(ticker->clock, &ticker->beat);
    } else {
        ticker->thread = thread_start("ticker", tick_in_real_time, ticker);
        thread_make_urgent(ticker->thread);
    }
    return ticker;
}

void ticker_stop(struct ticker *ticker)
{
    if (!ticker)
        return;
    if (ticker->clock) {
        virtual_clock_set_beat(ticker->clock, NULL);
    } else {
        ticker->stopping = true;
        pthread_join(ticker->thread, NULL);
    }
    free(ticker);
}
