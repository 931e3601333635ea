#include <sched.h>
#include <stdatomic.h>

#include "base/thread.h"
#include "drivers/bus/i2c_bus.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/fake_wires.h"

/* Multiplexers at 0x70 and 0x71, with a panel at 0x74 on each channel. */
static struct board {
    uint8_t selected[2];
    bool absent[2], deaf_to_deselect, no_panel;
    uint8_t stuck_bits;
} board;

static enum i2c_result answer(const struct i2c_message *message)
{
    size_t mux = message->address & 1;

    sched_yield();
    if (message->address == 0x74) {
        if (board.no_panel)
            return I2C_NO_ACK;
        /* Tells which panels heard it. */
        message->in[0] = board.selected[0];
        message->in[1] = board.selected[1];
    } else if (board.absent[mux] ||
               (board.deaf_to_deselect && board.selected[mux] && !message->out[0])) {
        return I2C_NO_ACK;
    } else if (message->in_count) {
        message->in[0] = board.selected[mux] | board.stuck_bits;
    } else {
        board.selected[mux] = message->out[0];
    }
    return I2C_OK;
}

struct slot {
    struct device *bus;
    unsigned channels; /* a bit each, the second multiplexer's above the first's */
};

static struct slot slots[3];
static struct error failure;
static atomic_uint mistakes; /* such as a message that the wrong panels heard */

static int set_up(void **state)
{
    fake_wires_start(state);
    mistakes = 0;
    board = (struct board){0};
    fake.chip = answer;
    slots[0] = (struct slot){fake_add(&tca9548a_driver, "a", "{bus: bus, channel: 0}"), 0x0001};
    slots[1] = (struct slot){fake_add(&tca9548a_driver, "b", "{bus: bus, channel: 7}"), 0x0080};
    slots[2] = (struct slot){
        fake_add(&tca9548a_driver, "c", "{bus: bus, address: 0x71, channel: 2}"), 0x0400};
    return 0;
}

static int tear_down(void **state)
{
    assert_int_equal(mistakes, 0);
    return fake_wires_stop(state);
}

static enum i2c_result ask_panel(struct slot *slot, struct error *error)
{
    uint8_t heard[2] = {0};
    struct i2c_message message = {0x74, NULL, 0, heard, sizeof heard};
    enum i2c_result result = i2c_bus_transfer(slot->bus, &message, error);

    if (result == I2C_OK && (heard[0] | (unsigned)heard[1] << 8) != slot->channels)
        mistakes++;
    return result;
}

static void channel_left_open_earlier_is_shut_first(void **state)
{
    (void)state;
    board.selected[1] = 0xFF;
    assert_int_equal(ask_panel(&slots[1], &failure), I2C_OK);
    fake_assert_log("71>00 70>80 74<2 70>00 ");
    assert_int_equal(ask_panel(&slots[0], &failure), I2C_OK);
    fake_assert_log("70>01 74<2 70>00 ");
}

static void silent_multiplexer_is_not_the_panels_fault(void **state)
{
    (void)state;
    board.no_panel = true;
    assert_int_equal(ask_panel(&slots[0], &failure), I2C_NO_ACK);
    assert_int_equal(board.selected[0], 0);
    board.no_panel = false;
    board.absent[0] = true;
    assert_int_equal(ask_panel(&slots[0], &failure), I2C_FAILED);
    assert_contains(failure.message, "a: the multiplexer at 0x70");
    assert_int_equal(ask_panel(&slots[2], &failure), I2C_OK);
}

static void channel_that_stays_open_stops_the_others(void **state)
{
    (void)state;
    board.deaf_to_deselect = true;
    assert_int_equal(ask_panel(&slots[0], &failure), I2C_FAILED);
    fake_assert_log(NULL);
    assert_int_equal(ask_panel(&slots[2], &failure), I2C_FAILED);
    assert_contains(failure.message, "'a' may still be open");
    fake_assert_log("70>00 ");
    board.deaf_to_deselect = false;
    assert_int_equal(ask_panel(&slots[2], &failure), I2C_OK);
}

static void *keep_asking(void *argument)
{
    struct slot *slot = argument;
    struct error error;

    for (int i = 0; i < 100; i++)
        if (!device_connect(slot->bus, &error) || ask_panel(slot, &error) != I2C_OK)
            mistakes++;
    return NULL;
}

static void slots_at_work_together_each_reach_only_their_panel(void **state)
{
    pthread_t threads[3];

    (void)state;
    for (size_t i = 0; i < 3; i++)
        threads[i] = thread_start("slot", keep_asking, &slots[i]);
    for (size_t i = 0; i < 3; i++)
        pthread_join(threads[i], NULL);
    assert_int_equal(mistakes, 0);
}

static void lost_adapter_is_found_again(void **state)
{
    (void)state;
    fake.broken = true;
    assert_false(device_connect(slots[0].bus, &failure));
    assert_string_equal(failure.message, "a: bus: broken");
    /* One slot's failure to open it again takes nothing from the others. */
    assert_int_equal(ask_panel(&slots[1], &failure), I2C_OK);
    fake.broken = false;
    assert_ok(device_connect(slots[0].bus, &failure), failure);
    assert_int_equal(ask_panel(&slots[0], &failure), I2C_OK);
}

static void wrong_chip_or_channel_is_refused(void **state)
{
    (void)state;
    board.stuck_bits = 0x40;
    assert_false(device_connect(slots[0].bus, &failure));
    assert_contains(failure.message, "is no TCA9548A");
    fake_assert_refused(&tca9548a_driver, "{bus: bus, channel: 8}", "from 0 to 7");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(channel_left_open_earlier_is_shut_first),
        TEST(silent_multiplexer_is_not_the_panels_fault),
        TEST(channel_that_stays_open_stops_the_others),
        TEST(slots_at_work_together_each_reach_only_their_panel),
        TEST(lost_adapter_is_found_again),
        TEST(wrong_chip_or_channel_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
