#include "tests/unit/sequences/bus_faults/faulty_buses.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "tests/unit/sequences/bus_faults/fate.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct bus_fault fault;
static struct bus_log history;
static size_t room;

bool transaction_is_on(const struct transaction *transaction, enum line_role role)
{
    return transaction->bus == BUS_GPIO && strcmp(transaction->wire, line_role_names[role]) == 0;
}

bool transaction_makes_an_edge(const struct transaction *transaction)
{
    for (enum line_role role = 0; role <= LINE_VDD_SWITCH; role++) {
        if (transaction_is_on(transaction, role))
            return transaction->acts;
    }
    return transaction->bus == BUS_PWM && transaction->acts;
}

enum fate fate_of(enum bus bus, const char *wire, bool acts, const char *format, ...)
{
    struct transaction now = {.bus = bus, .acts = acts};
    va_list arguments;

    text_copy(now.wire, sizeof now.wire, wire);
    va_start(arguments, format);
    vsnprintf(now.action, sizeof now.action, format, arguments);
    va_end(arguments);

    pthread_mutex_lock(&lock);
    if (history.count == room) {
        room = 2 * room + 1024;
        history.transactions = memory_resize(history.transactions, room, sizeof now);
    }
    size_t index = history.count++;
    history.transactions[index] = now;

    bool fails = index == fault.at;
    if (index > fault.at && fault.reach != FAULT_ONCE) {
        const struct transaction *first = &history.transactions[fault.at];

        fails = first->bus == bus &&
                (fault.reach == FAULT_BUS_FROM_THEN_ON || strcmp(first->wire, now.wire) == 0);
    }
    history.failed_count += fails;
    enum fate fate = !fails ? FATE_SOUND : fault.takes_effect ? FATE_UNANSWERED : FATE_UNHEARD;
    pthread_mutex_unlock(&lock);
    return fate;
}

void fate_spend(nanos timeout)
{
    clock_sleep(timeout);
    pthread_mutex_lock(&lock);
    history.time_lost += timeout;
    pthread_mutex_unlock(&lock);
}

void faulty_buses_fit(struct rig *rig, const struct bus_fault *wanted)
{
    fault = wanted ? *wanted : (struct bus_fault){.at = SIZE_MAX};
    history = (struct bus_log){.transactions = history.transactions};
    faulty_wires_fit(bench_wires(rig->bench));
    faulty_instruments_reset();
}

void faulty_buses_mend(void)
{
    fault.at = SIZE_MAX;
}

const struct bus_log *faulty_buses_log(void)
{
    return &history;
}
