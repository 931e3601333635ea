/* `doctor`: checks every line and device without powering a panel, and says what can be tested. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/field.h"
#include "base/memory.h"
#include "base/realtime.h"
#include "base/thread.h"
#include "daemon/commands/command.h"
#include "daemon/plant/schema.h"
#include "daemon/setup.h"
#include "daemon/terminal.h"
#include "db/json_text.h"
#include "drivers/climate/climate.h"
#include "drivers/monitor/monitor.h"
#include "drivers/supply/supply.h"
#include "sequences/fit.h"

enum state { STATE_OK, STATE_WARNING, STATE_PROBLEM };

/* A tenth of the lowest usual rail: above it, a run would not count the rail as discharged. */
static const double highest_idle_voltage = 0.33;

static const char *const remedies[] = {
    [DEVICE_I2C_BUS] =
        "enable the bus, load i2c-dev, and join the group i2c; `i2cdetect -l` lists the adapters",
    [DEVICE_MODBUS] =
        "check the cable and the path or host; for a serial port, join the group dialout",
    [DEVICE_SUPPLY] =
        "check that it is switched on, and that its address and baud rate match the station file",
    [DEVICE_MONITOR] = "check its wiring and address; `i2cdetect -y BUS` shows what answers",
    [DEVICE_CLIMATE] = "check its wiring and address; `i2cdetect -y BUS` shows what answers",
    [DEVICE_SCOPE] =
        "check that it is switched on and connected, and that no other program is using it",
    [DEVICE_PROBE] = "check its cable and path, and that no other program is using it",
    [DEVICE_VIDEO] =
        "check the device and connector, stop any desktop that holds it, and join the group video",
    [DEVICE_DP_LINK] =
        "check the channel against /sys/class/drm_dp_aux_dev/*/name, and the node's permissions",
    [DEVICE_CHAMBER] = "check that it is switched on, and its address and register map",
};

/* Takes `found`. */
static void note(json_t *checks, const char *subject, enum state state, char *found,
                 const char *remedy)
{
    static const char *const names[] = {"ok", "warning", "problem"};

    json_array_append_new(checks, json_pack("{s:s, s:s, s:o, s:s?}", "subject", subject, "state",
                                            names[state], "found", json_from_text(found), "remedy",
                                            remedy));
    free(found);
}

/* Returns what it reads just now, or NULL. */
static char *take_reading(struct device *device, bool *output_on, struct error *error)
{
    struct supply_status supply;
    struct monitor_reading monitor;
    struct climate_reading climate;

    switch (device->driver->class) {
    case DEVICE_SUPPLY:
        if (!supply_read(device, &supply, error))
            return NULL;
        *output_on = supply.output_on;
        return memory_text(supply.trip != SUPPLY_NOT_TRIPPED ? "; protection tripped" : "");
    case DEVICE_MONITOR:
        if (!monitor_read(device, MONITOR_AVERAGED, &monitor, error))
            return NULL;
        return memory_format("; reads %s and %s", QUANTITY(monitor.voltage, "V"),
                             QUANTITY(monitor.current, "A"));
    case DEVICE_CLIMATE:
        return climate_read(device, &climate, error)
                   ? memory_format("; reads %s", QUANTITY(climate.temperature, "degC"))
                   : NULL;
    default:
        return memory_text("");
    }
}

static bool check_device(json_t *checks, struct device *device)
{
    struct error error;
    bool output_on = false;
    char *reading =
        device_connect(device, &error) ? take_reading(device, &output_on, &error) : NULL;
    size_t named = strlen(device->name) + strlen(": ");

    if (!reading) {
        note(checks, device->name, STATE_PROBLEM, memory_text(error.message + named),
             remedies[device->driver->class]);
        return false;
    }

    const char *identity = *device->identity ? device->identity : device->driver->name;
    note(checks, device->name, STATE_OK, memory_format("%s%s", identity, reading), NULL);
    if (output_on)
        note(checks, device->name, STATE_WARNING, memory_text("its output is on"),
             "run `lcmstation safe`, and set the supply to start with its output off");
    free(reading);
    return true;
}

/* A monitor that does not answer has been reported already. */
static void check_rails_are_down(json_t *checks, const struct fixture *fixture, const char *subject)
{
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        struct device *monitor = fixture->rails[rail].monitor;
        struct monitor_reading reading;
        struct error ignored;

        if (monitor && device_connect(monitor, &ignored) &&
            monitor_read(monitor, MONITOR_QUICK, &reading, &ignored) &&
            reading.voltage > highest_idle_voltage)
            note(checks, subject, STATE_PROBLEM,
                 memory_format("its %s rail is at %s with the switch open", pin_names[rail],
                               QUANTITY(reading.voltage, "V")),
                 "connect no panel; check the load switch, its discharge and its line's "
                 "active_low, and that the monitor is on the panel's side of it");
    }
}

/* False if another program holds a line. */
static bool check_lines(json_t *checks, struct fixture *fixture, const char *subject)
{
    struct line_history history;
    struct error error;

    if (!fixture_claim(fixture, &error)) {
        note(checks, subject, STATE_PROBLEM, memory_text(error.message),
             error.code == EBUSY ? "stop the holder; `gpioinfo` lists each line with its holder"
                                 : "compare the station file with `gpioinfo` and /sys/class/pwm, "
                                   "and join the group gpio");
        return error.code != EBUSY;
    }
    note(checks, subject, STATE_OK, memory_text("every line is claimed at its safe level"), NULL);
    if (!fixture->lines[LINE_HEARTBEAT].present)
        note(checks, subject, STATE_WARNING,
             memory_text("it has no heartbeat line, so a crash may leave a panel powered"),
             "wire the heartbeat relay");
    if (!fixture->lines[LINE_INTERLOCK].present)
        note(checks, subject, STATE_WARNING, memory_text("it has no interlock line"),
             "wire a lid switch");
    else if (!fixture_read(fixture, LINE_INTERLOCK, &history, &error) || !history.asserted)
        note(checks, subject, STATE_WARNING, memory_text("the interlock is open"),
             "close the lid; if it is closed, check active_low");
    return true;
}

