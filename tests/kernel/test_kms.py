"""Patterns through DRM/KMS, judged by what QEMU's graphics cards scan out."""
import pytest

from kernel.hardware import graphics_card

WIDTH, HEIGHT = 1920, 1080
# Not a standard timing, so the kernel cannot have got it from anywhere else.
MODE = dict(clock=141_000_000, h_active=WIDTH, h_front_porch=58, h_sync=42, h_total=2104,
            v_active=HEIGHT, v_front_porch=8, v_sync=14, v_total=1116)
SMALL = dict(MODE, h_active=800, v_active=600)

BLACK, WHITE, GREY = b"\0\0\0", b"\xff\xff\xff", b"\x80\x80\x80"
RED_BLUE, GREEN = b"\x80\0\x80", b"\0\x80\0"


def solid(pixel, width=WIDTH, height=HEIGHT):
    return width, height, pixel * width * height


def tiled(first, second, rows=1):
    """Two runs of pixels, each repeated across `rows` lines in turn."""
    band = b"".join(run * (3 * WIDTH // len(run)) * rows for run in (first, second))
    return WIDTH, HEIGHT, band * (HEIGHT // (2 * rows))


PATTERNS = {
    "white": lambda: solid(WHITE),
    "red": lambda: solid(b"\xff\0\0"),
    "green": lambda: solid(b"\0\xff\0"),
    "blue": lambda: solid(b"\0\0\xff"),
    "black": lambda: solid(BLACK),
    "grey-1": lambda: solid(b"\1\1\1"),
    "grey-128": lambda: solid(GREY),
    "h-stripe": lambda: tiled(WHITE, BLACK),
    "mosaic": lambda: tiled(WHITE * 240 + BLACK * 240, BLACK * 240 + WHITE * 240, rows=180),
    "flicker-dot": lambda: tiled(RED_BLUE + GREEN, GREEN + RED_BLUE),
    "flicker-column": lambda: tiled(RED_BLUE + GREEN, RED_BLUE + GREEN),
    "flicker-row": lambda: tiled(GREY, BLACK),
}


@pytest.fixture(scope="module")
def bochs(guest):
    node, connectors = graphics_card(guest, "bochs", "0x1234")
    return dict(device=node, connector=connectors[0])


def test_mode_is_exact_and_every_pattern_has_its_pixels(guest, bochs, shell):
    shell.device("video", "kms", **bochs)
    shell("mode", name="video", **MODE)
    state = guest.read(f"/sys/kernel/debug/dri/{bochs['device'][-1]}/state")
    assert "141000 1920 1978 2020 2104 1080 1088 1102 1116" in state
    assert guest.shows(solid(BLACK))
    for name, expected in PATTERNS.items():
        shell("show", name="video", pattern=name)
        assert guest.shows(expected()), name


def test_each_start_shows_black_in_its_own_mode(guest, bochs, shell):
    shell.device("video", "kms", **bochs)
    for mode in (MODE, MODE, SMALL):
        size = mode["h_active"], mode["v_active"]
        shell("mode", name="video", **mode)
        assert guest.shows(solid(BLACK, *size))
        shell("show", name="video", pattern="white")
        assert guest.shows(solid(WHITE, *size))


def test_refused_mode_does_not_spoil_the_next_run(guest, bochs, shell):
    shell.device("video", "kms", **bochs)
    assert "9000x1080" in shell.refusal("mode", name="video",
                                        **dict(MODE, h_active=9000, h_total=9200))
    assert "no video mode" in shell.refusal("show", name="video", pattern="white")
    shell("connect", name="video")
    shell("mode", name="video", **SMALL)
    assert guest.shows(solid(BLACK, 800, 600))


def test_wrong_or_taken_outputs_are_refused(bochs, shell, open_shell):
    def refusal(user, name, **settings):
        user("device", name=name, driver="kms", settings={**bochs, **settings})
        return user.refusal("connect", name=name)

    assert (f"no connector HDMI-A-1; the card has {bochs['connector']}"
            in refusal(shell, "a", connector="HDMI-A-1"))
    assert "not a graphics device" in refusal(shell, "b", device="/dev/null")
    shell.device("video", "kms", **bochs)
    assert "already in use" in refusal(shell, "c")
    assert "held by another program" in refusal(open_shell(), "d")


def test_two_slots_share_one_card(guest, shell):
    node, connectors = graphics_card(guest, "virtio-gpu", "0x1af4")
    for connector in connectors:
        shell.device(connector, "kms", device=node, connector=connector)
        shell("mode", name=connector, **SMALL)
    for connector, pattern in zip(connectors, ["red", "blue"], strict=True):
        shell("show", name=connector, pattern=pattern)
    # The card works through its queue some time after the flip.
    guest.wait_until(lambda: guest.shows(solid(b"\xff\0\0", 800, 600), "virtio", 0))
    guest.wait_until(lambda: guest.shows(solid(b"\0\0\xff", 800, 600), "virtio", 1))
