#include "daemon/plant/courier.h"

#include "base/log.h"
#include "daemon/plant/carrier.h"

static const struct carrier *const carriers[DESTINATION_COUNT] = {
    [DESTINATION_DATABASE] = &database_carrier,
    [DESTINATION_WEBHOOK] = &webhook_carrier,
};

/* A run that cannot be read is set aside like one that is refused. */
static enum delivery carry(struct courier *courier, const int64_t *ids, size_t count,
                           struct error *error)
{
    const struct carrier *carrier = carriers[courier->destination];
    json_t *records = json_array();
    enum delivery result = DELIVERY_REFUSED;
    bool read = true;

    for (size_t i = 0; read && i < count; i++) {
        json_t *record;

        read = store_get_run(courier->store, ids[i], false, &record, error) &&
               (record || error_set(error, "the run is not in the store"));
        json_array_append_new(records, record);
    }
    if (read && !courier->carrier_state)
        courier->carrier_state = carrier->create(courier->file, courier->cancel);
    if (read)
        result = carrier->deliver(courier->carrier_state, courier->store, records, error);
    json_decref(records);
    return result;
}

static bool confirm(struct courier *courier, const int64_t *ids, size_t count, struct error *error)
{
    courier->delivered += (int64_t)count;
    return outbox_confirm(courier->store, courier->destination, ids, count, error);
}

static bool set_aside(struct courier *courier, int64_t id, struct error *error)
{
    struct error refusal = *error;
    bool is_news;

    if (!outbox_note_refusal(courier->store, courier->destination, id, refusal.message, &is_news,
                             error))
        return false;
    if (is_news)
        log_warning("%s: run %lld is refused, and waits in the outbox: %s",
                    destination_names[courier->destination], (long long)id, refusal.message);
    courier->newly_refused += is_news;
    return true;
}

/* Halves a batch that is refused, until the runs at fault stand alone. */
static bool deliver(struct courier *courier, const int64_t *ids, size_t count, struct error *error)
{
    size_t half = count / 2;

    switch (carry(courier, ids, count, error)) {
    case DELIVERY_DONE:
        return confirm(courier, ids, count, error);
    case DELIVERY_REFUSED:
        return count == 1 ? set_aside(courier, *ids, error)
                          : deliver(courier, ids, half, error) &&
                                deliver(courier, ids + half, count - half, error);
    default:
        return false;
    }
}

/*
 * A firewall may turn one run away as it would all, and a server may hang on one. So the newest is
 * tried, and if that gets through while the oldest alone does not, the oldest is set aside.
 */
static bool get_past(struct courier *courier, int64_t oldest, struct error *error)
{
    struct error other;
    int64_t newest;

    if (!outbox_newest(courier->store, courier->destination, &newest, &other) || newest <= oldest ||
        carry(courier, &newest, 1, &other) != DELIVERY_DONE)
        return false;
    return confirm(courier, &newest, 1, error) &&
           (carry(courier, &oldest, 1, error) == DELIVERY_DONE ? confirm(courier, &oldest, 1, error)
                                                               : set_aside(courier, oldest, error));
}

bool courier_step(struct courier *courier, struct outbox_cursor *cursor, bool *more,
                  struct error *error)
{
    size_t most = cursor->refused ? 1 : carriers[courier->destination]->most_runs;
    int64_t ids[CARRIER_MAX_RUNS];
    size_t count;
    bool listed = outbox_next(courier->store, cursor, ids, most, &count, error);

    *more = listed && count > 0;
    if (!*more)
        return listed;
    if (deliver(courier, ids, count, error)) {
        courier->failures = 0;
        return true;
    }
    if (cursor->refused || ++courier->failures < COURIER_FAILURES_TO_SUSPECT)
        return false;
    cursor->after = ids[0];
    return get_past(courier, ids[0], error);
}

void courier_rest(struct courier *courier)
{
    if (courier->carrier_state)
        carriers[courier->destination]->destroy(courier->carrier_state);
    courier->carrier_state = NULL;
}
