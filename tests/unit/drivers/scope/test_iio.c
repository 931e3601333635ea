/* The IIO scope on a folder and a FIFO, with a scan layout that the kernel tests' chip lacks. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "drivers/scope/scope.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/fake_wires.h"
#include "tests/unit/support/scratch_tree.h"

#define ADC "iio:device3/"
#define PATIENCE (60 * SECOND)

static const char *const files[][2] = {
    {"iio:device0/name", "other"},
    {ADC "name", "adc"},
    {ADC "sampling_frequency", "1"},
    {ADC "in_voltage_scale", "0.5"},
    {ADC "in_voltage5_scale", "0.001"},
    {ADC "in_voltage5_offset", "1000"},
    {ADC "buffer/enable", "1"},
    {ADC "buffer/length", "2"},
    {ADC "scan_elements/in_voltage0_en", "0"},
    {ADC "scan_elements/in_voltage0_index", "0"},
    {ADC "scan_elements/in_voltage0_type", "le:u12/16>>2"},
    {ADC "scan_elements/in_voltage1_en", "1"},
    {ADC "scan_elements/in_voltage5_en", "0"},
    {ADC "scan_elements/in_voltage5_index", "5"},
    {ADC "scan_elements/in_voltage5_type", "be:s24/32>>8"},
    {ADC "scan_elements/in_timestamp_en", "0"},
    {ADC "scan_elements/in_timestamp_index", "8"},
    {ADC "scan_elements/in_timestamp_type", "le:s64/64>>0"},
};

static struct device *scope;
static struct scope_setup setup;
static struct waveform waveforms[2];
static struct error error;
static int fifo;
static nanos stamp;

static int set_up(void **state)
{
    const char *root = scratch_tree_create();
    char text[512];

    fake_wires_start(state);
    for (size_t i = 0; i < COUNT_OF(files); i++)
        scratch_tree_put(files[i][0], files[i][1]);
    scratch_tree_put("dev/null", "");
    snprintf(text, sizeof text, "%s/dev/iio:device3", root);
    assert_int_equal(mkfifo(text, 0600), 0);
    fifo = open(text, O_RDWR | O_CLOEXEC);
    snprintf(text, sizeof text,
             "{device: adc, channels: [voltage0, voltage5], rate: 1024 Hz, buffer: 32, "
             "sysfs: %s, dev: %s/dev}",
             root, root);
    scope = fake_connect(&iio_scope_driver, "adc", text);
    setup = (struct scope_setup){
        .channels = {{.number = 2, .attenuation = 1}, {.number = 1, .attenuation = 10}},
        .channel_count = 2,
        .trigger = SCOPE_FALLING,
        .level = 0,
        .before = 2.0 / 1024,
        .after = 2.0 / 1024,
    };
    return 0;
}

static int tear_down(void **state)
{
    int result = fake_wires_stop(state);

    for (size_t i = 0; i < COUNT_OF(waveforms); i++) {
        free(waveforms[i].samples);
        waveforms[i].samples = NULL;
    }
    close(fifo);
    scratch_tree_remove();
    return result;
}

/* The bits around each value are set, as status bits may be. Scans come 1 ms apart. */
static void send(unsigned voltage0, int32_t voltage5)
{
    uint32_t first = voltage0 << 2 | 0xC003;
    uint32_t second = (uint32_t)voltage5;
    uint8_t scan[16] = {
        (uint8_t)first,         (uint8_t)(first >> 8), 0xEE, 0xEE, (uint8_t)(second >> 16),
        (uint8_t)(second >> 8), (uint8_t)second,       0xFF};

    stamp += MILLISECOND;
    for (int i = 0; i < 8; i++)
        scan[8 + i] = (uint8_t)(stamp >> 8 * i);
    assert_int_equal(write(fifo, scan, 5), 5);
    assert_int_equal(write(fifo, scan + 5, 11), 11);
}

static void arm(void)
{
    send(0, 999000);
    send(0, 999000);
    assert_ok(scope_arm(scope, &setup, &error), error);
}

static void assert_fetch_fails(nanos patience, const char *cause)
{
    assert_false(scope_fetch(scope, patience, waveforms, &error));
    assert_contains(error.message, cause);
    scratch_tree_assert(ADC "buffer/enable", "0");
}

