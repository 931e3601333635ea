/* Query strings, sent to a server of our own on loopback whose store has a few runs. */
#include <assert.h>
#include <errno.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "daemon/prefill.h"
#include "daemon/service.h"
#include "tests/fuzz/fuzz.h"
#include "web/server.h"

static char folder[] = "/tmp/lcmstation-fuzz-XXXXXX";
static char *database;
static struct setup setup;
static struct service *service;
static struct web_server *server;
static uint16_t port;

static void stop_server(void)
{
    web_server_stop(server);
    service_close(service);
    setup_release(&setup);
    unlink(database);
    rmdir(folder);
}

static void start_server(void)
{
    struct options options = {.given = {[OPTION_SIM] = "", [OPTION_FAST] = ""}};
    const char *stopped = NULL;
    struct error error;

    database = memory_format("%s/results.db", mkdtemp(folder));
    if (setup_load(&setup, &options, &error) == STATUS_PASS &&
        prefill_store(&options, 3, database, &stopped, &error) &&
        (service = service_open(&setup, database, NULL, NULL, &error)))
        server = web_server_start(&(struct web_settings){.listen = "127.0.0.1:0",
                                                         .database_path = database,
                                                         .station = service_port(service)},
                                  &error);
    if (!server) {
        fprintf(stderr, "%s\n", error.message);
        abort();
    }
    port = (uint16_t)strtol(strrchr(web_server_url(server), ':') + 1, NULL, 10);
    atexit(stop_server);
}

static long status_of(const struct buffer *request)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int connection = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    char head[sizeof "HTTP/1.1 200"] = "";
    char rest[4096];

    /* libFuzzer's timer interrupts waits. */
    if (connect(connection, (struct sockaddr *)&address, sizeof address) != 0 ||
        write(connection, request->data, request->size) != (ssize_t)request->size ||
        TEMP_FAILURE_RETRY(recv(connection, head, sizeof head - 1, MSG_WAITALL)) != sizeof head - 1)
        abort();
    while (TEMP_FAILURE_RETRY(read(connection, rest, sizeof rest)) > 0)
        continue;
    close(connection);
    return strtol(head + strlen("HTTP/1.1"), NULL, 10);
}

/* The input is "PATH?QUERY". Bytes that would end the request line are escaped. */
bool fuzz_query(struct input input)
{
    struct buffer request = {0};

    /* An event stream has no end. */
    if (memchr(input.text, '%', strcspn(input.text, "?")) || strncmp(input.text, "events", 6) == 0)
        return false;
    if (!server)
        start_server();
    buffer_add_text(&request, "GET /api/v1/");
    for (size_t i = 0; i < input.size; i++) {
        unsigned char byte = (unsigned char)input.bytes[i];

        buffer_printf(&request, byte <= ' ' || byte == 0x7F ? "%%%02X" : "%c", byte);
    }
    buffer_add_text(&request, " HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\n\r\n");

    long status = status_of(&request);
    free(request.data);
    assert(status == 200 || status / 100 == 4);
    return status == 200;
}
