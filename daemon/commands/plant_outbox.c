#include "daemon/commands/plant_outbox.h"

#include <string.h>

#include "base/field.h"
#include "base/log.h"
#include "base/memory.h"
#include "daemon/commands/stored.h"
#include "daemon/plant/courier.h"
#include "daemon/terminal.h"
#include "web/query.h"

static void print_backlog(const json_t *destination)
{
    const json_t *refusal;

    printf("%-8s  %.0f waiting, %.0f of them refused%s%s\n", field_text(destination, "name"),
           field_number(destination, "waiting"), field_number(destination, "refused"),
           *field_text(destination, "oldest") ? "; the oldest is of " : "",
           field_text(destination, "oldest"));
    field_foreach (refusal, destination, "refusals")
        printf("          run %.0f (%s): %s\n", field_number(refusal, "run"),
               terminal_safe_text(refusal, "serial"), terminal_safe_text(refusal, "reason"));
}

/* `*waiting` is the set of destinations for which runs wait. */
static bool show_outbox(struct store *store, const struct options *options, unsigned *waiting,
                        struct error *error)
{
    json_t *destinations = json_array();
    bool ok = outbox_describe(store, destinations, error);
    bool in_words =
        ok && !terminal_print_if_json(options, json_pack("{sO}", "destinations", destinations));

    *waiting = 0;
    for (enum destination each = 0; ok && each < DESTINATION_COUNT; each++) {
        const json_t *destination = json_array_get(destinations, each);

        *waiting |= field_number(destination, "waiting") > 0 ? GOES_TO(each) : 0;
        if (in_words)
            print_backlog(destination);
    }
    json_decref(destinations);
    return ok;
}

enum exit_status outbox_action_status(const struct plant_file *file, const struct options *options,
                                      struct error *error)
{
    struct store *store;
    unsigned waiting;
    enum exit_status result = stored_open(options, STORE_READ, &store, error);

    (void)file;
    if (store && !show_outbox(store, options, &waiting, error))
        result = STATUS_STATION_ERROR;
    store_close(store);
    return result;
}

static enum exit_status add_earlier_runs(const struct plant_file *file, struct store *store,
                                         const struct options *options, struct error *error)
{
    json_t *query = stored_query(options);
    struct filter_form form;
    enum exit_status result = STATUS_BAD_INPUT;

    if ((plant_file_database(file) || error_set(error, "the plant file names no database")) &&
        query_filter(query, &form, error)) {
        form.filter.origin = file->destinations_of_simulated & GOES_TO(DESTINATION_DATABASE)
                                 ? ORIGIN_ANY
                                 : ORIGIN_REAL;
        result = outbox_add_matching(store, DESTINATION_DATABASE, &form.filter, error)
                     ? STATUS_PASS
                     : STATUS_STATION_ERROR;
    }
    json_decref(query);
    return result;
}

static void empty_outbox(const struct plant_file *file, struct store *store,
                         enum destination destination)
{
    static const atomic_bool never = false;
    struct courier courier = {
        .destination = destination, .file = file, .store = store, .cancel = &never};
    struct outbox_cursor cursors[] = {{destination, .refused = false},
                                      {destination, .refused = true}};
    struct error error;
    bool ok = true;

    for (size_t i = 0; i < COUNT_OF(cursors); i++) {
        for (bool more = true; ok && more;) {
            /* There will be no second attempt to wait for. */
            courier.failures = COURIER_FAILURES_TO_SUSPECT;
            ok = courier_step(&courier, &cursors[i], &more, &error);
        }
    }
    courier_rest(&courier);
    log_info("%s: %lld sent", destination_names[destination], (long long)courier.delivered);
    if (!ok)
        log_warning("%s: %s", destination_names[destination], error.message);
}

enum exit_status outbox_action_send(const struct plant_file *file, const struct options *options,
                                    struct error *error)
{
    struct store *store;
    unsigned waiting;

    if (!file) {
        error_set(error, "give --plant FILE, or --config with a station file that names one");
        return STATUS_BAD_INPUT;
    }

    enum exit_status result = stored_open(options, STORE_UPDATE, &store, error);
    if (store && options->given[OPTION_FROM])
        result = add_earlier_runs(file, store, options, error);
    for (enum destination each = 0; result == STATUS_PASS && each < DESTINATION_COUNT; each++) {
        if (file->destinations & GOES_TO(each))
            empty_outbox(file, store, each);
    }
    if (result == STATUS_PASS &&
        !(show_outbox(store, options, &waiting, error) &&
          (!waiting || error_set(error, "some runs still wait in the outbox"))))
        result = STATUS_STATION_ERROR;
    store_close(store);
    return result;
}

enum exit_status outbox_action_discard(const struct plant_file *file, const struct options *options,
                                       struct error *error)
{
    enum destination destination = 0;
    struct store *store;
    int64_t count;

    (void)file;
    while (destination < DESTINATION_COUNT &&
           strcmp(destination_names[destination], options->operands[1]) != 0)
        destination++;
    if (destination == DESTINATION_COUNT) {
        error_set(error, "say `plant discard database` or `plant discard webhook`");
        return STATUS_BAD_INPUT;
    }

    enum exit_status result = stored_open(options, STORE_UPDATE, &store, error);
    if (store && !outbox_discard(store, destination, options->given[OPTION_SERIAL], stored_actor(),
                                 &count, error))
        result = STATUS_STATION_ERROR;
    else if (store &&
             !terminal_print_if_json(options, json_pack("{sI}", "discarded", (json_int_t)count)))
        printf("%lld runs will not be sent; they stay in the store\n", (long long)count);
    store_close(store);
    return result;
}
