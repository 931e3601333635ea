#include "db/age.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/text.h"
#include "db/sql.h"

static char this_boot[40];

static void read_boot_id(void)
{
    struct error ignored;
    size_t size;
    char *id = text_read_bytes("/proc/sys/kernel/random/boot_id", 4096, &size, &ignored);

    text_copy(this_boot, sizeof this_boot, id ? text_trim(id) : "unknown");
    free(id);
}

const char *boot_id(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, read_boot_id);
    return this_boot;
}

bool store_get_age(struct store *store, int64_t id, double *seconds, struct error *error)
{
    json_t *row;
    bool ok = sql_first(
        store,
        "SELECT (? - uptime) / 1e6 AS age FROM runs"
        " WHERE id = ? AND boot = ? AND boot != 'unknown'",
        SQL_VALUES(sql_integer(clock_boot_micros()), sql_integer(id), sql_text(boot_id())), &row,
        error);

    *seconds = field_number(row, "age");
    json_decref(row);
    return ok;
}
