/* Writing and reading the audit trail. */
#include "db/audit.h"

#include <netdb.h>
#include <netinet/in.h>

#include "base/log.h"
#include "db/json_text.h"
#include "web/query.h"
#include "web/routes/routes.h"

static bool find_address(const struct request *request, char *text, socklen_t room)
{
    const struct sockaddr *address =
        MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
            ->client_addr;
    socklen_t size =
        address->sa_family == AF_INET ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6);

    return getnameinfo(address, size, text, room, NULL, 0, NI_NUMERICHOST) == 0;
}

void request_audit(struct request *request, const char *action, const char *path, bool refused)
{
    char address[NI_MAXHOST];
    json_t *detail = json_pack("{so}", "path", json_from_text(path));
    struct audit_entry entry = {
        .actor = request_client_name(request),
        .address = find_address(request, address, sizeof address) ? address : "unknown",
        .action = action,
        .refused = refused,
        .run = request->run,
        .detail = detail};
    struct error error;
    struct store *store = store_open(request->site->database_path, STORE_UPDATE, &error);
    const char *name;
    json_t *value;

    json_object_update_missing(detail, request->form);
    json_object_foreach (request->query, name, value) {
        if (!json_object_get(detail, name))
            json_object_set_new(detail, name, json_from_text(json_string_value(value)));
    }
    if (!store || !store_add_audit(store, &entry, &error))
        log_warning("missing from the audit trail: %s%s at %s, by %s from %s: %s",
                    refused ? "refused " : "", action, path, entry.actor ? entry.actor : "anyone",
                    entry.address, error.message);
    store_close(store);
    json_decref(detail);
}

void route_audit(struct request *request)
{
    struct page page;
    struct error error;
    int64_t next;

    if (!query_page(request->query, &page, &error)) {
        reply_bad_query(request, &error);
        return;
    }

    struct store *store = request_open_store(request, STORE_READ);
    if (!store)
        return;

    json_t *entries = json_array();
    if (store_list_audit(store, page.before_id, (size_t)page.limit, entries, &next, &error))
        reply_page(request, "entries", json_incref(entries), next);
    else
        reply_unavailable(request, &error);
    json_decref(entries);
    store_close(store);
}
