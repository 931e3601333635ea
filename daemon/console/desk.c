#include "daemon/console/desk.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/field.h"
#include "base/memory.h"
#include "base/text.h"
#include "daemon/batch/batch_file.h"
#include "daemon/client.h"

enum { UNITS_A_LOOK = 200 };

static enum exit_status open_here(struct desk *desk, const struct options *options,
                                  struct error *error)
{
    const char *panel = options->given[OPTION_PANEL];
    enum exit_status status = setup_load(&desk->setup, options, error);
    if (status != STATUS_PASS)
        return status;

    const struct recipe *recipe =
        panel ? catalog_find_or_read(desk->setup.catalog, panel, error) : NULL;
    bool one_model = options->given[OPTION_SERIAL] && recipe;
    if ((panel && !recipe) ||
        !setup_trace(&desk->setup, options, one_model ? recipe->has : NULL, error))
        return STATUS_BAD_INPUT;

    char *database = setup_database_path(&desk->setup, options);
    desk->service = service_open(&desk->setup, database, options->injections, recipe, error);
    if (desk->service) {
        desk->port = service_port(desk->service);
        desk->store = store_open(database, STORE_READ, error);
    }
    free(database);
    return desk->store ? STATUS_PASS : STATUS_STATION_ERROR;
}

enum exit_status desk_open(struct desk *desk, const struct options *options, struct error *error)
{
    *desk = (struct desk){.server = options->given[OPTION_SERVER]};
    return desk->server ? STATUS_PASS : open_here(desk, options, error);
}

void desk_close(struct desk *desk)
{
    /* Closing may wait a moment for the plant, and the verdict need not. */
    fflush(stdout);
    store_close(desk->store);
    service_close(desk->service);
    setup_release(&desk->setup);
}

nanos desk_poll_period(const struct desk *desk)
{
    return (desk->server ? 100 : 10) * MILLISECOND;
}

/* Takes `path`, and `body` if there is one. */
static json_t *ask(struct desk *desk, char *path, json_t *body, enum exit_status *status,
                   struct error *error)
{
    json_t *answer;
    enum exit_status outcome = client_ask_json(desk->server, path, body, &answer, error);

    if (status)
        *status = outcome;
    json_decref(body);
    free(path);
    return answer;
}

static enum exit_status start_there(struct desk *desk, const char *path, json_t *body, int64_t *id,
                                    struct error *error)
{
    enum exit_status status;
    json_t *answer = ask(desk, memory_text(path), body, &status, error);

    *id = field_integer(answer, "id");
    json_decref(answer);
    return status;
}

static enum exit_status status_of_start(enum start_result result)
{
    return result == START_ACCEPTED  ? STATUS_PASS
           : result == START_INVALID ? STATUS_BAD_INPUT
                                     : STATUS_STATION_ERROR;
}

/* Text that is not UTF-8 becomes `false`, for the daemon to refuse: a serial is never altered. */
static void put_text(json_t *body, const char *key, const char *text)
{
    json_t *value = text ? json_string(text) : NULL;

    if (text)
        json_object_set_new(body, key, value ? value : json_false());
}

static json_t *list_texts(const char *const *texts)
{
    json_t *list = json_array();

    for (; texts && *texts; texts++)
        json_array_append_new(list, json_string(*texts));
    return list;
}

static json_t *common_fields(const struct options *options)
{
    json_t *body = json_object();

    put_text(body, "panel", options->given[OPTION_PANEL]);
    put_text(body, "plan", options->given[OPTION_PLAN]);
    put_text(body, "lot", options->given[OPTION_LOT]);
    put_text(body, "operator", options->given[OPTION_OPERATOR]);
    json_object_set_new(body, "resume", json_boolean(options->given[OPTION_RESUME]));
    return body;
}

enum exit_status desk_start_run(struct desk *desk, const struct options *options, int64_t *id,
                                struct error *error)
{
    const char *const *given = options->given;
    struct start_request request = {.serial = given[OPTION_SERIAL],
                                    .plan = given[OPTION_PLAN],
                                    .slot = given[OPTION_SLOT],
                                    .lot = given[OPTION_LOT],
                                    .operator_name = given[OPTION_OPERATOR],
                                    .resume = given[OPTION_RESUME]};

    if (!desk->server)
        return status_of_start(desk->port.start(desk->port.context, &request, id, error));

