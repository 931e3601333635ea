#include "db/request_keys.h"

#include "db/sql.h"

bool store_find_request_key(struct store *store, const struct request_key *key, int64_t *run,
                            bool *same_body, struct error *error)
{
    json_t *row;
    bool ok = sql_first(
        store, "SELECT run, body_sha256 = ? AS same FROM request_keys WHERE actor = ? AND key = ?",
        SQL_VALUES(sql_text(key->body.text), sql_text(key->actor), sql_text(key->key)), &row,
        error);

    *run = field_integer(row, "run");
    *same_body = field_integer(row, "same");
    json_decref(row);
    return ok;
}

bool store_add_request_key(struct store *store, const struct request_key *key, int64_t run,
                           struct error *error)
{
    return sql_run(store, "INSERT INTO request_keys VALUES (?, ?, ?, ?)",
                   SQL_VALUES(sql_integer(run), sql_text(key->actor), sql_text(key->key),
                              sql_text(key->body.text)),
                   NULL, error);
}
