#include "daemon/notifier.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/thread.h"

#define LOOK_PERIOD (100 * MILLISECOND)
#define STORE_WAIT (10 * SECOND) /* the longest that the store waits for its lock */
enum { FEEDS_A_TIMEOUT = 4 };

struct notifier {
    struct station *station;
    size_t slot_count;
    char *url;
    _Atomic nanos last_turn;
    atomic_bool stopping;
    pthread_t thread;

    /* The thread's own. */
    char *status;
    bool stalled;
};

/* Takes each slot's lock, so it does not return while one is stuck. */
static void send_status(struct notifier *self)
{
    char *status =
        memory_format("STATUS=Serving %sat %s; slots: %zu running, %zu out of service, %zu in all",
                      station_is_simulated(self->station) ? "the virtual bench " : "", self->url,
                      station_count(self->station, SLOT_RUNNING),
                      station_count(self->station, SLOT_OUT_OF_SERVICE), self->slot_count);

    if (!self->status || strcmp(status, self->status) != 0)
        sd_notify(0, status);
    free(self->status);
    self->status = status;
}

static bool main_loop_turns(struct notifier *self)
{
    /* Each slot may wait for the store with a step and with its verdict, and the loop once. */
    nanos patience = (nanos)(2 * self->slot_count + 1) * STORE_WAIT;
    bool stalled = clock_real_now() - self->last_turn > patience;

    if (stalled && !self->stalled)
        log_error("the main loop has stood still for %g s", nanos_to_seconds(patience));
    self->stalled = stalled;
    return !stalled;
}

static void *watch(void *argument)
{
    struct notifier *self = argument;
    uint64_t timeout_micros = 0;
    bool watched = sd_watchdog_enabled(0, &timeout_micros) > 0;
    nanos next_feed = 0;

    while (!self->stopping) {
        send_status(self);
        if (watched && clock_real_now() >= next_feed && main_loop_turns(self)) {
            sd_notify(0, "WATCHDOG=1");
            next_feed = clock_real_now() + (nanos)(timeout_micros / FEEDS_A_TIMEOUT) * MICROSECOND;
        }
        clock_real_sleep(LOOK_PERIOD);
    }
    return NULL;
}

struct notifier *notifier_start(struct station *station, size_t slot_count, const char *url)
{
    if (!getenv("NOTIFY_SOCKET"))
        return NULL;

    struct notifier *self = memory_new(1, sizeof *self);
    self->station = station;
    self->slot_count = slot_count;
    self->url = memory_text(url);
    notifier_turn(self);
    sd_notify(0, "READY=1");
    self->thread = thread_start("notifier", watch, self);
    return self;
}

void notifier_turn(struct notifier *notifier)
{
    if (notifier)
        notifier->last_turn = clock_real_now();
}

void notifier_reloading(struct notifier *notifier)
{
    if (notifier)
        sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%" PRId64, clock_real_now() / MICROSECOND);
}

void notifier_reloaded(struct notifier *notifier)
{
    if (notifier)
        sd_notify(0, "READY=1");
}

void notifier_stop(struct notifier *notifier)
{
    if (!notifier)
        return;
    notifier->stopping = true;
    pthread_join(notifier->thread, NULL);
    sd_notify(0, "STOPPING=1\nSTATUS=Powering down");
    free(notifier->status);
    free(notifier->url);
    free(notifier);
}
