/* Prometheus's text format. A store that cannot be read is a metric too, not a failed scrape. */
#include <string.h>
#include <sys/stat.h>

#include "base/clock.h"
#include "base/field.h"
#include "base/memory.h"
#include "db/stats/stats.h"
#include "web/rfc3339.h"
#include "web/routes/routes.h"

static void describe(struct buffer *out, const char *name, const char *type, const char *help)
{
    buffer_printf(out, "# HELP lcmstation_%s %s\n# TYPE lcmstation_%s %s\n", name, help, name,
                  type);
}

/* `labels` is names and values in turn, and ends with NULL. */
static void add_sample(struct buffer *out, const char *name, const char *const *labels,
                       double value)
{
    buffer_printf(out, "lcmstation_%s", name);
    for (const char *const *label = labels; *label; label += 2) {
        buffer_printf(out, "%c%s=\"", label == labels ? '{' : ',', label[0]);
        for (const char *at = label[1]; *at; at++) {
            buffer_add_text(out, strchr("\\\"\n", *at) ? "\\" : "");
            buffer_add(out, *at == '\n' ? "n" : at, 1);
        }
        buffer_add_text(out, "\"");
    }
    buffer_printf(out, "%s %.15g\n", *labels ? "}" : "", value);
}

#define LABELS(...) ((const char *const[]){__VA_ARGS__, NULL})

static void add_gauge(struct buffer *out, const char *name, const char *help, double value)
{
    describe(out, name, "gauge", help);
    add_sample(out, name, (const char *const[]){NULL}, value);
}

static void add_station(struct buffer *out, const json_t *station)
{
    static const char *const states[] = {"idle", "running", "out-of-service"};
    const json_t *slots = json_object_get(station, "slots");
    const json_t *slot;
    size_t index;

    describe(out, "info", "gauge", "The station's name and software version.");
    add_sample(out, "info",
               LABELS("station", field_text(station, "name"), "version",
                      field_text(station, "version"), "simulated",
                      field_flag(station, "simulated") ? "true" : "false"),
               1);
    describe(out, "slot_state", "gauge", "1 for the state that a slot is in.");
    json_array_foreach (slots, index, slot) {
        for (size_t i = 0; i < COUNT_OF(states); i++)
            add_sample(out, "slot_state",
                       LABELS("slot", field_text(slot, "name"), "state", states[i]),
                       field_is(slot, "state", states[i]));
    }
    describe(out, "slot_powered", "gauge", "1 while a slot's rails may be up.");
    json_array_foreach (slots, index, slot)
        add_sample(out, "slot_powered", LABELS("slot", field_text(slot, "name")),
                   field_flag(slot, "powered"));
}

static void add_counter(struct buffer *out, const char *name, const char *help,
                        const json_t *totals, const char *key)
{
    const json_t *row;
    size_t index;

    describe(out, name, "counter", help);
    json_array_foreach (totals, index, row) {
        double count = field_number(row, key);
        bool simulated = field_integer(row, "simulated");

        if (count > 0)
            add_sample(out, name,
                       LABELS("panel", field_text(row, "panel"), "plan", field_text(row, "plan"),
                              "slot", field_text(row, "slot"), "verdict",
                              field_text(row, "verdict"), "simulated",
                              simulated ? "true" : "false"),
                       count);
    }
}

static double count_waiting(const json_t *destination)
{
    return field_number(destination, "waiting");
}

static double count_refused(const json_t *destination)
{
    return field_number(destination, "refused");
}

static double age_of_oldest(const json_t *destination)
{
    int64_t started;

    return rfc3339_parse(field_text(destination, "oldest"), &started)
               ? (double)(clock_wall_micros() - started) / 1e6
               : 0;
}

static double is_reached(const json_t *destination)
{
    return field_flag(destination, "in_use") && !*field_text(destination, "problem");
}

static void add_outbox(struct buffer *out, const json_t *destinations)
{
    static const struct {
        const char *name, *help;
        double (*read)(const json_t *destination);
    } gauges[] = {
        {"outbox_waiting", "Runs that have not reached a destination yet.", count_waiting},
        {"outbox_refused", "Those of them that it has refused.", count_refused},
        {"outbox_oldest_seconds", "Time since the oldest of them started.", age_of_oldest},
        {"outbox_up", "0 while runs cannot get there.", is_reached},
    };
    const json_t *destination;
    size_t index;

    for (size_t i = 0; i < COUNT_OF(gauges); i++) {
        describe(out, gauges[i].name, "gauge", gauges[i].help);
        json_array_foreach (destinations, index, destination) {
            if (field_flag(destination, "in_use") || count_waiting(destination) > 0)
                add_sample(out, gauges[i].name,
                           LABELS("destination", field_text(destination, "name")),
                           gauges[i].read(destination));
        }
    }
}

static void add_store(struct buffer *out, const struct site *site)
{
    const char *path = site->database_path;
    struct error error;
    struct stat file;
    struct store *store = store_open(path, STORE_READ, &error);
    json_t *totals = json_array();
    json_t *destinations = json_array();
    bool readable = store && store_totals(store, totals, &error) &&
                    site_describe_outbox(site, store, destinations, &error) &&
                    stat(path, &file) == 0;

    add_gauge(out, "store_up", "1 while the store can be read.", readable);
    if (readable) {
        add_gauge(out, "store_size_bytes", "The size of the store's file.", (double)file.st_size);
        add_counter(out, "runs_total", "Runs that have ended, retests included.", totals, "runs");
        add_counter(out, "units_total", "Units, by the verdict of their first pass or fail.",
                    totals, "units");
        add_outbox(out, destinations);
    }
    json_decref(destinations);
    json_decref(totals);
    store_close(store);
}

void route_metrics(struct request *request)
{
    struct site *site = request->site;
    json_t *station = site->station.describe(site->station.context);
    struct buffer out = {0};

    add_station(&out, station);
    add_store(&out, site);
    add_gauge(&out, "http_connections", "Open connections.",
              (double)connections_count(&site->connections));
    add_gauge(&out, "http_event_streams", "Open event streams.", site->stream_count);
    json_decref(station);
    reply_bytes(request, "text/plain; version=0.0.4; charset=utf-8", &out);
}
