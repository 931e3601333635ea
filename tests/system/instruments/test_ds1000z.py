"""The DS1000Z driver against a scripted scope."""
import pytest

from support.ds1000z import RISE, Scope, ramp
from support.instruments import TcpPeer, by_lines, refused

RISING, FALLING, AT_ONCE = range(3)
VOLTS = (1, 10, -1, 14, 0)  # input, probe ratio, low, high, AC
AMPS = (3, 1, -0.05, 0.4, 0)


@pytest.fixture
def scope():
    scope = Scope()
    yield scope
    assert scope.breaches == []


@pytest.fixture
def peer(rig, scope):
    return rig.keep(TcpPeer(lambda: by_lines(scope.handle)))


@pytest.fixture
def shell(rig, peer):
    # On a busy machine the script takes seconds to compute a deep capture.
    return rig.shell(scope={"driver": "ds1000z", "timeout": "60 s", **peer.address})


def arm(shell, *channels, trigger=RISING, level=6, before=1e-3, after=3e-3, interval=2e-6):
    shell("arm scope", trigger, level, before, after, interval,
          *(number for channel in channels or [VOLTS] for number in channel))


def capture(shell, scope, *channels, **setup):
    arm(shell, *channels, **setup)
    scope.trigger()
    return shell("fetch scope")


def points(waveform):
    return [(waveform["start"] + i * waveform["interval"], value)
            for i, value in enumerate(waveform["samples"])]


def assert_shows(waveform, signal):
    worst = max(abs(value - signal(time)) for time, value in points(waveform))
    assert worst <= 0.51 * waveform["resolution"]
    assert not waveform["clipped"]


def test_two_channels_give_the_signals_and_the_rise_time(shell, scope):
    assert "DS1104Z, serial DS1ZA000000001" in shell("connect scope")
    volts, amps = capture(shell, scope, VOLTS, AMPS)
    assert_shows(volts, ramp)
    assert_shows(amps, scope.signals[3])
    assert points(volts)[0][0] <= -1e-3 + 1e-12 and points(volts)[-1][0] >= 3e-3 - 1e-12
    low, high = (next(time for time, value in points(volts) if value >= level)
                 for level in (1.2, 10.8))
    assert high - low == pytest.approx(RISE, rel=0.01)
    assert [scope.knobs[f":CHAN{n}:DISP"] for n in (1, 2, 3, 4)] == ["ON", "OFF", "ON", "OFF"]


@pytest.mark.parametrize("channels, interval, depth", [
    # 4 ms needs 0.5 ms a division, which is 6 ms of memory.
    ([VOLTS], 0.5e-6, 12000), ([VOLTS], 0.49e-6, 120000), ([VOLTS, AMPS], 1e-6, 6000),
    ([VOLTS, AMPS], 0.5e-6, 60000), ([VOLTS, AMPS, (4, 1, 0, 1, 0)], 1e-6, 30000),
])
def test_the_smallest_depth_that_meets_the_interval(shell, scope, channels, interval, depth):
    arm(shell, *channels, interval=interval)
    assert scope.number(":ACQ:MDEP") == depth


@pytest.mark.parametrize("ratio, low, high, coarsest_step", [
    (10, -1, 14, 15 / 190), (1, -0.001, 0.001, 0.001 / 25), (1, 0, 3.7, 3.7 / 190),
    (1, 0, 79, 79 / 190), (10, 0, 27, 27 / 190),
    (1, 23.5, 24.5, 0.5 / 25),  # such an offset exists only from 0.5 V a division
    (1, 2.9, 3.6, 0.4 / 25),  # below that, the offset stops at 2 V
])
def test_a_span_fits_and_uses_the_converter_well(shell, scope, ratio, low, high, coarsest_step):
    scope.signals[1] = lambda time: low if time < 1e-7 else high
    waveform, = capture(shell, scope, (1, ratio, low, high, 0), level=(low + high) / 2)
    assert (min(waveform["samples"]), max(waveform["samples"])) == pytest.approx(
        (low, high), abs=waveform["resolution"])
    assert not waveform["clipped"]
    assert waveform["resolution"] <= coarsest_step * 1.001


