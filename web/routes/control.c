/* Starting and stopping runs, and answering their prompts. */
#include <stdlib.h>
#include <string.h>

#include "base/field.h"
#include "base/log.h"
#include "base/text.h"
#include "db/request_keys.h"
#include "web/routes/routes.h"

enum { MAX_KEY_BYTES = 255 };

/* The station has acted, and the client must learn that even if the store cannot be read. */
static void reply_accepted(struct request *request, int64_t id)
{
    struct error error;
    struct store *store = store_open(request->site->database_path, STORE_READ, &error);
    json_t *run = NULL;

    if (!store || !store_get_run(store, id, false, &run, &error) || !run)
        run = json_pack("{sI sn}", "id", (json_int_t)id, "verdict");
    store_close(store);
    request->run = id;
    reply_json(request, MHD_HTTP_ACCEPTED, run);
    reply_header(request, MHD_HTTP_HEADER_LOCATION, API_ROOT "/runs/%lld", (long long)id);
}

void reply_not_started(struct request *request, enum start_result result, const struct error *error)
{
    static const unsigned refusals[] = {[START_INVALID] = HTTP_UNPROCESSABLE,
                                        [START_BUSY] = MHD_HTTP_CONFLICT,
                                        [START_UNAVAILABLE] = MHD_HTTP_SERVICE_UNAVAILABLE};

    reply_problem(request, refusals[result], "%s", error->message);
}

/* Returns the run's id, or 0. */
static int64_t start(struct request *request, const struct start_request *unit)
{
    const struct station_port *station = &request->site->station;
    struct error error;
    int64_t id = 0;
    enum start_result result = station->start(station->context, unit, &id, &error);

    if (result != START_ACCEPTED) {
        reply_not_started(request, result, &error);
        return 0;
    }
    reply_accepted(request, id);
    return id;
}

/*
 * The key is kept before the reply goes out. If the daemon dies in between, the run dies with it,
 * so that the repeat is right to start another.
 */
static void start_once(struct request *request, const struct start_request *unit,
                       const struct request_key *key, struct store *store)
{
    struct error error;
    bool same_body;
    int64_t id;

    if (!store_find_request_key(store, key, &id, &same_body, &error)) {
        reply_unavailable(request, &error);
    } else if (!id) {
        id = start(request, unit);
        if (id && !store_add_request_key(store, key, id, &error))
            log_warning("run %lld: its Idempotency-Key is lost: %s", (long long)id, error.message);
    } else if (same_body) {
        request->changed_nothing = true;
        reply_accepted(request, id);
        reply_header(request, "Idempotent-Replayed", "true");
    } else {
        reply_problem(request, HTTP_UNPROCESSABLE,
                      "this Idempotency-Key started run %lld, with another body", (long long)id);
    }
}

static void start_with_key(struct request *request, const struct start_request *unit,
                           const char *text)
{
    if (!*text || strlen(text) > MAX_KEY_BYTES || !text_is_printable(text)) {
        reply_problem(request, MHD_HTTP_BAD_REQUEST,
                      "the Idempotency-Key must be text of 1 to %d bytes", MAX_KEY_BYTES);
        return;
    }

    struct store *store = request_open_store(request, STORE_UPDATE);
    if (!store)
        return;

    /* Spaces and the order of fields make no other body. */
    char *body = json_dumps(request->form, JSON_SORT_KEYS | JSON_COMPACT);
    struct request_key key = {request->identity.name, text, digest_of(body)};

    pthread_mutex_lock(&request->site->keyed_start_lock);
    start_once(request, unit, &key, store);
    pthread_mutex_unlock(&request->site->keyed_start_lock);
    free(body);
    store_close(store);
}

void route_start_run(struct request *request)
{
    const char *key = request_header(request, "Idempotency-Key");
    const char *injections[FORM_MAX_ITEMS + 1] = {0};
    struct start_request unit = {.injections = injections};
    const struct form_field fields[] = {
        {"label", .text = &unit.label},
        {"panel", .text = &unit.panel},
        {"serial", .text = &unit.serial},
        {"plan", .text = &unit.plan},
        {"slot", .text = &unit.slot, .may_be_number = true},
        {"lot", .text = &unit.lot},
        {"operator", .text = &unit.operator_name},
        {"inject", .list = injections},
        {"resume", .flag = &unit.resume},
        {0},
    };

    if (!request_read_form(request, fields))
        return;
    if (!unit.operator_name || !*unit.operator_name)
        unit.operator_name = request_client_name(request);
    if (!unit.label && (!unit.panel || !unit.serial))
        reply_problem(request, HTTP_UNPROCESSABLE, "'%s' is missing",
                      unit.panel ? "serial" : "panel");
    else if (key)
        start_with_key(request, &unit, key);
    else
        start(request, &unit);
}

void route_abort_run(struct request *request)
{
    const struct station_port *station = &request->site->station;

    /* Before any look at the store, which a stop must not depend on. */
    if (station->abort(station->context, request->id)) {
        reply_accepted(request, request->id);
        return;
    }

    json_t *run = request_find_run(request, false);
    if (run)
        reply_problem(request, MHD_HTTP_CONFLICT, "run %lld %s", (long long)request->id,
                      *field_text(run, "verdict") ? "has ended already"
                                                  : "is not under way in this daemon");
    json_decref(run);
}

void route_answer(struct request *request)
{
    const struct station_port *station = &request->site->station;
    const char *defects[FORM_MAX_ITEMS + 1] = {0};
    struct answer_request answer = {
        .run = request->id, .defects = defects, .by = request_client_name(request)};
    const struct form_field fields[] = {
        {"prompt", .required = true, .number = &answer.prompt},
        {"choice", .required = true, .text = &answer.choice},
        {"defects", .list = defects},
        {"note", .text = &answer.note},
        {0},
    };
    struct error error;

    if (!request_read_form(request, fields))
        return;

    enum answer_result result = station->answer(station->context, &answer, &error);
    json_t *run = result == ANSWER_TOO_LATE ? request_find_run(request, false) : NULL;

    if (result == ANSWER_ACCEPTED)
        reply_accepted(request, request->id);
    else if (result == ANSWER_INVALID)
        reply_problem(request, HTTP_UNPROCESSABLE, "%s", error.message);
    else if (run)
        reply_problem(request, MHD_HTTP_CONFLICT, "run %lld is not showing prompt %lld",
                      (long long)answer.run, (long long)answer.prompt);
    json_decref(run);
}
