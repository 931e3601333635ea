/* The daemon, and beside its own slots some that cycle panels in real time. See edges.py. */
#include <time.h>

#include "base/memory.h"
#include "base/realtime.h"
#include "base/thread.h"
#include "sequences/power/power.h"
#include "sequences/power/supplies.h"
#include "sequences/steps/step.h"
#include "tests/unit/support/probed_daemon.h"
#include "tests/unit/support/rig.h"

#define BARE_INTERVAL (1 * MILLISECOND) /* as cyclictest's */

enum { MOST_SLOTS = 6, FEW_EDGES = 100 };

/* Those whose light is switched by a line; the others' waits for a supply's answer. */
static const char *const models[] = {"G156HAN02.0", "T320HVN01.2", "P320HVN04.3"};

/* The lists hold nanoseconds of lateness. */
struct cycler {
    struct rig *rig;
    pthread_t thread;
    json_t *edges;
    json_t *after_hpd;
    json_t *bare;
    json_t *lacks;

    nanos deadline;   /* of the edge that is about to be made, or 0 */
    nanos timed_from; /* an edge with an earlier deadline had none to keep */
};

static _Thread_local struct cycler *self;
static atomic_long edges_wanted;

void __real_clock_spin_until(nanos deadline);
void __wrap_clock_spin_until(nanos deadline);

/* Every edge of the sequencer's comes through here. The daemon's own slots have no `self`. */
void __wrap_clock_spin_until(nanos deadline)
{
    if (self)
        self->deadline = deadline;
    __real_clock_spin_until(deadline);
}

static void pin_moved(void *context, enum pin pin, bool level)
{
    struct cycler *cycler = context;
    const struct circuit *circuit = cycler->rig->circuit;

    if (self != cycler || pin == PIN_HPD || cycler->deadline < cycler->timed_from)
        return;

    json_t *lateness = json_integer(circuit->now - cycler->deadline);
    if (pin == PIN_VIDEO && level && circuit->pins[PIN_HPD]) {
        json_array_append_new(cycler->after_hpd, lateness);
    } else {
        json_array_append_new(cycler->edges, lateness);
        edges_wanted--;
    }
    cycler->deadline = 0;
}

/* One sleep for each edge so far. They fit into the panel's off time. */
static void sleep_barely(void)
{
    while (json_array_size(self->bare) < json_array_size(self->edges)) {
        nanos deadline = clock_real_now() + BARE_INTERVAL;
        struct timespec time = {(time_t)(deadline / SECOND), (long)(deadline % SECOND)};

        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
        json_array_append_new(self->bare, json_integer(clock_real_now() - deadline));
    }
}

static bool cycle(struct run *run, const void *settings)
{
    (void)settings;
    /* The supplies are slow to settle, and the first edge would wait for them. */
    if (!supplies_await(run))
        return false;
    self->timed_from = clock_now();
    do {
        if (!power_up(run, VIEW_NONE) || !power_down(run, VIEW_NONE))
            return false;
        sleep_barely();
    } while (edges_wanted > 0);
    return true;
}

static void *run_cycler(void *argument)
{
    self = argument;
    for (size_t i = 0; i < REALTIME_NEED_COUNT; i++) {
        if (!realtime_needs[i].take())
            json_array_append_new(self->lacks, json_string(realtime_needs[i].lack));
    }
    rig_run(self->rig, "cycles", NULL);
    return NULL;
}

static void start(struct cycler *cycler, const char *model)
{
    static const struct step_kind cycle_step = {.name = "cycle", .run = cycle};
    struct rig *rig =
        rig_create_in_real_time(model, "\nplans:\n", "\nplans:\n  cycles: [power-on]\n");

    rig->recipe->plans[0].steps[1].kind = &cycle_step;
    rig->circuit->on_edge = pin_moved;
    rig->circuit->on_edge_context = cycler;
    *cycler = (struct cycler){.rig = rig,
                              .edges = json_array(),
                              .after_hpd = json_array(),
                              .bare = json_array(),
                              .lacks = json_array()};
    cycler->thread = thread_start("engine", run_cycler, cycler);
}

static json_t *finish(struct cycler *cycler)
{
    struct rig *rig = cycler->rig;
    json_t *breaches = json_array();

    pthread_join(cycler->thread, NULL);
    for (size_t i = 0; i < rig->referee.breach_count; i++)
        json_array_append_new(breaches, json_string(rig->referee.breaches[i]));

    json_t *result = json_pack("{so so so so so ss}", "edges", cycler->edges, "after_hpd",
                               cycler->after_hpd, "bare", cycler->bare, "lacks", cycler->lacks,
                               "breaches", breaches, "reason", rig->record->reason);
    rig_destroy(rig);
    return result;
}

static json_t *make_edges(size_t count)
{
    size_t slot_count = count < FEW_EDGES ? 1 : MOST_SLOTS;
    struct cycler cyclers[MOST_SLOTS];
    json_t *slots = json_array();

    edges_wanted = (long)count;
    for (size_t i = 0; i < slot_count; i++)
        start(&cyclers[i], models[i % COUNT_OF(models)]);
    for (size_t i = 0; i < slot_count; i++)
        json_array_append_new(slots, finish(&cyclers[i]));
    return slots;
}

int main(int argc, char **argv)
{
    return probed_daemon_main(argc, argv, make_edges);
}