    json_t *body = common_fields(options);
    put_text(body, "serial", request.serial);
    put_text(body, "slot", request.slot);
    json_object_set_new(body, "inject", list_texts(options->injections));
    return start_there(desk, "/runs", body, id, error);
}

enum exit_status desk_start_batch(struct desk *desk, const struct options *options,
                                  struct batch_request file, int64_t *id, struct error *error)
{
    bool guessed;

    file.encoding = options->given[OPTION_ENCODING];
    file.plan = options->given[OPTION_PLAN];
    file.lot = options->given[OPTION_LOT];
    file.operator_name = options->given[OPTION_OPERATOR];
    file.resume = options->given[OPTION_RESUME];
    if (!desk->server)
        return status_of_start(desk->port.start_batch(desk->port.context, &file, id, error));
    if (*options->injections) {
        error_set(error, "with --server, give a batch's faults in a column 'inject'");
        return STATUS_BAD_INPUT;
    }

    /* JSON carries only UTF-8, so what could be wrong with the encoding is found here. */
    json_t *units = batch_file_parse(file.name, file.bytes, file.size, file.encoding, error);
    if (!units)
        return STATUS_BAD_INPUT;
    json_decref(units);

    char *text = text_decode_as(file.name, file.bytes, file.size, file.encoding, &guessed, error);
    json_t *body = common_fields(options);
    put_text(body, "file", text);
    put_text(body, "name", text_is_printable(file.name) ? file.name : NULL);

    free(text);
    return start_there(desk, "/batches", body, id, error);
}

void desk_stop(struct desk *desk, const char *kind, int64_t id, const char *reason)
{
    struct error ignored;

    if (desk->server)
        json_decref(ask(desk, memory_format("/%s/%" PRId64 "/abort", kind, id), json_object(), NULL,
                        &ignored));
    else
        service_stop_all(desk->service, reason);
}

bool desk_answer(struct desk *desk, const struct answer_request *answer, struct error *error)
{
    if (!desk->server)
        return desk->port.answer(desk->port.context, answer, error) == ANSWER_ACCEPTED;

    json_t *body = json_pack("{s:I, s:o}", "prompt", (json_int_t)answer->prompt, "defects",
                             list_texts(answer->defects));
    enum exit_status status;
    put_text(body, "choice", answer->choice);
    put_text(body, "note", answer->note);
    json_decref(
        ask(desk, memory_format("/runs/%" PRId64 "/answer", answer->run), body, &status, error));
    return status == STATUS_PASS;
}

void desk_leave(struct desk *desk)
{
    if (!desk->server)
        station_set_attended(service_station(desk->service), false);
}

json_t *desk_station(struct desk *desk, struct error *error)
{
    return desk->server ? ask(desk, memory_text("/station"), NULL, NULL, error)
                        : desk->port.describe(desk->port.context);
}

json_t *desk_batch(struct desk *desk, int64_t id, size_t first_unit, struct error *error)
{
    if (desk->server)
        return ask(desk,
                   memory_format("/batches/%" PRId64 "?first=%zu&limit=%d", id, first_unit + 1,
                                 UNITS_A_LOOK),
                   NULL, NULL, error);
    return desk->port.describe_batch(desk->port.context, id, first_unit, UNITS_A_LOOK);
}

json_t *desk_record(struct desk *desk, int64_t id, struct error *error)
{
    json_t *record = NULL;

    if (desk->server)
        record = ask(desk, memory_format("/runs/%" PRId64, id), NULL, NULL, error);
    else if (station_store_unsaved(service_station(desk->service), error) &&
             store_get_run(desk->store, id, false, &record, error) && !record)
        error_set(error, "run %" PRId64 " is not in the store", id);
    if (!record || *field_text(record, "verdict"))
        return record;
    json_decref(record);
    error_set(error, "run %" PRId64 " has no verdict in the store; test the unit again", id);
    return NULL;
}

enum exit_status exit_status_of(const char *verdict)
{
    switch (verdict_from_name(verdict)) {
    case VERDICT_PASS:
        return STATUS_PASS;
    case VERDICT_FAIL:
        return STATUS_FAIL;
    case VERDICT_ABORTED:
        return STATUS_ABORTED;
    default:
        return STATUS_STATION_ERROR;
    }
}
