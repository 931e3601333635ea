#include "drivers/sim/bench_private.h"

#include <stdlib.h>

#include "base/memory.h"

enum { FEW_SLOTS = 16 };

struct bench *bench_create(size_t slot_count, enum bench_time time, uint64_t seed,
                           struct error *error)
{
    struct bench *bench = memory_new(1, sizeof *bench);

    bench->seed = seed;
    sim_wires_init(&bench->wires, memory_new(slot_count, sizeof(struct sim_slot)), 0);
    while (bench->wires.slot_count < slot_count) {
        struct sim_slot *slot = &bench->wires.slots[bench->wires.slot_count++];

        circuit_init(&slot->circuit, time == BENCH_REAL_TIME
                                         ? NULL
                                         : virtual_clock_create(time == BENCH_TIME_LAPSE));
        chips_init(&slot->chips);
        slot->peers = peers_start(&slot->circuit, slot_count > FEW_SLOTS, error);
        if (!slot->peers) {
            error_prefix(error, "virtual bench");
            bench_destroy(bench);
            return NULL;
        }
    }
    return bench;
}

bool bench_share(struct bench *bench, struct error *error)
{
    size_t count = bench->wires.slot_count;
    struct circuit **circuits = memory_new(count, sizeof(struct circuit *));

    for (size_t i = 0; i < count; i++)
        circuits[i] = bench_circuit(bench, i);
    bench->rack = rack_create(circuits, count);
    bench->rack_peers = peers_start_shared(bench->rack, count > FEW_SLOTS, error);
    return bench->rack_peers || error_prefix(error, "virtual bench");
}

void bench_destroy(struct bench *bench)
{
    if (!bench)
        return;
    peers_stop(bench->rack_peers);
    for (struct sim_slot *slot = bench->wires.slots;
         slot < bench->wires.slots + bench->wires.slot_count; slot++) {
        peers_stop(slot->peers);
        circuit_release(&slot->circuit);
        virtual_clock_destroy(slot->circuit.clock);
    }
    rack_destroy(bench->rack);
    free(bench->wires.slots);
    free(bench);
}

struct wires *bench_wires(struct bench *bench)
{
    return &bench->wires.wires;
}

struct circuit *bench_circuit(struct bench *bench, size_t slot)
{
    return &bench->wires.slots[slot].circuit;
}

struct virtual_clock *bench_clock(struct bench *bench, size_t slot)
{
    return bench_circuit(bench, slot)->clock;
}

bool bench_trace(struct bench *bench, const char *path, const bool pins[PIN_COUNT],
                 struct error *error)
{
    struct circuit *circuit = bench_circuit(bench, 0);

    circuit_enter(circuit);
    bool ok = (circuit->trace = vcd_open(path, pins, circuit->referee.origin, error)) != NULL;
    circuit_leave(circuit);
    return ok;
}

void bench_load(struct bench *bench, size_t slot, const struct sim_panel_spec *spec,
                const struct faults *faults, const char *serial)
{
    struct circuit *circuit = bench_circuit(bench, slot);

    circuit_enter(circuit);
    circuit_load(circuit, spec, faults, bench->seed, serial);
    circuit_leave(circuit);
}

void bench_aging_begins(struct bench *bench, size_t slot)
{
    struct circuit *circuit = bench_circuit(bench, slot);

    circuit_enter(circuit);
    circuit->aging_since = nanos_min(circuit->aging_since, circuit->now);
    circuit_leave(circuit);
}

bool bench_unload(struct bench *bench, size_t slot, struct referee *referee, struct error *error)
{
    struct circuit *circuit = bench_circuit(bench, slot);

    circuit_enter(circuit);
    referee_finish(&circuit->referee, circuit->now);
    *referee = circuit->referee;
    circuit->unit.faults = (struct faults){0};
    bool ok = vcd_flush(circuit->trace, circuit->now, error);
    circuit_leave(circuit);
    return ok;
}
