"""`lcmstation analyze` reads each maker's layout, however it was saved, and real exports."""
import csv
import os
import random
import subprocess

import pytest
from pytest import approx

from support.captures import CHANNELS, COUNT, LAYOUTS, SAVINGS, TIMES, body
from support.paths import LCMSTATION
from support.reference import reference_folder


def assert_reads(found, times, values):
    assert found["samples"] == len(values)
    assert found["interval"] == approx((times[-1] - times[0]) / (len(times) - 1), rel=1e-6)
    assert found["start"] == approx(times[0], rel=1e-6)
    assert (found["min"], found["max"]) == approx((min(values), max(values)), rel=1e-9)
    assert found["mean"] == approx(sum(values) / len(values), rel=1e-5)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout(analyze, layout):
    for number, values in CHANNELS.items():
        assert_reads(analyze(LAYOUTS[layout], "--channel", number), TIMES, values)
    assert "no channel 5; the file has" in analyze(LAYOUTS[layout], "--channel", 5, refused=True)


@pytest.mark.parametrize("text", [
    "CH2V,t0 =-1.000000e-04, tInc = 2.000000e-06,\n" + body("{b:+e},,"),
    "Points:,500\nXInc:,2e-6\nXOrg:,-1e-4\nData:\n" + body("{b}"),
    "Record Length,Analog:500\nSample Rate,500000.0\nSecond,Volt\n" + body("{t:.11f},{b}"),
], ids=["DHO", "Infiniium", "SDS"])
def test_one_channel_needs_no_number(analyze, text):
    assert_reads(analyze(text), TIMES, CHANNELS[2])


def test_a_channel_is_the_scopes_and_not_a_place(analyze):
    text = "Time(s),CH2V,CH4V,MATH\n" + body("{t:g},{a},{a},{b}")
    assert "has 2 (CH2V), 4 (CH4V), MATH" in analyze(text, "--channel", 1, refused=True)
    assert_reads(analyze(text, "--channel", "math"), TIMES, CHANNELS[2])


@pytest.mark.parametrize("saving", SAVINGS)
def test_as_people_save_it(analyze, saving):
    for layout in "plain", "DS1000Z", "DHO, memory", "TDS":
        assert_reads(analyze(SAVINGS[saving](LAYOUTS[layout]), "--channel", 1), TIMES, CHANNELS[1])


def test_what_is_left_out_is_noted(analyze):
    found = analyze(LAYOUTS["MSO"].replace("Length,500", "Length,900") + "Checked by,Ann\n")
    assert "announces 900 samples and holds 500" in found["notes"][0]
    assert "from line 509 on" in found["notes"][1]
    assert "line 1 has no time" in analyze(with_line(1, "n/a,1.5"))["notes"][0]


@pytest.mark.parametrize("mark", ["inf", "9.9E+37"])
def test_a_sample_off_the_screen_marks_the_capture(analyze, mark):
    found = analyze(LAYOUTS["MSO"].replace(",1.56,", f",{mark},"))
    assert (found["clipped"], found["max"], found["samples"]) == (True, 1.52, COUNT)


def with_line(number, *new):
    lines = body("{t:e},{a}").splitlines()
    return "\n".join(lines[:number - 1] + list(new) + lines[number:])


@pytest.mark.parametrize("contents, message", [
    ("", ":1: the file is empty"),
    ("Time,Volt\n", ":1: found no rows of samples"),
    ("Time,Volt\n0,1\n", ":2: Volt has fewer than two samples"),
    (body("{a}"), ":1: only one column"),
    ("X,CH1\nSequence,Volt\n" + body("{i},{a}"), ":3: the samples are numbered, but no interval"),
    (b"\xa5\xa5\0\0\1\2\3", ":1: not a text file"),
    ("1," * 40000, ":1: the line is too long"),
    (with_line(1, "-1e-4,high"), ":1: the value 'high' in column 2 is not a number"),
    (with_line(451, "8e-4,nan"), ":451: the value 'nan' in column 2 is not a number"),
    (with_line(451, "8e-4,inf"), ":451: the value 'inf' in column 2 is not a number"),
    (with_line(2, "soon,1"), ":2: the time 'soon' in column 1 is not a number"),
    (with_line(1, ",1"), ":1: the time in column 1 is missing"),
    (with_line(51, "0"), ":51: the value in column 2 is missing"),
    (with_line(60, "0,1"), ":60: time runs backwards"),
    (with_line(60), ":60: the samples are not evenly spaced"),
    (body("0,{a}"), "time does not advance"),
], ids=range(16))
def test_a_bad_file_is_explained(analyze, contents, message):
    error = analyze(contents, refused=True)
    assert "capture.csv:" in error and message in error


def test_damaged_files_never_crash(tmp_path):
    chance = random.Random(1)
    for layout in LAYOUTS.values():
        for kind in "inrush", "flicker":
            text = bytearray(layout.encode()[:chance.randrange(100, 2000)])
            for _ in range(3):
                text[chance.randrange(100)] = chance.choice(b',;\n"e9 \xff')
            done = subprocess.run([LCMSTATION, "analyze", kind, "/dev/stdin", "--json"], input=text,
                                  capture_output=True)
            assert done.returncode in (0, 2), done.stderr


def test_only_the_samples_are_kept_in_memory():
    """A million rows, 57 MB of text, through a pipe."""
    def peak_memory(blocks):
        environment = {**os.environ, "ASAN_OPTIONS": "quarantine_size_mb=0"}
        with subprocess.Popen([LCMSTATION, "analyze", "inrush", "/dev/stdin"], env=environment,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            process.stdin.write(b"CH1V,CH2V,CH3V,CH4V,t0 =0, tInc = 1e-8,\n")
            for _ in range(blocks):
                process.stdin.write((b"+1.223733e+00," * 4 + b"\n") * 10000)
            process.stdin.flush()
            with open(f"/proc/{process.pid}/status") as status:
                kib = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
            assert f" {blocks * 10000}\n".encode() in process.communicate()[0]
        return kib * 1024

    assert peak_memory(100) - peak_memory(1) < 16e6


# Heading rows, and each channel's time and value columns.
REAL = {
    "flicker_example.csv": (0, [(0, 1)]),
    "flicker_feit_60w.csv": (0, [(0, 1)]),
    "keysight_1ch.csv": (2, [(0, 1)]),
    "rigol_ds1054z.csv": (2, [(0, 1), (0, 2), (0, 3), (0, 4)]),
    "rigol_ds1102e.csv": (2, [(0, 1), (0, 2)]),
    "siglent_excerpt.csv": (6, [(0, 1)]),
    "tek_dpo2024b_first3000.csv": (0, [(3, 4), (9, 10)]),
}


@pytest.mark.parametrize("name", REAL)
def test_real_exports(analyze, name):
    path = reference_folder("waveforms") / name
    headings, channels = REAL[name]
    table = list(csv.reader(path.read_text().splitlines()))
    for number, columns in enumerate(channels, 1):
        times, values = ([float(row[column]) for row in table[headings:]] for column in columns)
        if table[1][0] == "Sequence":
            times = [float(table[1][5]) + index * float(table[1][6]) for index in times]
        for kind in "inrush", "flicker":
            assert_reads(analyze(path.read_bytes(), "--channel", number, kind=kind), times, values)
