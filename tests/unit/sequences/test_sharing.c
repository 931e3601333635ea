/* The engine in the first slot of a shared bench. The test plays the other slots. */
#include <errno.h>
#include <string.h>

#include "drivers/bus/i2c_bus.h"
#include "drivers/sim/rack.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

static struct rig *rig;
static struct fixture *fixture;
static struct arbiter *arbiter;
static struct claim neighbour;
static void (*while_waiting)(void);

static void progressed(void *context, const struct run_progress *progress)
{
    (void)context;
    if (while_waiting && (strstr(progress->activity, "waiting for scope") ||
                          strstr(progress->activity, "waiting for vdd-supply")))
        while_waiting();
}

static int set_up(void **state)
{
    rig = rig_create_shared(*state ? *(size_t *)*state : 2, TELEVISION, "plans:\n",
                            "plans:\n  brief: [power-on, currents]\n"
                            "  thrice: [power-on, power-off, power-on, power-off, power-on]\n"
                            "  cycles: [{onoff: {cycles: 2, on_time: 5 s, off_time: 5 s}}]\n");
    rig->observer.progressed = progressed;
    fixture = rig->fixture;
    arbiter = fixture->arbiter;
    while_waiting = NULL;
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    arbiter_drop(arbiter, &neighbour);
    assert_null(arbiter->first);
    rig_destroy(rig);
    return 0;
}

static void neighbour_takes(const struct device *device)
{
    claim_add(&neighbour, device);
    assert_true(arbiter_try(arbiter, &neighbour));
}

static void take_scope_once_powered(void *context, size_t index)
{
    (void)context;
    if (index == 1)
        neighbour_takes(fixture->scope);
}

static void stop(void)
{
    rig_stop(rig);
}

static void inject_now(enum fault fault)
{
    circuit_enter(rig->circuit);
    rig->circuit->unit.faults.has[fault] = true;
    circuit_leave(rig->circuit);
}

static void short_the_panel(void)
{
    inject_now(FAULT_SHORT);
}

static void a_power_down_that_gets_no_turn_happens_without_one(void **state)
{
    (void)state;
    rig->observer.step_ended = take_scope_once_powered;
    while_waiting = stop;
    rig_expect(rig, "brief", NULL, VERDICT_ABORTED, RIG_STOP_REASON);

    arbiter_drop(arbiter, &neighbour);
    while_waiting = short_the_panel;
    rig_expect(rig, "brief", NULL, VERDICT_FAIL, "short circuit");

    arbiter_drop(arbiter, &neighbour);
    while_waiting = NULL;
    arbiter->turn_timeout = 20 * MILLISECOND;
    rig_expect(rig, "brief", NULL, VERDICT_ERROR, "other slots kept scope");
}

/* The off time starts when they are first seen down, and a relay may take 100 ms to close. */
static void expect_rails_seen_and_stop(void)
{
    assert_true(rig->memory.known);
    assert_true(rig->memory.moments[EVENT_VDD_DOWN].latest >=
                rig->circuit->loaded_at + 100 * MILLISECOND);
    stop();
}

static void the_rails_are_seen_behind_a_closed_relay_before_any_turn(void **state)
{
    (void)state;
    neighbour_takes(fixture->scope);
    while_waiting = expect_rails_seen_and_stop;
    rig_expect(rig, "brief", NULL, VERDICT_ABORTED, RIG_STOP_REASON);
}

static void open_the_lid_and_free_the_supply(void)
{
    assert_false(rig->circuit->relay_closed);
    inject_now(FAULT_INTERLOCK);
    arbiter_drop(arbiter, &neighbour);
}

static void a_slot_waits_for_its_supply_with_its_relay_open(void **state)
{
    (void)state;
    neighbour_takes(fixture->rails[PIN_VDD].supply);
    while_waiting = open_the_lid_and_free_the_supply;
    rig_expect(rig, "brief", NULL, VERDICT_ABORTED, "while the slot waited for its supply");

    neighbour_takes(fixture->rails[PIN_VDD].supply);
    while_waiting = NULL;
    arbiter->supply_timeout = 20 * MILLISECOND;
    rig_expect(rig, "brief", NULL, VERDICT_ERROR, "other slots kept vdd-supply");
}

