#include "daemon/plant/uplink.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/random.h"
#include "base/thread.h"
#include "daemon/plant/courier.h"

/* Finds what other processes have left, and is how long an unused connection stays open. */
#define IDLE_LOOK (2 * SECOND)
#define FIRST_PAUSE (250 * MILLISECOND)
#define LONGEST_PAUSE (30 * SECOND)
#define FIRST_SWEEP (2 * SECOND)
#define LONGEST_SWEEP (600 * SECOND)
#define FAREWELL (2 * SECOND)

struct lane {
    struct uplink *uplink;
    struct courier courier; /* its store is NULL for a destination that is not used */
    pthread_t thread;
    int bell;
    struct random random;
    nanos pause; /* after a failure; 0 while all is well */

    /* Refused runs are offered again now and then, between the others. */
    struct outbox_cursor sweep;
    nanos sweep_at;
    nanos sweep_period;

    struct error problem; /* under the uplink's lock; empty for none */
};

struct uplink {
    struct lane lanes[DESTINATION_COUNT];
    pthread_mutex_t lock;
    atomic_bool finishing;
    atomic_bool cancel;
};

/* True if it is to go on. A failure only puts the rest off: it may be this one run's. */
static bool sweep_step(struct lane *lane)
{
    struct error ignored;
    bool more;

    if (courier_step(&lane->courier, &lane->sweep, &more, &ignored) && more)
        return true;
    lane->sweep.after = more ? lane->sweep.after : 0;
    lane->sweep_at = clock_real_now() + lane->sweep_period;
    lane->sweep_period = nanos_min(2 * lane->sweep_period, LONGEST_SWEEP);
    return false;
}

static bool step(struct lane *lane, bool *more, struct error *error)
{
    struct courier *courier = &lane->courier;
    int64_t refused_before = courier->newly_refused;
    bool ok = courier_step(courier, &(struct outbox_cursor){.destination = courier->destination},
                           more, error);

    if (courier->newly_refused > refused_before) {
        lane->sweep_period = FIRST_SWEEP;
        lane->sweep_at = nanos_min(lane->sweep_at, clock_real_now() + FIRST_SWEEP);
    }
    if (ok && !*more && !lane->uplink->finishing && clock_real_now() >= lane->sweep_at)
        *more = sweep_step(lane);
    return ok;
}

/* NULL for none. An outage is logged as it begins, changes and ends. */
static void note_problem(struct lane *lane, const struct error *problem)
{
    const char *name = destination_names[lane->courier.destination];
    struct error now = problem ? *problem : (struct error){0};

    if (strcmp(now.message, lane->problem.message) == 0)
        return;
    if (problem)
        log_warning("%s: runs wait in the outbox: %s", name, problem->message);
    else
        log_info("%s: runs get through again", name);
    pthread_mutex_lock(&lane->uplink->lock);
    lane->problem = now;
    pthread_mutex_unlock(&lane->uplink->lock);
}

/* False if the time ran out first. */
static bool await_bell(struct lane *lane, nanos patience)
{
    eventfd_t rings;

    return poll(&(struct pollfd){lane->bell, POLLIN, 0}, 1, (int)(patience / MILLISECOND) + 1) >
               0 &&
           eventfd_read(lane->bell, &rings) == 0;
}

/* At random within the pause, so that a plant's stations do not all come back at once. */
static void back_off(struct lane *lane)
{
    lane->pause = lane->pause ? nanos_min(2 * lane->pause, LONGEST_PAUSE) : FIRST_PAUSE;

    nanos until =
        clock_real_now() + (nanos)(random_uniform(&lane->random, 0.5, 1) * (double)lane->pause);
    courier_rest(&lane->courier);
    for (nanos now; !lane->uplink->finishing && (now = clock_real_now()) < until;)
        await_bell(lane, until - now);
}

static void *work(void *argument)
{
    struct lane *lane = argument;
    struct uplink *uplink = lane->uplink;

    for (bool done = false; !done && !uplink->cancel;) {
        bool is_last_try = uplink->finishing;
        struct error error;
        bool more;

        if (!step(lane, &more, &error)) {
            if (uplink->cancel)
                error_set(&error, "they go out when the station runs again, or with `plant send`");
            note_problem(lane, &error);
            back_off(lane);
            done = is_last_try;
            continue;
        }
        note_problem(lane, NULL);
        lane->pause = 0;
        done = is_last_try && !more;
        if (!more && !uplink->finishing && !await_bell(lane, IDLE_LOOK))
            courier_rest(&lane->courier);
    }
    courier_rest(&lane->courier);
    return NULL;
}

struct uplink *uplink_start(const struct plant_file *file, const char *database_path,
                            struct error *error)
{
    struct uplink *uplink = memory_new(1, sizeof *uplink);

    pthread_mutex_init(&uplink->lock, NULL);
    for (enum destination each = 0; each < DESTINATION_COUNT; each++) {
        if (!(file->destinations & GOES_TO(each)))
            continue;

        struct store *store = store_open(database_path, STORE_UPDATE, error);
        if (!store) {
            uplink_stop(uplink);
            return NULL;
        }

        struct lane *lane = &uplink->lanes[each];
        *lane = (struct lane){
            .uplink = uplink,
            .courier = {.destination = each,
                        .file = file,
                        .store = store,
                        .cancel = &uplink->cancel},
            .bell = eventfd(0, EFD_CLOEXEC),
            .random = random_for((uint64_t)clock_real_now(), destination_names[each]),
            .sweep = {.destination = each, .refused = true},
            .sweep_period = FIRST_SWEEP,
        };
        lane->thread = thread_start(destination_names[each], work, lane);
    }
    return uplink;
}

void uplink_wake(struct uplink *uplink)
{
    for (enum destination each = 0; uplink && each < DESTINATION_COUNT; each++) {
        if (uplink->lanes[each].courier.store)
            eventfd_write(uplink->lanes[each].bell, 1);
    }
}

bool uplink_is_well(struct uplink *uplink, enum destination destination, struct error *cause)
{
    if (!uplink)
        return true;
    pthread_mutex_lock(&uplink->lock);
    *cause = uplink->lanes[destination].problem;
    pthread_mutex_unlock(&uplink->lock);
    return !*cause->message;
}

void uplink_stop(struct uplink *uplink)
{
    if (!uplink)
        return;

    nanos deadline = clock_real_now() + FAREWELL;
    uplink->finishing = true;
    uplink_wake(uplink);
    for (struct lane *lane = uplink->lanes; lane < uplink->lanes + DESTINATION_COUNT; lane++) {
        if (!lane->courier.store)
            continue;
        if (!thread_join_within(lane->thread, deadline - clock_real_now())) {
            uplink->cancel = true;
            pthread_join(lane->thread, NULL);
        }
        store_close(lane->courier.store);
        close(lane->bell);
    }
    pthread_mutex_destroy(&uplink->lock);
    free(uplink);
}