@pytest.mark.parametrize("spike", [20, -6])
def test_one_sample_off_the_scale_is_clipping(shell, scope, spike):
    scope.signals[1] = lambda time: spike if abs(time - 1e-3) < 0.6e-6 else ramp(time)
    volts, amps = capture(shell, scope, VOLTS, AMPS)
    assert volts["clipped"] and not amps["clipped"]


def test_a_stale_stop_is_not_a_capture(shell, scope):
    capture(shell, scope)
    with refused("not armed"):
        shell("fetch scope")
    scope.after_single = ["STOP"]
    scope.log.clear()
    with refused("says STOP instead of waiting for the trigger"):
        arm(shell)
    with refused("not armed"):
        shell("fetch scope")
    assert ":WAV:DATA?" not in scope.log


def test_a_press_of_stop_is_not_a_capture(shell, scope):
    capture(shell, scope)
    arm(shell)
    scope.state = "STOP"
    with refused("stopped without a trigger"):
        shell("fetch scope")


def test_arming_waits_for_the_scope_and_a_missing_trigger_is_an_error(shell, scope):
    arm(shell, trigger=FALLING)
    assert scope.state == "WAIT" and scope.knobs[":TRIG:EDGE:SLOP"] == "NEG"
    with refused("^scope: no trigger on channel 1 at 6 V"):
        shell("fetch scope")


def test_a_capture_at_once_is_forced(shell, scope):
    scope.signals[1] = lambda time: 0.02
    arm(shell, (1, 10, -0.2, 0.2, 1), trigger=AT_ONCE, before=0)
    assert_shows(shell("fetch scope")[0], scope.signals[1])
    assert scope.knobs[":CHAN1:COUP"] == "AC" and scope.number(":TRIG:EDGE:LEV") > 0.2


@pytest.mark.parametrize("settings, seconds", [({}, 2), ({"ac_settling": "300 ms"}, 0.3)])
def test_ac_coupling_settles_before_the_trigger(rig, peer, settings, seconds):
    shell = rig.shell(scope={"driver": "ds1000z", **peer.address, **settings})
    times = [shell("now scope")]
    for coupling in (0, 1):
        arm(shell, (1, 10, -0.2, 0.2, coupling), trigger=AT_ONCE, before=0)
        times.append(shell("now scope"))
    assert times[1] - times[0] < 1e8
    assert seconds * 1e9 <= times[2] - times[1] < seconds * 1e9 + 1e8


def test_a_preset_starts_the_settling_for_one_capture(shell):
    setup = (AT_ONCE, 0, 0, 3e-3, 2e-6, 1, 10, -0.2, 0.2, 1)
    began = shell("now scope")
    settled = shell("preset scope", *setup)
    assert settled - began == 2e9 and shell("now scope") == began
    for least in (settled, settled + 2e9):
        shell("arm scope", *setup)
        assert least <= shell("now scope") < least + 1e8


EDGE = (RISING, 6, 1e-3, 3e-3, 2e-6, *VOLTS)


def test_a_preset_arms_without_waiting(shell, scope):
    began = shell("now scope")
    shell("preset scope", *EDGE)
    assert shell("now scope") == began and ":TRIG:STAT?" not in scope.log
    shell("arm scope", *EDGE)
    assert scope.log.count(":SING") == 1 and scope.state == "WAIT"
    scope.trigger()
    assert_shows(shell("fetch scope")[0], ramp)


def test_a_preset_is_no_arming(shell):
    shell("preset scope", *EDGE)
    with refused("not armed"):
        shell("fetch scope")


def test_a_preset_that_triggered_meanwhile_is_armed_anew(shell, scope):
    shell("preset scope", *EDGE)
    scope.trigger()
    shell("arm scope", *EDGE)
    assert scope.log.count(":SING") == 2 and not scope.triggered


@pytest.mark.parametrize("place, value", [(0, FALLING), (1, 5), (2, 2e-3), (3, 9e-3), (4, 1e-6),
                                          (8, 20)])
def test_a_preset_for_another_capture_is_armed_anew(shell, scope, place, value):
    shell("preset scope", *EDGE)
    shell("arm scope", *EDGE[:place], value, *EDGE[place + 1:])
    assert scope.log.count(":SING") == 2


def test_a_settling_input_is_not_armed_by_a_preset(shell, scope):
    shell("preset scope", AT_ONCE, 0, 0, 3e-3, 2e-6, 1, 10, -0.2, 0.2, 1)
    assert ":SING" not in scope.log


