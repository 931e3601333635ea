/* The station's own graphics output as the pattern source. */
#include <stdio.h>

#include "drivers/kernel_drivers.h"
#include "drivers/video/pattern.h"
#include "drivers/video/video.h"

struct kms {
    struct device device;
    struct display_address address;
    struct display *display;
    struct video_mode mode;
    bool started;
    /* Closing stops the signal, so a display that failed stays open until the next connect. */
    bool failed;
};

static void kms_configure(struct device *device, struct node *settings, struct device_set *earlier)
{
    struct display_address *address = &((struct kms *)device)->address;

    (void)earlier;
    node_copy_text(node_get(settings, "device"), "/dev/dri/card0", address->device,
                   sizeof address->device);
    node_copy_text(node_require(settings, "connector"), "", address->connector,
                   sizeof address->connector);
    snprintf(device->identity, sizeof device->identity, "%s of %s", address->connector,
             address->device);
}

static void kms_release(struct device *device)
{
    struct kms *self = (struct kms *)device;

    if (self->display)
        self->display->ops->close(self->display);
    self->display = NULL;
    self->started = self->failed = false;
}

static bool kms_connect(struct device *device, struct error *error)
{
    struct kms *self = (struct kms *)device;

    if (self->failed)
        kms_release(device);
    if (!self->display)
        self->display = device->wires->open_display(device->wires, &self->address, error);
    return self->display != NULL;
}

static bool kms_can_show(struct device *device, const char *pattern)
{
    (void)device;
    return pattern_exists(pattern);
}

static bool kms_start(struct device *device, const struct video_mode *mode, struct error *error)
{
    struct kms *self = (struct kms *)device;

    if (!self->display)
        return error_set(error, "the output is not open");
    self->mode = *mode;
    self->started = self->display->ops->set_mode(self->display, mode, error);
    self->failed = !self->started;
    return self->started;
}

static bool kms_show(struct device *device, const char *pattern, struct error *error)
{
    struct kms *self = (struct kms *)device;
    struct picture picture;

    if (!self->started)
        return error_set(error, "no video mode is set");
    if (!pattern_picture(pattern, &self->mode, &picture))
        return error_set(error, "no pattern is named '%s'; there are %s", pattern, pattern_names);
    self->failed = !self->display->ops->show(self->display, &picture, error);
    return !self->failed;
}

const struct driver kms_driver = {
    .name = "kms",
    .class = DEVICE_VIDEO,
    .size = sizeof(struct kms),
    .configure = kms_configure,
    .connect = kms_connect,
    .release = kms_release,
    .ops = &(const struct video_ops){kms_can_show, kms_start, kms_show},
};
