"""`lcmstation edid` on a datasheet's table, on dumps of it, and on real EDIDs."""
import csv
import json
import random
import shutil
import subprocess

import pytest

from support.edids import AWKWARD, SHEET, WRITERS, dump
from support.reference import reference_folder
from support.station import lcmstation

TOOLS = ["xxd", "xxd -p", "xxd -i", "xxd -g1", "xxd -u -c 8", "xxd -c 32", "xxd -e", "xxd -a",
         "hexdump", "hexdump -C", "hexdump -x", "od -tx1", "od -An -v -tx1", "od -Ax -tx1z",
         "od -Ad -tx1", "od -x", "od -tx4", "od"]


def run(tmp_path, contents, *options):
    path = tmp_path / "edid"
    path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return lcmstation("edid", path, *options)


def decode(tmp_path, contents):
    done = run(tmp_path, contents, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def test_the_datasheets_table(tmp_path):
    edid = decode(tmp_path, SHEET)
    assert (edid["manufacturer"], edid["product_code"]) == ("AUO", 0x30ED) and edid["checksum_ok"]
    assert edid["timing"].items() >= {"h_active": 1920, "v_active": 1080, "h_blank": 184,
                                      "v_blank": 36, "pixel_clock_khz": 141000}.items()
    assert [text["text"] for text in edid["texts"]] == ["AUO", "B156HAN03.0"]
    assert "1920 x 1080 at 141 MHz" in run(tmp_path, SHEET).stdout


@pytest.mark.parametrize("data", [SHEET, AWKWARD], ids=["sheet", "awkward"])
@pytest.mark.parametrize("form", [*WRITERS, *TOOLS])
def test_a_dump_reads_as_its_bytes(tmp_path, form, data):
    if form in WRITERS:
        text = WRITERS[form](data)
    elif shutil.which(form.split()[0]):
        text = subprocess.run(form.split(), input=data, capture_output=True, check=True).stdout
    else:
        pytest.skip(f"{form} is not installed")
    assert decode(tmp_path, text) == decode(tmp_path, data)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_any_encoding(tmp_path, encoding):
    text = "Pr\u00fcfling 12\r\n" + dump(SHEET, "{:02x}\u00a0").replace("\n", "\r\n")
    assert decode(tmp_path, text.encode(encoding)) == decode(tmp_path, SHEET)


def test_a_wrong_checksum_fails_and_is_still_decoded(tmp_path):
    done = run(tmp_path, SHEET[:127] + b"\0", "--json")
    assert done.returncode == 1
    assert json.loads(done.stdout).items() >= {"checksum_ok": False, "manufacturer": "AUO"}.items()


LINES = dump(SHEET, " {:02x}", prefix="{:04x}:").splitlines(keepends=True)


@pytest.mark.parametrize("contents, message", [
    (b"", "edid:1: found no EDID"),
    ("a shopping list\n", "edid:1: found no EDID"),
    (SHEET[:100], "edid: it holds 100 bytes"),
    (b"\0\0" + SHEET[2:], "edid: it does not begin with an EDID's header"),
    (b"\xff" * 128, "00 FF FF FF FF FF FF 00"),
    ("".join(LINES[:7]), "edid:7: the dump ends after 112 bytes"),
    ("".join(LINES[:3] + LINES[4:]), "edid:4: the offset 0040 does not follow"),
    ("".join(LINES).replace("e2", "e?"), "edid:2: 'e' is not a hexadecimal byte"),
    (dump(SHEET, "{:02x} ").replace("c1", "cl"), "edid:5: 'cl' is not a hexadecimal byte"),
], ids=range(9))
def test_a_bad_file_is_explained(tmp_path, contents, message):
    done = run(tmp_path, contents, "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_damaged_dumps_never_crash(tmp_path):
    chance = random.Random(1)
    for writer in WRITERS.values():
        for _ in range(3):
            text = bytearray(writer(AWKWARD).encode())
            for _ in range(4):
                text[chance.randrange(len(text))] = chance.choice(b"*\n 0fx|/\xff")
            done = run(tmp_path, text, "--json")
            assert done.returncode in (0, 1, 2)


def test_real_edids_agree_with_edid_decode():
    folder = reference_folder("edid")
    with open(folder / "expected.tsv") as file:
        expected = list(csv.DictReader(file, delimiter="\t"))
    assert len(expected) == len(list(folder.glob("*.bin"))) > 0
    for row in expected:
        done = lcmstation("edid", "--json", folder / row["file"])
        assert done.returncode == 0
        edid = json.loads(done.stdout)
        found = {**edid, **(edid["timing"] or {}), "file": row["file"],
                 "base_checksum_ok": "yes" if edid["checksum_ok"] else "no"}
        assert {key: str(found.get(key, "NA")) for key in row} == row