def test_an_endless_settling_time_is_refused(rig, peer):
    with refused("from 0 s to 30 s"):
        rig.shell(scope={"driver": "ds1000z", "ac_settling": "1 h", **peer.address})


def test_blocks_are_short_in_pieces_and_full_of_newlines(shell, scope):
    scope.signals[1] = lambda time: (10 - 127) * 0.04  # code 10 at 1 V a division
    scope.longest_block = 3000
    waveform, = capture(shell, scope, (1, 1, -4, 4, 0), level=0)
    assert set(scope.data) == {ord("\n")} and scope.log.count(":WAV:DATA?") == 3
    assert_shows(waveform, scope.signals[1])


def test_a_deep_capture_is_read_in_parts(shell, scope):
    waveform, = capture(shell, scope, before=0.4e-3, after=2e-3, interval=5e-9)
    assert len(waveform["samples"]) > 250000
    assert_shows(waveform, ramp)


@pytest.mark.parametrize("shift", [2e-3, -0.2e-3])
def test_a_capture_that_misses_the_window_is_refused(shell, scope, shift):
    scope.shift = shift
    with refused("the capture runs from .* but -1 ms to 3 ms is needed"):
        capture(shell, scope)


@pytest.mark.parametrize("mangle, message", [
    (lambda block: [block[:900], None], "connection was closed"),
    (lambda block: [b"#9000000000\n"], "gave only 0 of"),
    (lambda block: [b"#9999999999"], "the block has 999999999 bytes"),
    (lambda block: [b"#9000000100" + block[11:]], "does not have the length that it states"),
    (lambda block: [b"command error\n"], "not a block"),
])
def test_a_broken_block_fails_and_the_next_capture_works(shell, scope, mangle, message):
    good = scope.mangle
    scope.mangle = lambda block: (mangle if scope.knobs[":WAV:SOUR"] == "CHAN3" else good)(block)
    with refused(f"channel 3: .*{message}"):
        capture(shell, scope, VOLTS, AMPS)
    scope.mangle = good
    assert_shows(capture(shell, scope)[0], ramp)


@pytest.mark.parametrize("knob, value, message", [
    ("PROB", "1.000000e-01", "its probe ratio is 0.1 instead of 1"),
    ("COUP", "GND", "its coupling is GND instead of DC"), ("INV", "ON", "it is inverted"),
])
def test_a_changed_channel_spoils_one_capture(shell, scope, knob, value, message):
    capture(shell, scope, VOLTS, AMPS)
    scope.knobs[":CHAN3:" + knob] = value
    with refused("channel 3: " + message):
        capture(shell, scope, VOLTS, AMPS)
    assert_shows(capture(shell, scope, VOLTS, AMPS)[1], scope.signals[3])


def test_settings_are_sent_once_a_run(shell, scope):
    capture(shell, scope)
    capture(shell, scope)
    assert scope.log.count(":CHAN1:PROB 10") == 1
    scope.knobs[":CHAN1:PROB"] = "1"
    shell("connect scope")
    arm(shell)
    assert scope.knobs[":CHAN1:PROB"] == "10"


@pytest.mark.parametrize("channels, level, message", [
    ([(5, 1, 0, 12, 0)], 6, "no channel 5"), ([VOLTS, VOLTS], 6, "given for two signals"),
    ([(1, 3, 0, 12, 0)], 6, "no probe ratio of 3"), ([(1, 1, 0, 90, 0)], 6, "does not fit"),
    ([VOLTS], 30, "trigger level of 30 V is outside"),
])
def test_an_impossible_setup_is_refused(shell, channels, level, message):
    with refused(message):
        arm(shell, *channels, level=level)


def test_another_instrument_is_not_set_up(shell, scope):
    scope.identity = "RIGOL TECHNOLOGIES,DP832,DP8C000000001,00.01.14"
    with refused("DP832.* is not a known DS1000Z"):
        arm(shell)
    assert scope.log == ["*IDN?"]


def test_a_silent_scope_times_out(rig, peer, scope):
    scope.identity = None
    with refused(r"'\*IDN\?': no answer in time"):
        rig.shell(scope={"driver": "ds1000z", "timeout": "50 ms", **peer.address})("connect scope")