static void check_plans(json_t *checks, const struct recipe *recipe, const struct fixture *fixture,
                        const char *subject, bool connected)
{
    struct buffer runnable = {0};

    for (const struct plan *plan = recipe->plans; plan < recipe->plans + recipe->plan_count;
         plan++) {
        struct fixture_timing timing;
        struct error error;

        if (fit_check(recipe, plan, fixture, &timing, &error) &&
            (!connected || fit_check_ranges(recipe, fixture, &error)))
            buffer_add_item(&runnable, plan->name);
        else
            note(checks, subject, STATE_WARNING,
                 memory_format("cannot run %s, plan %s: %s", recipe->model, plan->name,
                               error.message),
                 NULL);
    }
    if (runnable.size)
        note(checks, subject, STATE_OK,
             memory_format("is wired for %s: %s", recipe->model, runnable.data), NULL);
    free(runnable.data);
}

static void check_plant(json_t *checks, const struct database_settings *database)
{
    struct error error;
    double offset;

    if (!schema_probe(database, &offset, &error))
        note(checks, "plant", STATE_WARNING, memory_text(error.message),
             "check the plant file, and that its user has the role lcm_station; runs wait "
             "meanwhile");
    else if (fabs(offset) > 2)
        note(checks, "plant", STATE_WARNING,
             memory_format("this machine's clock is %s %s the plant's", QUANTITY(fabs(offset), "s"),
                           offset > 0 ? "behind" : "ahead of"),
             "keep both by NTP: the route check orders runs by their times");
    else
        note(checks, "plant", STATE_OK, memory_text("its database takes runs"), NULL);
}

static bool check_station(json_t *checks, const struct setup *setup)
{
    const struct station_file *file = setup->file;
    char subjects[STATION_MAX_SLOTS][80];
    bool ours = true;
    bool connected = true;

    for (size_t i = 0; i < file->slot_count; i++) {
        snprintf(subjects[i], sizeof subjects[i], "slot %s", file->fixtures[i]->name);
        ours &= check_lines(checks, file->fixtures[i], subjects[i]);
    }
    /* Another process may be testing a panel with these very instruments. */
    for (struct device *device = device_set_first(file->devices); device; device = device->next) {
        if (ours)
            connected &= check_device(checks, device);
        else
            note(checks, device->name, STATE_WARNING,
                 memory_text("not checked, since another program holds the fixture"), NULL);
        if (device_calibration_is_overdue(device))
            note(checks, device->name, STATE_WARNING,
                 memory_format("calibration was due on %s", device->calibration_due),
                 "calibrate it, and set calibration_due in the station file");
    }
    for (size_t i = 0; i < file->slot_count; i++) {
        if (ours)
            check_rails_are_down(checks, file->fixtures[i], subjects[i]);
        for (size_t r = 0; r < setup->catalog->count; r++)
            check_plans(checks, setup->catalog->recipes[r], file->fixtures[i], subjects[i],
                        ours && connected);
    }
    if (plant_file_database(setup->plant))
        check_plant(checks, plant_file_database(setup->plant));
    for (size_t i = 0; i < REALTIME_NEED_COUNT; i++) {
        if (!realtime_needs[i].take())
            note(checks, "scheduler", STATE_WARNING, memory_text(realtime_needs[i].lack),
                 realtime_needs[i].remedy);
    }
    thread_set_realtime(false);

    const json_t *check;
    size_t index;
    json_array_foreach (checks, index, check) {
        if (field_is(check, "state", "problem"))
            return false;
    }
    return true;
}

static void print_checks(const json_t *checks, bool healthy)
{
    const json_t *check;
    size_t index;

    json_array_foreach (checks, index, check) {
        printf("%-8s %s: %s\n", field_text(check, "state"), field_text(check, "subject"),
               field_text(check, "found"));
        if (*field_text(check, "remedy"))
            printf("%-8s to mend it: %s\n", "", field_text(check, "remedy"));
    }
    puts(healthy ? "\nEvery line and device works." : "\nThe station has problems.");
}

static enum exit_status doctor(const struct options *options)
{
    struct setup setup;
    struct error error;
    enum exit_status status = command_outcome(setup_load(&setup, options, &error), &error);

    if (status == STATUS_PASS) {
        json_t *checks = json_array();
        bool healthy = check_station(checks, &setup);

        if (!terminal_print_if_json(options,
                                    json_pack("{s:b, s:O}", "healthy", healthy, "checks", checks)))
            print_checks(checks, healthy);
        json_decref(checks);
        status = healthy ? STATUS_PASS : STATUS_STATION_ERROR;
    }
    setup_release(&setup);
    return status;
}

const struct command doctor_command = {
    .name = "doctor",
    .usage = "(--config FILE | --sim) [OPTIONS]",
    .summary = "Check every line and device, without powering a panel",
    .options = TAKES(OPTION_CONFIG) | TAKES(OPTION_SIM) | TAKES(OPTION_SLOTS) |
               TAKES(OPTION_SHARED) | TAKES(OPTION_DB) | TAKES(OPTION_RECIPES) |
               TAKES(OPTION_PLANT) | TAKES(OPTION_JSON),
    .carry_out = doctor,
};