static void protection_covers_as_many_panels_as_the_supply_can_carry(void **state)
{
    const struct sim_supply *supply = &rig->circuit->supplies[PIN_VDD];

    (void)state;
    /* An RD6012 gives 12 A, which is nine times 1.2 A and a tenth. */
    rig_expect(rig, "brief", NULL, VERDICT_PASS, NULL);
    assert_near(supply->over_current, 9 * 1.2, 0.005);
    /* This plan moves VDD, so it has the supply to itself. */
    rig_expect(rig, "line", NULL, VERDICT_PASS, NULL);
    assert_near(supply->over_current, 1.2, 0.005);
    rig_expect(rig, "cycles", NULL, VERDICT_ERROR, "it would keep a shared instrument");
}

static void trip_the_supply_once_powered(void *context, size_t index)
{
    (void)context;
    if (index != 1)
        return;
    /* The slot's circuit has a copy of the rack's supply. */
    for (size_t i = 0; i < 2; i++) {
        struct circuit *circuit = i ? rig->circuit : &rig->circuit->rack->supply;

        circuit_enter(circuit);
        circuit->supplies[PIN_VDD].on = false;
        circuit->supplies[PIN_VDD].tripped = true;
        circuit_settle(circuit);
        circuit_leave(circuit);
    }
}

static void no_panel_is_blamed_for_a_shared_supplys_trip(void **state)
{
    (void)state;
    rig->observer.step_ended = trip_the_supply_once_powered;
    rig_run(rig, "brief", NULL);
    assert_contains(rig->record->reason, "protection has tripped");
    assert_int_equal(rig->record->verdict, VERDICT_ERROR);
}

static const struct gpio_line_ops *real_ops;

static bool set_but_never_drop(struct gpio_line *line, bool asserted, struct error *error)
{
    return asserted ? real_ops->set(line, true, error) : error_set(error, "it is stuck");
}

static void nothing_is_measured_while_another_slot_may_be_selected(void **state)
{
    (void)state;
    real_ops = rig_replace_set(rig, LINE_SELECT, set_but_never_drop);
    rig_expect(rig, "brief", NULL, VERDICT_ERROR, "select line: it is stuck");

    rig->fixture = rig->station->fixtures[1];
    clock_bind(bench_clock(rig->bench, 1));
    rig_run(rig, "brief", NULL);
    assert_contains(rig->record->reason, "scope may still be switched to slot 1");
    rig->fixture = fixture;
    clock_bind(bench_clock(rig->bench, 0));

    fixture->lines[LINE_SELECT].claimed->ops = real_ops;
    rig_expect(rig, "brief", NULL, VERDICT_PASS, NULL);
}

static nanos power_ups[3];
static size_t power_up_count;

static void note_power_up(void *context, enum pin pin, bool level)
{
    (void)context;
    if (pin == PIN_VDD && level)
        power_ups[power_up_count++] = clock_real_now();
}

static size_t power_ups_before_the_wait;

/* However long the machine took to get here, the window ends a moment from now. */
static void shorten_the_window(void *context, const struct run_progress *progress)
{
    (void)context;
    if (power_ups_before_the_wait > 0 || !strstr(progress->activity, "waiting for the power-on"))
        return;
    power_ups_before_the_wait = power_up_count;
    arbiter->budget_window = clock_real_now() - power_ups[0] + RACK_WINDOW_MS * MILLISECOND;
}

static void power_ups_keep_the_budget_and_the_referee_would_see_if_not(void **state)
{
    (void)state;
    fixture->scope = NULL;
    arbiter->budget_window = 3600 * SECOND;
    rig->circuit->on_edge = note_power_up;
    rig->observer.progressed = shorten_the_window;
    rig_expect(rig, "thrice", NULL, VERDICT_PASS, NULL);
    assert_int_equal(power_ups_before_the_wait, RACK_BUDGET);
    assert_true(power_ups[2] - power_ups[0] >= arbiter->budget_window);

    rig->circuit->on_edge = NULL;
    arbiter->budget_window = 0;
    rig->circuit->rack->window = 3600 * SECOND;
    rig_run(rig, "brief", NULL);
    assert_contains(rig->referee.breaches[0], "beyond the rack's budget");
}

