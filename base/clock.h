/*
 * Time. Everything that waits or takes an interval uses clock_now and clock_sleep*, which follow
 * CLOCK_MONOTONIC unless the calling thread is bound to a virtual clock. Only time-outs on real
 * file descriptors use clock_real_now, since a peer answers in real time whatever the clock says.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef int64_t nanos;

#define MICROSECOND ((nanos)1000)
#define MILLISECOND (1000 * MICROSECOND)
#define SECOND (1000 * MILLISECOND)

nanos nanos_from_seconds(double seconds);
double nanos_to_seconds(nanos duration);

static inline nanos nanos_min(nanos a, nanos b)
{
    return a < b ? a : b;
}

static inline nanos nanos_max(nanos a, nanos b)
{
    return a > b ? a : b;
}

nanos clock_now(void);
/* Also counts the time that the machine slept. Not for deadlines, nor to compare with clock_now. */
nanos clock_now_with_suspensions(void);
/* Never returns early, signals or not. */
void clock_sleep_until(nanos deadline);
void clock_sleep(nanos duration);

/*
 * For an edge: wakes SPIN_TIME early and keeps the processor from then on, so that the time it
 * takes to wake a thread does not make it late. Nothing of the same priority runs there meanwhile.
 */
#define SPIN_TIME (200 * MICROSECOND)
void clock_spin_until(nanos deadline);

nanos clock_real_now(void);
/* For waiting on another thread, which may be on another clock. */
void clock_real_sleep(nanos duration);

/* Counts a suspension too, and means the same to every process until a reboot. */
int64_t clock_boot_micros(void);

/* Microseconds since 1970: for labelling only, never for intervals or order. */
int64_t clock_wall_micros(void);

struct timestamp {
    char text[32];
};

/* RFC 3339 in UTC, to the millisecond. */
struct timestamp clock_format_wall(int64_t micros);

/*
 * Seconds since 1970 at the start of that day in UTC; false if there is no such day. Unlike timegm,
 * it reaches beyond 2038 where time_t has 32 bits. For the years 0 to 9999.
 */
bool clock_date_to_seconds(int year, int month, int day, int64_t *seconds);

/* A clock that moves only when a thread bound to it sleeps. */
struct virtual_clock;

/*
 * Sleeps cost nothing, unless `time_lapse` asks for a pace that a person can follow: real speed
 * for a moment after each virtual_clock_slow_down, and TIME_LAPSE_FACTOR times faster otherwise.
 */
enum { TIME_LAPSE_FACTOR = 240 };
struct virtual_clock *virtual_clock_create(bool time_lapse);
void virtual_clock_destroy(struct virtual_clock *clock);
void virtual_clock_slow_down(struct virtual_clock *clock);
/* That clock's time, whatever the caller is bound to; real time for NULL. */
nanos virtual_clock_now(const struct virtual_clock *clock);

/* Binds the calling thread; NULL binds it to real time. Returns the previous binding. */
struct virtual_clock *clock_bind(struct virtual_clock *clock);
