#include "daemon/plant/plant_file.h"

#include <curl/curl.h>
#include <nettle/base64.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/document.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"

enum { PLANT_FORMAT = 1, SECRET_MAX_BYTES = 8192, KEY_MIN_BYTES = 16 };

/* The line in the file that the node names, or NULL. */
static char *read_secret(struct node *node)
{
    char *path = node_file_path(node);
    struct error error = {0};
    struct stat status;
    char *secret = path ? text_read_file(path, SECRET_MAX_BYTES, &error) : NULL;

    for (size_t length = secret ? strlen(secret) : 0; length && secret[length - 1] == '\n';)
        secret[--length] = '\0';
    if (!secret)
        node_fail(node, "its file cannot be read: %s",
                  error.code ? strerror(error.code) : "it is not a short text");
    else if (!*text_trim(secret) || !text_is_printable(secret))
        node_fail(node, "its file must hold one line of text");
    else if (stat(path, &status) == 0 && (status.st_mode & S_IROTH))
        log_warning("every user of this machine can read the %s", node->key);
    free(path);
    return secret;
}

/* Takes `value`. */
static void add_parameter(struct database_settings *database, const char *keyword, char *value)
{
    if (!value)
        return;
    database->keywords[database->count] = keyword;
    database->values[database->count++] = value;
}

static void read_database(struct database_settings *database, struct node *node)
{
    static const char *const policies[] = {"refuse", "go-on", NULL};
    static const char *const ssl_modes[] = {"disable",   "prefer",      "require",
                                            "verify-ca", "verify-full", NULL};
    static const char *const files[] = {"sslrootcert", "sslcert", "sslkey"};
    struct node *host = node_require(node, "host");
    struct node *name = node_require(node, "name");
    struct node *timeout = node_get(node, "timeout");
    double seconds = node_positive(timeout, DIMENSION_TIME, 3);

    /* libpq would repeat a URL, password and all, in its message. */
    if (strpbrk(node_text(host, ""), "@=") || strstr(node_text(host, ""), "://"))
        node_fail(host, "expected a name, an address or a socket's folder, not a URL");
    if (strchr(node_text(name, ""), '=') || strstr(node_text(name, ""), "://"))
        node_fail(name, "expected the database's name alone");
    if (seconds > 10)
        node_fail(timeout, "an operator waits for it, so it is at most 10 s");
    add_parameter(database, "host", memory_text(node_text(host, "")));
    add_parameter(database, "port",
                  memory_format("%lld", node_integer(node_get(node, "port"), 1, 65535, 5432)));
    add_parameter(database, "dbname", memory_text(node_text(name, "")));
    add_parameter(database, "user", memory_text(node_text(node_require(node, "user"), "")));
    add_parameter(database, "password", read_secret(node_get(node, "password_file")));
    add_parameter(database, "sslmode",
                  memory_text(ssl_modes[node_choice(node_get(node, "sslmode"), ssl_modes, 1)]));
    for (size_t i = 0; i < COUNT_OF(files); i++)
        add_parameter(database, files[i], node_file_path(node_get(node, files[i])));
    database->host_count = 1;
    for (const char *at = node_text(host, ""); *at; at++)
        database->host_count += *at == ',';
    database->patience = nanos_from_seconds(seconds);
    database->goes_on_unreached = node_choice(node_get(node, "when_unreachable"), policies, 0) == 1;
}

static void read_url(struct webhook_settings *webhook, struct node *node)
{
    CURLU *url = curl_url();
    char *scheme = NULL;
    char *host = NULL;

    webhook->url = memory_text(node_text(node, ""));
    if (curl_url_set(url, CURLUPART_URL, webhook->url, 0) != CURLUE_OK ||
        curl_url_get(url, CURLUPART_SCHEME, &scheme, 0) != CURLUE_OK ||
        curl_url_get(url, CURLUPART_HOST, &host, 0) != CURLUE_OK ||
        (strcmp(scheme, "http") != 0 && strcmp(scheme, "https") != 0))
        node_fail(node, "expected a URL that begins with http:// or https://");
    webhook->host = memory_text(host);
    curl_free(scheme);
    curl_free(host);
    curl_url_cleanup(url);
}

/* Standard Webhooks gives a key in base64 after a prefix. Any other text is the key itself. */
static void read_key(struct buffer *key, struct node *node)
{
    static const char prefix[] = "whsec_";
    char *secret = read_secret(node);

    buffer_add_text(key, secret ? secret : "");
    if (secret && strncmp(secret, prefix, strlen(prefix)) == 0) {
        const char *coded = secret + strlen(prefix);
        struct base64_decode_ctx decoder;

        base64_decode_init(&decoder);
        if (!base64_decode_update(&decoder, &key->size, (uint8_t *)key->data, strlen(coded),
                                  coded) ||
            !base64_decode_final(&decoder))
            node_fail(node, "what follows %s in its file is not base64", prefix);
    }
    if (key->size < KEY_MIN_BYTES)
        node_fail(node, "the secret must have at least %d bytes", KEY_MIN_BYTES);
    free(secret);
}

static void read_webhook(struct webhook_settings *webhook, struct node *node)
{
    read_url(webhook, node_require(node, "url"));
    read_key(&webhook->key, node_require(node, "secret_file"));
    webhook->authorization = read_secret(node_get(node, "authorization_file"));
    webhook->ca_file = node_file_path(node_get(node, "ca_file"));
}

static void read_plant(struct plant_file *file, struct node *root)
{
    struct node *format = node_require(root, "format");

    if (node_integer(format, 1, 1000000, PLANT_FORMAT) > PLANT_FORMAT)
        node_fail(format, "this version of lcmstation reads plant files up to format %d",
                  PLANT_FORMAT);
    for (enum destination each = 0; each < DESTINATION_COUNT; each++) {
        struct node *node = node_as(node_get(root, destination_names[each]), NODE_MAP);

        if (!node)
            continue;
        if (each == DESTINATION_DATABASE)
            read_database(&file->database, node);
        else
            read_webhook(&file->webhook, node);
        file->destinations |= GOES_TO(each);
        if (node_flag(node_get(node, "send_simulated"), false))
            file->destinations_of_simulated |= GOES_TO(each);
    }
    if (!file->destinations)
        node_fail_missing(root, "there is neither a 'database' nor a 'webhook'");
}

struct plant_file *plant_file_read(const char *path, struct error *error)
{
    char *text = text_read_file(path, DOCUMENT_MAX_BYTES, error);
    struct document *document = text ? document_parse(path, text, error) : NULL;

    free(text);
    if (!document)
        return NULL;

    struct plant_file *file = memory_new(1, sizeof *file);
    read_plant(file, document_root(document));
    if (!document_check(document, error)) {
        plant_file_destroy(file);
        file = NULL;
    }
    document_destroy(document);
    return file;
}

void plant_file_destroy(struct plant_file *file)
{
    if (!file)
        return;
    for (size_t i = 0; i < file->database.count; i++)
        free(file->database.values[i]);
    free(file->webhook.url);
    free(file->webhook.host);
    free(file->webhook.key.data);
    free(file->webhook.authorization);
    free(file->webhook.ca_file);
    free(file);
}

const struct database_settings *plant_file_database(const struct plant_file *file)
{
    return file && (file->destinations & GOES_TO(DESTINATION_DATABASE)) ? &file->database : NULL;
}
