/* `serve`: the daemon. */
#include <malloc.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/commands/command.h"
#include "daemon/notifier.h"
#include "daemon/prefill.h"
#include "daemon/service.h"
#include "daemon/signals.h"
#include "daemon/terminal.h"
#include "web/server.h"

/* Lines that cannot be claimed end the daemon. A supply that is silent now may answer by a run. */
static bool make_hardware_safe(const struct station_file *file, struct error *error)
{
    for (size_t i = 0; i < file->slot_count; i++) {
        if (!fixture_claim(file->fixtures[i], error))
            return error_prefix(error, "slot %s", file->fixtures[i]->name);
    }
    for (size_t i = 0; i < file->slot_count; i++) {
        if (!fixture_make_safe(file->fixtures[i], error))
            log_warning("slot %s: %s", file->fixtures[i]->name, error->message);
    }
    return true;
}

static void announce(const struct options *options, const char *url, const char *database)
{
    if (!terminal_print_if_json(options, json_pack("{s:s}", "url", url)))
        printf("lcmstation is serving %sat %s\n",
               options->given[OPTION_SIM] ? "the virtual bench " : "", url);
    fflush(stdout);
    log_info("results go to %s%s", database, isatty(STDERR_FILENO) ? "; Ctrl-C stops" : "");
}

static void reload(struct station *station, struct notifier *notifier)
{
    struct error error;

    notifier_reloading(notifier);
    if (station_reload(station, &error))
        log_info("the recipes have been read again");
    else
        log_error("the old recipes stay: %s", error.message);
    notifier_reloaded(notifier);
}

static void tend_until_stopped(struct service *service, size_t slot_count, const char *url)
{
    struct station *station = service_station(service);
    struct notifier *notifier = notifier_start(station, slot_count, url);
    const char *reason;
    struct error error;

    while (!(reason = signals_wait(SECOND)) || reason == signals_hang_up) {
        if (reason)
            reload(station, notifier);
        else
            station_store_unsaved(station, &error);
        notifier_turn(notifier);
    }
    log_info("%s", reason);
    service_stop_all(service, reason);
    notifier_stop(notifier);
    /* The dashboard stays up to show the panels going down. */
    while (station_count(station, SLOT_RUNNING) > 0)
        signals_wait(10 * MILLISECOND);
}

static bool serve_station(const struct setup *setup, const struct options *options,
                          struct web_settings web, struct error *error)
{
    struct service *service =
        service_open(setup, web.database_path, options->injections, NULL, error);
    if (!service)
        return false;

    web.station = service_port(service);
    struct web_server *server = web_server_start(&web, error);
    bool served = server != NULL;

    if (served) {
        announce(options, web_server_url(server), web.database_path);
        if (options->given[OPTION_RESUME] || setup->file->resumes_interrupted)
            station_resume_interrupted(service_station(service));
        tend_until_stopped(service, setup->file->slot_count, web_server_url(server));
    }
    web_server_stop(server);
    if (!service_close(service) && served)
        return error_set(error, "the store could not take every result before the stop");
    return served;
}

/* Whether they suit a panel and a plan shows when a run is asked for. */
static bool injections_exist(const char *const *injections, struct error *error)
{
    struct faults faults = {0};

    for (; *injections; injections++) {
        if (!faults_add(&faults, *injections, NULL, true, error))
            return false;
    }
    return true;
}

static enum exit_status prepare_and_serve(struct setup *setup, const struct options *options,
                                          struct error *error)
{
    const char *const *given = options->given;
    const char *stopped = NULL;
    long long prefill = 0;

    /* Before all else, which may fail: a crash may have left a panel on. */
    if (!setup->simulation.bench && !make_hardware_safe(setup->file, error))
        return STATUS_STATION_ERROR;
    if (!setup_load_recipes(setup, options, error) || !setup_load_plant(setup, options, error) ||
        !injections_exist(options->injections, error) ||
        !options_integer(options->given[OPTION_PREFILL], "--prefill", 0, 10000, &prefill, error) ||
        !setup_trace(setup, options, NULL, error))
        return STATUS_BAD_INPUT;

    char *database = setup_database_path(setup, options);
    struct web_settings web = {.listen =
                                   given[OPTION_LISTEN] ? given[OPTION_LISTEN] : "127.0.0.1:8080",
                               .database_path = database,
                               .host_names = given[OPTION_HOST_NAMES],
                               .certificate_path = given[OPTION_TLS_CERT],
                               .key_path = given[OPTION_TLS_KEY]};
    bool valid = web_settings_check(&web, error);
    bool served = valid &&
                  (prefill == 0 || prefill_store(options, prefill, database, &stopped, error)) &&
                  (stopped || serve_station(setup, options, web, error));
    free(database);
    return served ? STATUS_PASS : valid ? STATUS_STATION_ERROR : STATUS_BAD_INPUT;
}

static enum exit_status serve(const struct options *options)
{
    struct setup setup;
    struct error error;

    signals_hold_for_daemon();
    /* Runs' threads come and go through up to 8 heaps a core, and each would keep its own peak. */
    mallopt(M_ARENA_MAX, 2);

    enum exit_status status = setup_load_station(&setup, options, true, &error);
    if (status == STATUS_PASS)
        status = prepare_and_serve(&setup, options, &error);
    setup_release(&setup);
    return command_outcome(status, &error);
}

const struct command serve_command = {
    .name = "serve",
    .usage = "(--config FILE | --sim) [OPTIONS]",
    .summary = "Run the daemon, with its dashboard and HTTP API",
    .options = TAKES(OPTION_LISTEN) | TAKES(OPTION_HOST_NAMES) | TAKES(OPTION_TLS_CERT) |
               TAKES(OPTION_TLS_KEY) | TAKES(OPTION_CONFIG) | TAKES(OPTION_DB) |
               TAKES(OPTION_RECIPES) | TAKES(OPTION_PLANT) | TAKES(OPTION_JSON) |
               TAKES(OPTION_PREFILL) | TAKES(OPTION_RESUME) | TAKES_BENCH,
    .carry_out = serve,
};
