/* Tells an MES of one verdict at a time, signed as Standard Webhooks 1.0 describes. */
#include <curl/curl.h>
#include <nettle/base64.h>
#include <nettle/hmac.h>
#include <stdlib.h>
#include <string.h>

#include "base/field.h"
#include "base/memory.h"
#include "daemon/plant/carrier.h"
#include "db/json_text.h"

enum { POLL_MS = 20 };

struct webhook {
    const struct webhook_settings *settings;
    const atomic_bool *cancel;
    CURLM *connections;
};

static void *create(const struct plant_file *file, const atomic_bool *cancel)
{
    struct webhook *webhook = memory_new(1, sizeof *webhook);

    curl_global_init(CURL_GLOBAL_DEFAULT);
    *webhook = (struct webhook){&file->webhook, cancel, curl_multi_init()};
    return webhook;
}

static void destroy(void *state)
{
    struct webhook *webhook = state;

    curl_multi_cleanup(webhook->connections);
    free(webhook);
}

/* Takes `header`. */
static void add_header(struct curl_slist **headers, char *header)
{
    *headers = curl_slist_append(*headers, header);
    free(header);
}

static struct curl_slist *signed_headers(const struct webhook_settings *settings, const char *id,
                                         const char *body)
{
    long long now = clock_wall_micros() / 1000000;
    char *content = memory_format("%s.%lld.%s", id, now, body);
    struct hmac_sha256_ctx hmac;
    uint8_t digest[SHA256_DIGEST_SIZE];
    char signature[BASE64_ENCODE_RAW_LENGTH(SHA256_DIGEST_SIZE) + 1] = "";
    struct curl_slist *headers = NULL;

    hmac_sha256_set_key(&hmac, settings->key.size, (const uint8_t *)settings->key.data);
    hmac_sha256_update(&hmac, strlen(content), (const uint8_t *)content);
    hmac_sha256_digest(&hmac, sizeof digest, digest);
    base64_encode_raw(signature, sizeof digest, digest);
    free(content);

    add_header(&headers, memory_text("Content-Type: application/json"));
    add_header(&headers, memory_format("webhook-id: %s", id));
    add_header(&headers, memory_format("webhook-timestamp: %lld", now));
    add_header(&headers, memory_format("webhook-signature: v1,%s", signature));
    if (settings->authorization)
        add_header(&headers, memory_format("Authorization: %s", settings->authorization));
    return headers;
}

/* An answer may repeat the request's secrets, so none is kept. */
static size_t drop_answer(const char *bytes, size_t size, size_t count, void *context)
{
    (void)bytes;
    (void)context;
    return size * count;
}

static CURLcode perform(struct webhook *webhook, CURL *curl)
{
    int running = 1;
    int left;

    curl_multi_add_handle(webhook->connections, curl);
    while (curl_multi_perform(webhook->connections, &running) == CURLM_OK && running &&
           !*webhook->cancel)
        curl_multi_poll(webhook->connections, NULL, 0, POLL_MS, NULL);

    const CURLMsg *ending = curl_multi_info_read(webhook->connections, &left);
    CURLcode code = ending ? ending->data.result : CURLE_ABORTED_BY_CALLBACK;
    curl_multi_remove_handle(webhook->connections, curl);
    return code;
}

static CURLcode post(struct webhook *webhook, const char *id, const char *body, long *status)
{
    const struct webhook_settings *settings = webhook->settings;
    CURL *curl = curl_easy_init();
    if (!curl)
        return CURLE_FAILED_INIT;

    struct curl_slist *headers = signed_headers(settings, id, body);
    curl_easy_setopt(curl, CURLOPT_URL, settings->url);
    curl_easy_setopt(curl, CURLOPT_PROXY, ""); /* an MES is on the plant's own network */
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_QUICK_EXIT, 1L); /* do not wait for a name server at the end */
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)(CARRIER_PATIENCE / MILLISECOND));
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "lcmstation/" LCM_VERSION);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, body);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, drop_answer);
    if (settings->ca_file)
        curl_easy_setopt(curl, CURLOPT_CAINFO, settings->ca_file);

    CURLcode code = perform(webhook, curl);
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, status);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    return code;
}

/* A retry may arrive after a retest's verdict, and must not be taken for the unit's latest. */
static char *write_message(struct store *store, json_t *record, struct error *error)
{
    int64_t later;

    if (!store_find_later_run(store, field_integer(record, "id"), &later, error))
        return NULL;

    json_t *message =
        json_pack("{ss sb sO}", "type", "run.ended", "superseded", later != 0, "data", record);
    char *text = json_text(message, false);
    json_decref(message);
    return text;
}

/* A 500 is among them, since one message may be what makes the receiver crash. */
static bool is_about_the_message(long status)
{
    return status == 400 || status == 409 || status == 413 || status == 422 || status == 500;
}

static enum delivery deliver(void *state, struct store *store, const json_t *records,
                             struct error *error)
{
    struct webhook *webhook = state;
    json_t *record = json_array_get(records, 0);
    char *body = write_message(store, record, error);
    if (!body)
        return DELIVERY_REFUSED;

    long status = 0;
    CURLcode code = post(webhook, field_text(record, "uuid"), body, &status);
    free(body);
    if (code != CURLE_OK) {
        error_set(error, "%s: %s", webhook->settings->host, curl_easy_strerror(code));
        return DELIVERY_FAILED;
    }
    if (status / 100 == 2)
        return DELIVERY_DONE;
    error_set(error, "%s answered with the status %ld", webhook->settings->host, status);
    return is_about_the_message(status) ? DELIVERY_REFUSED : DELIVERY_FAILED;
}

const struct carrier webhook_carrier = {
    .most_runs = 1, .create = create, .deliver = deliver, .destroy = destroy};
