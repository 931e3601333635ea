#include "db/audit.h"

#include <stdlib.h>

#include "base/clock.h"
#include "db/json_text.h"
#include "db/sql.h"

bool store_add_audit(struct store *store, const struct audit_entry *entry, struct error *error)
{
    char *detail = entry->detail ? json_text(entry->detail, false) : NULL;
    bool ok = sql_run(store,
                      "INSERT INTO audit (at, actor, address, action, refused, run, detail)"
                      " VALUES (?, ?, ?, ?, ?, ?, coalesce(?, '{}'))",
                      SQL_VALUES(sql_integer(clock_wall_micros()), sql_text(entry->actor),
                                 sql_text(entry->address), sql_text(entry->action),
                                 sql_integer(entry->refused), sql_reference(entry->run),
                                 sql_text(detail)),
                      NULL, error);

    free(detail);
    return ok;
}

bool store_last_audit_id(struct store *store, int64_t *id, struct error *error)
{
    json_t *row;
    bool ok = sql_first(store, "SELECT max(id) AS id FROM audit", NULL, &row, error);

    *id = field_integer(row, "id");
    json_decref(row);
    return ok;
}

bool store_list_audit(struct store *store, int64_t before_id, size_t limit, json_t *entries,
                      int64_t *next, struct error *error)
{
    json_t *entry;
    size_t index;

    *next = 0;
    if (!sql_run(store, "SELECT * FROM audit WHERE id < ? ORDER BY id DESC LIMIT ?",
                 SQL_VALUES(sql_integer(before_id ? before_id : INT64_MAX),
                            sql_integer((int64_t)limit + 1)),
                 entries, error))
        return false;
    if (json_array_remove(entries, limit) == 0)
        *next = field_integer(json_array_get(entries, limit - 1), "id");
    json_array_foreach (entries, index, entry) {
        row_convert_time(entry, "at");
        row_convert_flag(entry, "refused");
        if (json_object_set_new(entry, "detail",
                                json_loads(field_optional_text(entry, "detail"), 0, NULL)) != 0)
            return error_set(error, "%s: damaged data in the audit trail", store->path);
    }
    return true;
}
