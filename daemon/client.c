#include "daemon/client.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/field.h"
#include "base/memory.h"
#include "base/text.h"
#include "db/json_text.h"

enum { TIMEOUT_SECONDS = 30 };

struct exchange {
    const json_t *body;
    struct buffer *answer;
    FILE *out; /* if given, takes a good answer instead */
    CURL *curl;
    long status;
};

static size_t collect(char *bytes, size_t size, size_t count, void *context)
{
    struct exchange *exchange = context;

    curl_easy_getinfo(exchange->curl, CURLINFO_RESPONSE_CODE, &exchange->status);
    if (exchange->out && exchange->status / 100 == 2)
        return fwrite(bytes, 1, size * count, exchange->out);
    buffer_add(exchange->answer, bytes, size * count);
    return size * count;
}

static CURLcode transfer(const char *url, const char *token, struct exchange *exchange)
{
    CURL *curl = exchange->curl = curl_easy_init();
    if (!curl)
        return CURLE_FAILED_INIT;

    const char *trusted = getenv("LCMSTATION_CA_FILE");
    char *text = exchange->body ? json_text(exchange->body, false) : NULL;
    struct curl_slist *headers = curl_slist_append(NULL, "Content-Type: application/json");
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_PROXY, ""); /* a station is on the line's own network */
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)TIMEOUT_SECONDS);
    /* A download may take any time, but not stand still. */
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(curl, exchange->out ? CURLOPT_LOW_SPEED_TIME : CURLOPT_TIMEOUT,
                     (long)TIMEOUT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, collect);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, exchange);
    if (trusted && *trusted)
        curl_easy_setopt(curl, CURLOPT_CAINFO, trusted);
    if (token && *token) {
        curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
        curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, token);
    }
    if (text) {
        curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, text);
    }

    CURLcode code = curl_easy_perform(curl);
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &exchange->status);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    free(text);
    return code;
}

static enum exit_status explain_refusal(const char *server, const struct exchange *exchange,
                                        struct error *error)
{
    long status = exchange->status;
    json_t *problem = json_loadb(exchange->answer->data, exchange->answer->size, 0, NULL);

    if (*field_text(problem, "detail"))
        error_set(error, "%s%s", field_text(problem, "detail"),
                  status == 401 ? "; give one in the environment variable LCMSTATION_TOKEN" : "");
    else
        error_set(error, "%s answered with the status %ld", server, status);
    json_decref(problem);
    return status / 100 == 4 && status != 409 ? STATUS_BAD_INPUT : STATUS_STATION_ERROR;
}

static enum exit_status ask(const char *server, const char *path, struct exchange *exchange,
                            struct error *error)
{
    const char *token = getenv("LCMSTATION_TOKEN");

    buffer_add(exchange->answer, "", 0);
    if (token && !text_is_printable(token)) {
        error_set(error, "LCMSTATION_TOKEN has a control character, or is not UTF-8");
        return STATUS_BAD_INPUT;
    }

    size_t length = strlen(server);
    char *url =
        memory_format("%.*s/api/v1%s", (int)(length - (server[length - 1] == '/')), server, path);
    CURLcode code = transfer(url, token, exchange);

    free(url);
    if (code != CURLE_OK) {
        error_set(error, "%s: %s%s", server, curl_easy_strerror(code),
                  code == CURLE_PEER_FAILED_VERIFICATION
                      ? "; LCMSTATION_CA_FILE may name a certificate to trust"
                      : "");
        return code == CURLE_URL_MALFORMAT || code == CURLE_UNSUPPORTED_PROTOCOL
                   ? STATUS_BAD_INPUT
                   : STATUS_STATION_ERROR;
    }
    return exchange->status / 100 == 2 ? STATUS_PASS : explain_refusal(server, exchange, error);
}

enum exit_status client_download(const char *server, const char *path, FILE *out,
                                 struct error *error)
{
    struct buffer refusal = {0};
    enum exit_status status =
        ask(server, path, &(struct exchange){.answer = &refusal, .out = out}, error);

    free(refusal.data);
    return status;
}

char *client_path(const char *path, json_t *query)
{
    struct buffer text = {0};
    const char *name;
    const json_t *value;

    buffer_add_text(&text, path);
    json_object_foreach (query, name, value) {
        char *escaped = curl_easy_escape(NULL, json_string_value(value), 0);

        buffer_printf(&text, "%c%s=%s", text.size > strlen(path) ? '&' : '?', name, escaped);
        curl_free(escaped);
    }
    return buffer_take(&text);
}

enum exit_status client_ask_json(const char *server, const char *path, const json_t *body,
                                 json_t **answer, struct error *error)
{
    struct buffer text = {0};
    enum exit_status status =
        ask(server, path, &(struct exchange){.body = body, .answer = &text}, error);

    *answer = status == STATUS_PASS ? json_loadb(text.data, text.size, 0, NULL) : NULL;
    free(text.data);
    if (status != STATUS_PASS || *answer)
        return status;
    error_set(error, "%s did not answer in JSON; is it an lcmstation?", server);
    return STATUS_STATION_ERROR;
}
