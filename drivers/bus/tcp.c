#include "drivers/bus/tcp.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "drivers/bus/lookup.h"
#include "drivers/bus/stream.h"

void tcp_configure(struct tcp_settings *tcp, struct node *settings, int default_port)
{
    node_copy_text(node_require(settings, "host"), "", tcp->host, sizeof tcp->host);
    tcp->port = (int)node_integer(node_get(settings, "port"), 1, 65535, default_port);
}

/* Returns 0 or an errno value. */
static int establish(int descriptor, const struct addrinfo *address, nanos timeout)
{
    const int on = 1;
    int code = 0;
    socklen_t size = sizeof code;

    if (setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) != 0)
        return errno;
    if (connect(descriptor, address->ai_addr, address->ai_addrlen) != 0 && errno != EINPROGRESS)
        return errno;
    if (!descriptor_wait(descriptor, POLLOUT, clock_real_now() + timeout))
        return ETIMEDOUT;
    return getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &code, &size) == 0 ? code : errno;
}

int tcp_open(const struct tcp_settings *tcp, nanos timeout, struct error *error)
{
    struct addrinfo *addresses = lookup_host(tcp->host, tcp->port, timeout, error);
    int descriptor = -1;
    int code = 0;

    if (!addresses)
        return -1;
    for (const struct addrinfo *at = addresses; at && descriptor < 0; at = at->ai_next) {
        descriptor = socket(at->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        code = descriptor < 0 ? errno : establish(descriptor, at, timeout);
        if (code != 0 && descriptor >= 0) {
            close(descriptor);
            descriptor = -1;
        }
    }
    freeaddrinfo(addresses);
    if (descriptor < 0)
        error_write_errno(error, code, "cannot connect to %s port %d", tcp->host, tcp->port);
    return descriptor;
}

bool tcp_is_current(int descriptor)
{
    struct pollfd watched = {.fd = descriptor, .events = POLLRDHUP};

    return poll(&watched, 1, 0) <= 0;
}
