/* Tickers and the wait before an edge, in real time. Nothing here depends on how late they come. */
#include <stdatomic.h>

#include "base/ticker.h"
#include "tests/unit/support/check.h"

#define PERIOD (2 * MILLISECOND)

struct counter {
    atomic_int ticks;
    atomic_bool stuck;
};

static void count(void *context)
{
    struct counter *counter = context;

    counter->ticks++;
    while (counter->stuck)
        clock_real_sleep(MILLISECOND);
}

static void await_ticks(const struct counter *counter, int ticks)
{
    while (counter->ticks < ticks)
        clock_real_sleep(MILLISECOND);
}

static void a_stuck_tick_holds_up_no_other_ticker(void **state)
{
    struct counter stuck = {.stuck = true};
    struct counter sound = {0};
    struct ticker *first = ticker_start(PERIOD, count, &stuck);
    struct ticker *second = ticker_start(PERIOD, count, &sound);

    (void)state;
    await_ticks(&stuck, 1);
    await_ticks(&sound, sound.ticks + 10);
    assert_int_equal(stuck.ticks, 1);
    stuck.stuck = false;
    ticker_stop(first);
    ticker_stop(second);
}

static void ticks_that_were_missed_are_not_made_up_for(void **state)
{
    struct counter counter = {.stuck = true};
    struct ticker *ticker = ticker_start(PERIOD, count, &counter);

    (void)state;
    await_ticks(&counter, 1);
    clock_real_sleep(20 * PERIOD);

    nanos freed = clock_now();
    counter.stuck = false;
    await_ticks(&counter, 11);
    assert_true(clock_now() - freed >= 9 * PERIOD);
    ticker_stop(ticker);
}

static void a_spin_never_ends_early(void **state)
{
    (void)state;
    for (nanos wait = 0; wait < 5 * SPIN_TIME; wait += SPIN_TIME / 10) {
        nanos deadline = clock_now() + wait;

        clock_spin_until(deadline);
        assert_true(clock_now() >= deadline);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stuck_tick_holds_up_no_other_ticker),
        cmocka_unit_test(ticks_that_were_missed_are_not_made_up_for),
        cmocka_unit_test(a_spin_never_ends_early),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
