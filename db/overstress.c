#include "db/overstress.h"

#include "db/sql.h"

bool store_find_overstress(struct store *store, const struct run_record *record, int64_t *run,
                           struct error *error)
{
    json_t *row;

    if (!sql_first(store,
                   "SELECT id FROM runs INDEXED BY runs_by_serial"
                   " WHERE serial = ? AND panel = ? AND simulated = ? AND " RUN_WAS_OVERSTRESS
                   " ORDER BY id DESC LIMIT 1",
                   SQL_VALUES(sql_text(record->serial), sql_text(record->panel),
                              sql_integer(record->simulated)),
                   &row, error))
        return false;
    *run = field_integer(row, "id");
    json_decref(row);
    return true;
}
