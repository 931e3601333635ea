/* The daemon, with a meter on the virtual bench's I2C buses. See rack.py. */
#include <stdlib.h>
#include <time.h>

#include "daemon/station_file.h"
#include "drivers/sim/bench.h"
#include "drivers/sim/chips.h"
#include "tests/unit/support/probed_daemon.h"

/* The INA226's configuration register, and the bits there that ask for an average. */
enum { CONFIGURATION = 0x00, AVERAGING = 0x0E };

static struct wires bench;
static const struct i2c_port_ops *_Atomic bench_ops;

static _Atomic nanos in_transfers;
static _Atomic unsigned samples[STATION_MAX_SLOTS];
/* A run opens its buses on its own thread. */
static _Thread_local size_t slot;

static nanos processor_time(clockid_t clock)
{
    struct timespec time;

    clock_gettime(clock, &time);
    return (nanos)time.tv_sec * SECOND + time.tv_nsec;
}

static bool starts_sample(const struct i2c_message *message)
{
    return message->address == SIM_MONITOR_ADDRESS && message->out_count == 3 &&
           message->out[0] == CONFIGURATION && (message->out[1] & AVERAGING);
}

static enum i2c_result transfer(struct i2c_port *port, const struct i2c_message *message,
                                struct error *error)
{
    nanos before = processor_time(CLOCK_THREAD_CPUTIME_ID);
    enum i2c_result result = bench_ops->transfer(port, message, error);

    in_transfers += processor_time(CLOCK_THREAD_CPUTIME_ID) - before;
    samples[slot] += starts_sample(message);
    return result;
}

static void close_port(struct i2c_port *port)
{
    bench_ops->close(port);
}

static struct i2c_port *open_i2c(struct wires *wires, const char *adapter, struct error *error)
{
    static const struct i2c_port_ops metered_ops = {transfer, close_port, NULL};
    struct i2c_port *port = bench.open_i2c(wires, adapter, error);

    if (port) {
        slot = strtoul(adapter, NULL, 10) - 1;
        bench_ops = port->ops;
        port->ops = &metered_ops;
    }
    return port;
}

struct wires *__real_bench_wires(struct bench *whole);
struct wires *__wrap_bench_wires(struct bench *whole);

struct wires *__wrap_bench_wires(struct bench *whole)
{
    struct wires *wires = __real_bench_wires(whole);

    bench = *wires;
    wires->open_i2c = open_i2c;
    return wires;
}

static json_t *read_meter(size_t slot_count)
{
    json_t *counts = json_array();

    for (size_t i = 0; i < slot_count; i++)
        json_array_append_new(counts, json_integer(samples[i]));
    return json_pack("{s:f, s:f, s:f, s:o}", "time", nanos_to_seconds(clock_real_now()), "process",
                     nanos_to_seconds(processor_time(CLOCK_PROCESS_CPUTIME_ID)), "transfers",
                     nanos_to_seconds(in_transfers), "samples", counts);
}

int main(int argc, char **argv)
{
    return probed_daemon_main(argc, argv, read_meter);
}
