"""Two EDIDs, and the forms in which people dump one."""
# Section 11 of the G156HAN02.0's datasheet.
SHEET = bytes.fromhex(
    "00ffffffffffff0006afed3000000000 211701049522137802e295a354529926"
    "0f505400000001010101010101010101 010101010101143780b8703824401010"
    "3e0058c110000018b82480b870382440 10103e0058c110000018000000fe0041"
    "554f0a202020202020202020000000fe 004231353648414e30332e30200a00d9")


def sealed(block):
    return block[:127] + bytes([-sum(block[:127]) % 256])


# Text that looks like hexadecimal and like a comment, and rows that repeat.
AWKWARD = sealed(SHEET[:126] + b"\1") + sealed(
    b"\x02\x03" + bytes(14) + b"00 11 22 33 44 5" + b"abcdef0123456789" + b"0x/*  | 12    ab"
    + b"  AB CD */ EF   " + bytes(48))


def rows(data, width=16):
    return [data[i:i + width] for i in range(0, len(data), width)]


def dump(data, form, width=16, prefix=""):
    return "".join(prefix.format(i * width) + "".join(map(form.format, row)) + "\n"
                   for i, row in enumerate(rows(data, width)))


WRITERS = {
    "one line": bytes.hex,
    "colons": lambda data: "EDID: " + data.hex(":"),
    "a byte a line": lambda data: dump(data, "{:02X}", 1),
    "address and byte": lambda data: "Address\tValue\n" + dump(data, "\t{:02X}", 1, "{:02X}"),
    "suffix": lambda data: dump(data, "{:02X}h ", 8),
    "decimal offsets": lambda data: dump(data, " {:02X}", 10, "{:03d} |"),
    "xrandr": lambda data: ("eDP-1 connected 1920x1080+0+0 (0x47) normal\n\tIdentifier: 0x42\n"
                            "\tEDID: \n" + dump(data, "{:02x}", prefix="\t\t")
                            + "\tscaling mode: Full aspect\n  1920x1080 (0x47) 141.000MHz\n"),
    "xrandr, then modes": lambda data: ("\tEDID:\n" + dump(data, "{:02x}", prefix="\t\t")
                                        + "  1920x1080 (0x47) 141.000MHz\n"),
    "edid-decode": lambda data: ("edid-decode (hex):\n\n"
                                 + "\n".join(dump(block, "{:02x} ") for block in rows(data, 128))
                                 + "\n----------------\n\nBlock 0, Base EDID:\n  Model: 12525\n"),
    "C array": lambda data: ("/* 00 ff */\nstatic const uint8_t edid[256] = {\n"
                             + dump(data, " 0x{:02X},", 8, "  /* {:02x} */")
                             + "};\nint a = 10;\n"),
    "C line comments": lambda data: ("u8 e[] = { " + dump(data, "{:#x}, ", 12)
                                     .replace("\n", "// 12 bytes\n// more\n") + "};"),
    "escapes": lambda data: dump(data, "\\x{:02x}", prefix='"').replace("\n", '"\n'),
    "i2cdump": lambda data: (
        "     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef\n"
        + "".join(f"{16 * i:02x}: {row.hex(' ')}    "
                  + "".join(chr(b) if 32 <= b < 127 else "?" for b in row) + "\n"
                  for i, row in enumerate(rows(data)))),
}
