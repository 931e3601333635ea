"""A batch's table of units."""
UNITS = [("000123", "T320HVN01.2", "Lot; 7", "José"), ("1E5", "G156HAN02.0", "L,8", "Zoë")]


def table(delimiter=",", header=("serial", "panel", "lot", "operator"), units=UNITS):
    def quoted(cell):
        return f'"{cell}"' if delimiter in cell else cell

    return "".join(delimiter.join(map(quoted, row)) + "\n" for row in [header, *units])
