#include "db/age.h"

#include <stdlib.h>
#include <time.h>

#include "base/text.h"
#include "db/sql.h"

struct boot_mark boot_mark_now(void)
{
    struct error ignored;
    struct timespec now;
    struct boot_mark mark;
    size_t size;
    char *id = text_read_bytes("/proc/sys/kernel/random/boot_id", 4096, &size, &ignored);

    text_copy(mark.boot, sizeof mark.boot, id ? text_trim(id) : "unknown");
    free(id);
    clock_gettime(CLOCK_BOOTTIME, &now);
    mark.micros = (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
    return mark;
}

bool store_get_age(struct store *store, int64_t id, double *seconds, struct error *error)
{
    struct boot_mark now = boot_mark_now();
    json_t *row;
    bool ok = sql_first(store,
                        "SELECT (? - uptime) / 1e6 AS age FROM runs"
                        " WHERE id = ? AND boot = ? AND boot != 'unknown'",
                        SQL_VALUES(sql_integer(now.micros), sql_integer(id), sql_text(now.boot)),
                        &row, error);

    *seconds = field_number(row, "age");
    json_decref(row);
    return ok;
}