static void captures_two_channels_around_the_edge(void **state)
{
    static const double first[] = {2, 1, -0.5, -1, -1};
    static const double second[] = {0, 0.5, 1, 1.5, 20};

    (void)state;
    arm();
    scratch_tree_assert(ADC "buffer/enable", "1");
    scratch_tree_assert(ADC "buffer/length", "32");
    scratch_tree_assert(ADC "sampling_frequency", "1024");
    scratch_tree_assert(ADC "scan_elements/in_voltage1_en", "0");
    send(4095, 2999000);
    send(0, 1999000);
    send(100, 999000);
    send(200, -501000);
    send(300, -1001000);
    send(4000, -1001000);
    send(4095, 0);
    assert_ok(scope_fetch(scope, PATIENCE, waveforms, &error), error);
    for (size_t i = 0; i < 5; i++) {
        assert_near(waveforms[0].samples[i], first[i], 1e-6);
        assert_near(waveforms[1].samples[i], second[i], 1e-6);
    }
    assert_int_equal(waveforms[1].count, 5);
    /* The stamps, not the nominal rate. */
    assert_near(waveforms[1].interval, 1e-3, 1e-12);
    assert_near(waveforms[1].start, -2e-3, 1e-12);
    assert_near(waveforms[1].resolution, 5e-3, 1e-12);
    assert_false(waveforms[0].clipped || waveforms[1].clipped);
    assert_fetch_fails(0, "not armed");
}

static void either_end_of_the_range_is_clipping(void **state)
{
    (void)state;
    arm();
    send(1, -0x800000);
    send(4095, 0);
    send(1, 0);
    assert_ok(scope_fetch(scope, PATIENCE, waveforms, &error), error);
    assert_true(waveforms[0].clipped && waveforms[1].clipped);
}

static void one_lost_sample_spoils_the_capture(void **state)
{
    (void)state;
    arm();
    send(1, -501000);
    stamp += MILLISECOND;
    send(1, -501000);
    send(1, -501000);
    assert_fetch_fails(PATIENCE, "samples were lost: a gap of 2 ms");
}

static void full_buffer_is_an_overrun(void **state)
{
    (void)state;
    for (int i = 0; i < 32; i++)
        send(1, 1);
    assert_false(scope_arm(scope, &setup, &error));
    assert_contains(error.message, "overran");
}

static void is_not_armed_until_samples_flow(void **state)
{
    (void)state;
    send(1, 1);
    assert_false(scope_arm(scope, &setup, &error));
    assert_contains(error.message, "too few samples arrive");
}

static void wrong_edge_is_no_trigger(void **state)
{
    static const double around_the_rise[] = {-0.5, -0.5, 2, 2, 2};

    (void)state;
    setup.trigger = SCOPE_RISING;
    arm();
    assert_fetch_fails(0, "no trigger");

    arm();
    for (int i = 0; i < 8; i++)
        send(1, i < 5 ? -501000 : 1999000);
    assert_ok(scope_fetch(scope, PATIENCE, waveforms, &error), error);
    for (size_t i = 0; i < COUNT_OF(around_the_rise); i++)
        assert_near(waveforms[0].samples[i], around_the_rise[i], 1e-6);
}

static void assert_arm_fails(const char *cause)
{
    assert_false(scope_arm(scope, &setup, &error));
    assert_contains(error.message, cause);
    scratch_tree_assert(ADC "buffer/enable", "0");
}

static void what_the_converter_cannot_do_is_refused(void **state)
{
    static const char *const formats[] = {"le:s12/16X2>>4", "le:s12/16>>5", "le:s12/12>>0", "le:"};

    (void)state;
    setup.after = 1e6;
    assert_arm_fails("more than 2000000 samples");
    setup.level = 9;
    assert_arm_fails("outside the input's range");
    scratch_tree_put(ADC "in_voltage_scale", "0.000000");
    assert_arm_fails("has no scale");
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        scratch_tree_put(ADC "scan_elements/in_voltage5_type", formats[i]);
        assert_arm_fails("unsupported format");
    }
    setup.channels[0].number = 3;
    assert_arm_fails("no channel 3");
    scratch_tree_put(ADC "name", "renamed");
    assert_false(device_connect(scope, &error));
    assert_contains(error.message, "no IIO device is named 'adc'");
    fake_assert_refused(&iio_scope_driver, "{device: adc, channels: [temp]}", "not a voltage");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(captures_two_channels_around_the_edge),   TEST(either_end_of_the_range_is_clipping),
        TEST(one_lost_sample_spoils_the_capture),      TEST(full_buffer_is_an_overrun),
        TEST(is_not_armed_until_samples_flow),         TEST(wrong_edge_is_no_trigger),
        TEST(what_the_converter_cannot_do_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
