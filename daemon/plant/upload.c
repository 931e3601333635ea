/* Takes runs to the plant's database, which ignores those that it has already. */
#include <stdlib.h>
#include <string.h>

#include "base/field.h"
#include "base/memory.h"
#include "daemon/plant/carrier.h"
#include "daemon/plant/postgres.h"
#include "db/age.h"
#include "db/json_text.h"

/*
 * The classes of SQLSTATE that are about the server or the user, not about a run: connection,
 * transaction state, authorization, catalog, schema, rollback, access rule, resources, object
 * state, operator intervention, system error.
 */
static const char *const general_troubles[] = {"08", "25", "28", "3D", "3F", "40",
                                               "42", "53", "55", "57", "58"};

static void *create(const struct plant_file *file, const atomic_bool *cancel)
{
    struct postgres *postgres = memory_new(1, sizeof *postgres);

    *postgres = (struct postgres){
        .settings = &file->database, .patience = CARRIER_PATIENCE, .cancel = cancel};
    return postgres;
}

static void destroy(void *postgres)
{
    postgres_disconnect(postgres);
    free(postgres);
}

/* Each different recipe once, as JSON text; NULL with an error. */
static char *list_recipes(struct store *store, const json_t *records, struct error *error)
{
    json_t *recipes = json_array();
    json_t *seen = json_object();
    bool ok = true;

    for (size_t i = 0; ok && i < json_array_size(records); i++) {
        const json_t *record = json_array_get(records, i);
        const char *hash = field_text(record, "recipe_sha256");
        char *text = NULL;

        if (json_object_get(seen, hash))
            continue;
        json_object_set_new(seen, hash, json_true());
        ok = store_get_recipe(store, field_integer(record, "id"), &text, error);
        if (text)
            json_array_append_new(recipes, json_from_text(text));
        free(text);
    }

    char *list = ok ? json_text(recipes, false) : NULL;
    json_decref(recipes);
    json_decref(seen);
    return list;
}

static bool add_ages(struct store *store, const json_t *records, struct error *error)
{
    for (size_t i = 0; i < json_array_size(records); i++) {
        json_t *record = json_array_get(records, i);
        double age;

        if (!store_get_age(store, field_integer(record, "id"), &age, error))
            return false;
        json_object_set_new(record, "age", json_from_number(age));
    }
    return true;
}

static enum delivery judge_failure(const char *state)
{
    for (size_t i = 0; i < COUNT_OF(general_troubles); i++) {
        if (strncmp(state, general_troubles[i], 2) == 0)
            return DELIVERY_FAILED;
    }
    return *state ? DELIVERY_REFUSED : DELIVERY_FAILED;
}

static enum delivery deliver(void *state, struct store *store, const json_t *records,
                             struct error *error)
{
    struct postgres *postgres = state;
    char *recipes = add_ages(store, records, error) ? list_recipes(store, records, error) : NULL;
    if (!recipes)
        return DELIVERY_REFUSED;

    char *text = json_text(records, false);
    bool sent = postgres_run(postgres, "SELECT lcm.add_runs($1, $2)", PARAMETERS(text, recipes),
                             NULL, error);

    free(text);
    free(recipes);
    return sent ? DELIVERY_DONE : judge_failure(postgres->state);
}

const struct carrier database_carrier = {
    .most_runs = CARRIER_MAX_RUNS, .create = create, .deliver = deliver, .destroy = destroy};
