#include "drivers/sim/peers.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <termios.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/thread.h"
#include "drivers/sim/emulators.h"
#include "drivers/sim/rack.h"

enum descriptor {
    SUPPLIES,
    PROBES,
    SCOPES = PROBES + FIXTURE_POINTS,
    LISTENERS = SCOPES + SIM_SCOPE_COUNT,
    STOP = LISTENERS + SIM_SCOPE_COUNT,
    POLLED,
    FAR_ENDS = POLLED, /* of the ptys, which are all that come before SCOPES */
    DESCRIPTOR_COUNT = FAR_ENDS + SCOPES
};
enum { WRITE_TIMEOUT_MS = 2000 };

struct inbox {
    char bytes[512];
    size_t count;
};

struct peers {
    struct circuit *circuit;
    struct rack *rack; /* NULL for a slot's own */
    struct peer_ports ports;
    int descriptors[DESCRIPTOR_COUNT];
    struct inbox inboxes[LISTENERS];
    struct probe_emulator probes[FIXTURE_POINTS];
    size_t last_asked; /* of the probes */
    struct scope_emulator scopes[SIM_SCOPE_COUNT];
    pthread_t thread;
    bool started;
    bool crowded;
};

/* The far end stays open here too: without one, the near end would report a hang-up forever. */
static bool open_pty(int *near, int *far, char *path, size_t size, struct error *error)
{
    struct termios settings;

    *near = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
    if (*near < 0 || unlockpt(*near) != 0 || ptsname_r(*near, path, size) != 0)
        return error_errno(error, errno, "cannot make a pseudo-terminal");
    *far = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (*far < 0 || tcgetattr(*far, &settings) != 0)
        return error_errno(error, errno, "%s", path);
    cfmakeraw(&settings);
    return tcsetattr(*far, TCSANOW, &settings) == 0 || error_errno(error, errno, "%s", path);
}

static bool listen_on_loopback(int *listener, unsigned *port, struct error *error)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;

    *listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (*listener < 0 || bind(*listener, (struct sockaddr *)&address, size) != 0 ||
        listen(*listener, 1) != 0 ||
        getsockname(*listener, (struct sockaddr *)&address, &size) != 0)
        return error_errno(error, errno, "cannot listen on loopback");
    *port = ntohs(address.sin_port);
    return true;
}

/* libmodbus needs a descriptor that select() can take, and many slots would use all of those. */
static int move_up(const struct peers *peers, int descriptor)
{
    int moved = peers->crowded ? fcntl(descriptor, F_DUPFD_CLOEXEC, FD_SETSIZE) : -1;

    if (moved < 0)
        return descriptor;
    close(descriptor);
    return moved;
}

static void hang_up(struct peers *peers, size_t which)
{
    if (peers->descriptors[which] >= 0)
        close(peers->descriptors[which]);
    peers->descriptors[which] = -1;
    peers->inboxes[which].count = 0;
}

