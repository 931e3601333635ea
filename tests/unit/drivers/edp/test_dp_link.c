/* The dp-aux driver on Linux's wires, with plain files for the AUX node and the connector. */
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "drivers/edp/dp_link.h"
#include "drivers/kernel_drivers.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/scratch_tree.h"

static const char *root;
static struct device_set *devices;
static struct error error;

static int set_up(void **state)
{
    (void)state;
    root = scratch_tree_create();
    devices = device_set_create(&linux_wires);
    scratch_tree_put("aux", "");
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    device_set_destroy(devices);
    scratch_tree_remove();
    return 0;
}

static struct device *connect_to(const char *connector)
{
    char *text = memory_format("{channel: %s/aux, connector: %s/%s}", root, root, connector);
    struct document *document = document_parse("station", text, &error);
    struct device *link = device_set_add(devices, &dp_aux_driver, "port", document_root(document));

    assert_ok(document_check(document, &error) && device_connect(link, &error), error);
    document_destroy(document);
    free(text);
    return link;
}

static void put_dpcd(off_t address, const char *bytes, size_t count)
{
    char *path = memory_format("%s/aux", root);
    int descriptor = open(path, O_WRONLY | O_CLOEXEC);

    assert_int_equal(pwrite(descriptor, bytes, count, address), count);
    close(descriptor);
    free(path);
}

static void the_status_follows_the_standards_register_map(void **state)
{
    struct device *link = connect_to("card0-DP-1");
    struct dp_link_status status;

    (void)state;
    /* HBR2 on four lanes with enhanced framing; the third lane is equalised but not locked. */
    put_dpcd(0x100, "\x14\x84", 2);
    put_dpcd(0x202, "\x77\x73\x81", 3);
    assert_ok(dp_link_read(link, &status, &error), error);
    assert_true(status.rate == 5.4e9 && status.aligned);
    assert_int_equal(status.lanes, 4);
    assert_int_equal(status.locked_lanes, 3);

    /* The second rate of an eDP 1.4 table, 10800 x 200 kHz. Unused lanes do not count. */
    put_dpcd(0x010, "\xA4\x1F\x30\x2A", 4);
    put_dpcd(0x100, "\x00\x01", 2);
    put_dpcd(0x115, "\x01", 1);
    put_dpcd(0x204, "\x80", 1);
    assert_ok(dp_link_read(link, &status, &error), error);
    assert_true(status.rate == 2.16e9 && !status.aligned);
    assert_int_equal(status.locked_lanes, 1);
}

static void a_short_transfer_is_a_failure(void **state)
{
    struct dp_link_status status;

    (void)state;
    put_dpcd(0x202, "\x77", 1);
    assert_false(dp_link_read(connect_to("card0-DP-1"), &status, &error));
    assert_contains(error.message, "port: DPCD 0x202 gave 1 of 3 bytes");
}

static void the_connector_is_probed_again_before_its_edid_is_believed(void **state)
{
    uint8_t bytes[4];
    size_t size;

    (void)state;
    scratch_tree_put("card0-DP-1/edid", "abcdef");
    assert_false(dp_link_read_edid(connect_to("card0-DP-1"), bytes, sizeof bytes, &size, &error));
    assert_contains(error.message, "cannot write 'detect'");

    scratch_tree_put("card0-DP-1/status", "connected");
    assert_ok(dp_link_read_edid(connect_to("card0-DP-1"), bytes, sizeof bytes, &size, &error),
              error);
    scratch_tree_assert("card0-DP-1/status", "detect");
    assert_int_equal(size, 4);
    assert_memory_equal(bytes, "abcd", 4);

    assert_false(dp_link_read_edid(connect_to("card0-eDP-1"), bytes, sizeof bytes, &size, &error));
    assert_contains(error.message, "only once");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_status_follows_the_standards_register_map),
        TEST(a_short_transfer_is_a_failure),
        TEST(the_connector_is_probed_again_before_its_edid_is_believed),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
