/* Shared by the bench and the writer of its station file. */
#pragma once

#include "drivers/sim/bench.h"
#include "drivers/sim/peers.h"
#include "drivers/sim/rack.h"
#include "drivers/sim/sim_wires.h"

struct bench {
    struct sim_wires wires;
    uint64_t seed;
    struct rack *rack; /* these two are NULL unless it is shared */
    struct peers *rack_peers;
};