static void take_call(struct peers *peers, size_t scope)
{
    int connection =
        accept4(peers->descriptors[LISTENERS + scope], NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);

    if (connection < 0)
        return;
    hang_up(peers, SCOPES + scope);
    setsockopt(connection, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    peers->descriptors[SCOPES + scope] = move_up(peers, connection);
}

static void send_all(int descriptor, const struct buffer *reply)
{
    for (size_t sent = 0; sent < reply->size;) {
        ssize_t count = write(descriptor, reply->data + sent, reply->size - sent);

        if (count > 0)
            sent += (size_t)count;
        else if (errno != EAGAIN ||
                 poll(&(struct pollfd){descriptor, POLLOUT, 0}, 1, WRITE_TIMEOUT_MS) <= 0)
            return;
    }
}

/*
 * One thread plays all the probes, so a request may have waited for it. If the last probe's answer
 * is still unread, this request was made beside that one, and takes the same stretch of time.
 */
static void ask_probe(struct peers *peers, size_t point, const char *request, struct buffer *reply)
{
    struct pollfd unread = {peers->descriptors[FAR_ENDS + PROBES + peers->last_asked], POLLIN, 0};
    bool beside = point != peers->last_asked && poll(&unread, 1, 0) > 0;

    peers->probes[point].asked_at =
        beside ? peers->probes[peers->last_asked].asked_at : clock_now();
    peers->last_asked = point;
    probe_emulator_answer(&peers->probes[point], peers->circuit, request, reply);
}

/* Answers the first request in the inbox, and returns its length; 0 if none is whole. */
static size_t answer_one(struct peers *peers, enum descriptor which, struct buffer *reply)
{
    struct inbox *inbox = &peers->inboxes[which];

    if (which == SUPPLIES) {
        size_t length = supply_emulator_request_length((uint8_t *)inbox->bytes, inbox->count);

        if (length == 0 || length > inbox->count)
            return 0;
        if (peers->rack)
            rack_answer_supply(peers->rack, (uint8_t *)inbox->bytes, length, reply);
        else
            supply_emulator_answer(peers->circuit, (uint8_t *)inbox->bytes, length, reply);
        return length;
    }

    char *end = memchr(inbox->bytes, which < SCOPES ? '\r' : '\n', inbox->count);
    if (!end)
        return 0;
    *end = '\0';
    if (peers->rack) {
        peers->circuit = rack_route(peers->rack, inbox->bytes);
        clock_bind(peers->circuit->clock);
    }
    if (which < SCOPES)
        ask_probe(peers, which - PROBES, inbox->bytes, reply);
    else
        scope_emulator_answer(&peers->scopes[which - SCOPES], peers->circuit, inbox->bytes, reply);
    return (size_t)(end - inbox->bytes) + 1;
}

static void serve(struct peers *peers, enum descriptor which)
{
    struct inbox *inbox = &peers->inboxes[which];
    struct buffer reply = {0};
    size_t length;

    if (inbox->count == sizeof inbox->bytes)
        inbox->count = 0;

    ssize_t count = read(peers->descriptors[which], inbox->bytes + inbox->count,
                         sizeof inbox->bytes - inbox->count);
    if (count <= 0) {
        if (which >= SCOPES && (count == 0 || errno != EAGAIN))
            hang_up(peers, which);
        return;
    }
    inbox->count += (size_t)count;
    while ((length = answer_one(peers, which, &reply)) > 0) {
        inbox->count -= length;
        memmove(inbox->bytes, inbox->bytes + length, inbox->count);
    }
    send_all(peers->descriptors[which], &reply);
    free(reply.data);
}

static void *serve_all(void *argument)
{
    struct peers *peers = argument;

    clock_bind(peers->circuit->clock);
    for (;;) {
        struct pollfd watched[POLLED];

        for (size_t i = 0; i < POLLED; i++)
            watched[i] = (struct pollfd){peers->descriptors[i], POLLIN, 0};
        if (poll(watched, POLLED, -1) < 0)
            continue;
        if (watched[STOP].revents)
            return NULL;
        /* Probes are asked in the order of their points, which poll may see out of order. */
        for (enum descriptor which = SCOPES - 1; which > PROBES; which--) {
            if (watched[which].revents)
                watched[which - 1].revents = POLLIN;
        }
        for (enum descriptor which = 0; which < LISTENERS; which++) {
            if (watched[which].revents)
                serve(peers, which);
        }
        for (size_t scope = 0; scope < SIM_SCOPE_COUNT; scope++) {
            if (watched[LISTENERS + scope].revents)
                take_call(peers, scope);
        }
    }
}

static bool open_all(struct peers *peers, struct error *error)
{
    struct peer_ports *ports = &peers->ports;
    int *descriptors = peers->descriptors;

    descriptors[STOP] = eventfd(0, EFD_CLOEXEC);
    if (descriptors[STOP] < 0)
        return error_errno(error, errno, "eventfd");
    for (size_t which = 0; which < SCOPES; which++) {
        if (!open_pty(&descriptors[which], &descriptors[FAR_ENDS + which],
                      which == SUPPLIES ? ports->supplies : ports->probes[which - PROBES],
                      sizeof ports->supplies, error))
            return false;
    }
    for (size_t scope = 0; scope < SIM_SCOPE_COUNT; scope++) {
        if (!listen_on_loopback(&descriptors[LISTENERS + scope], &ports->scopes[scope], error))
            return false;
    }
    for (size_t i = 0; i < DESCRIPTOR_COUNT; i++)
        descriptors[i] = move_up(peers, descriptors[i]);
    return true;
}

static struct peers *start(struct circuit *circuit, struct rack *rack, bool crowded,
                           struct error *error)
{
    struct peers *peers = memory_new(1, sizeof *peers);
    struct rlimit files;

    if (crowded && getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
    peers->crowded = crowded;
    peers->circuit = circuit;
    peers->rack = rack;
    for (size_t point = 0; point < FIXTURE_POINTS; point++)
        peers->probes[point].point = point;
    for (size_t scope = 0; scope < SIM_SCOPE_COUNT; scope++)
        scope_emulator_init(&peers->scopes[scope]);
    peers->scopes[SIM_LIGHT_SCOPE].on_photodiode = true;
    for (size_t i = 0; i < DESCRIPTOR_COUNT; i++)
        peers->descriptors[i] = -1;
    peers->started = open_all(peers, error);
    if (!peers->started) {
        peers_stop(peers);
        return NULL;
    }
    peers->thread = thread_start("instruments", serve_all, peers);
    return peers;
}

struct peers *peers_start(struct circuit *circuit, bool crowded, struct error *error)
{
    return start(circuit, NULL, crowded, error);
}

struct peers *peers_start_shared(struct rack *rack, bool crowded, struct error *error)
{
    return start(&rack->supply, rack, crowded, error);
}

const struct peer_ports *peers_ports(const struct peers *peers)
{
    return &peers->ports;
}

void peers_stop(struct peers *peers)
{
    if (!peers)
        return;
    if (peers->started) {
        eventfd_write(peers->descriptors[STOP], 1);
        pthread_join(peers->thread, NULL);
    }
    for (size_t i = 0; i < DESCRIPTOR_COUNT; i++) {
        if (peers->descriptors[i] >= 0)
            close(peers->descriptors[i]);
    }
    free(peers);
}