/*
 * Another slot asks for the monitors' adapter as VDD rises. It gets it as soon as this slot does
 * not hold it, and keeps it for twice t2's maximum.
 */
static struct {
    const struct i2c_bus_ops *real;
    int holds; /* by this slot */
    bool asks;
    nanos done_at;
} hog;

static void offer_hog_the_bus(void)
{
    if (!hog.asks || hog.holds > 0)
        return;
    hog.asks = false;
    hog.done_at = clock_now() + 100 * MILLISECOND;
}

static void hold_behind_hog(struct device *bus, bool held)
{
    if (held)
        clock_sleep_until(hog.done_at);
    hog.real->hold(bus, held);
    hog.holds += held ? 1 : -1;
    offer_hog_the_bus();
}

static enum i2c_result transfer_behind_hog(struct device *bus, const struct i2c_message *message,
                                           struct error *error)
{
    clock_sleep_until(hog.done_at);
    return hog.real->transfer(bus, message, error);
}

static void hog_as_vdd_rises(void *context, enum pin pin, bool level)
{
    (void)context;
    hog.asks |= pin == PIN_VDD && level;
    offer_hog_the_bus();
}

static void an_edge_with_a_maximum_does_not_wait_for_other_slots_traffic(void **state)
{
    static const struct i2c_bus_ops ops = {transfer_behind_hog, hold_behind_hog};
    static struct driver hogged;
    struct device *adapter = device_root(fixture->rails[PIN_VDD].monitor);

    (void)state;
    hogged = *adapter->driver;
    hog.real = hogged.ops;
    hogged.ops = &ops;
    adapter->driver = &hogged;
    adapter->slot_count = 2;
    fixture->scope = NULL;
    rig->circuit->on_edge = hog_as_vdd_rises;
    rig_expect(rig, "brief", NULL, VERDICT_PASS, NULL);
    /* The other slot had its turn, and did not have to wait for the power-down. */
    assert_in_range(hog.done_at, rig->memory.moments[EVENT_VDD_UP].latest,
                    rig->circuit->changed_at[PIN_LIGHT]);
    assert_int_equal(hog.holds, 0);
}

static struct wires real_wires;

static struct gpio_line *open_but_slot_2(struct wires *wires, const struct gpio_address *address,
                                         enum gpio_use use, struct error *error)
{
    if (address->name[0] != '2')
        return real_wires.open_gpio(wires, address, use, error);
    error_write_errno(error, EBUSY, "%s", address->name);
    return NULL;
}

static void a_process_that_holds_one_sharing_slot_keeps_others_off_all(void **state)
{
    struct error error;

    (void)state;
    real_wires = *fixture->wires;
    fixture->wires->open_gpio = open_but_slot_2;
    assert_false(station_file_claim_shared(rig->station, &error));
    assert_contains(error.message, "slot 2");
    *fixture->wires = real_wires;
    assert_ok(station_file_claim_shared(rig->station, &error), error);
    assert_true(rig->station->fixtures[1]->claimed);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_power_down_that_gets_no_turn_happens_without_one),
        TEST(the_rails_are_seen_behind_a_closed_relay_before_any_turn),
        TEST(a_slot_waits_for_its_supply_with_its_relay_open),
        cmocka_unit_test_prestate_setup_teardown(
            protection_covers_as_many_panels_as_the_supply_can_carry, set_up, tear_down,
            &(size_t){10}),
        TEST(no_panel_is_blamed_for_a_shared_supplys_trip),
        TEST(nothing_is_measured_while_another_slot_may_be_selected),
        TEST(power_ups_keep_the_budget_and_the_referee_would_see_if_not),
        TEST(an_edge_with_a_maximum_does_not_wait_for_other_slots_traffic),
        TEST(a_process_that_holds_one_sharing_slot_keeps_others_off_all),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
