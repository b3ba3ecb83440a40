from msoc_review.tables.terminal import aligned_lines, printable


def test_columns_line_up_even_with_wide_letters():
    lines = aligned_lines(["Name", "MW"], [["電力", "5"], ["a", "100"]], right=["MW"])
    assert list(lines) == ["Name   MW\n", "----  ---\n", "電力    5\n", "a     100\n"]


def test_control_characters_are_spelled_out():
    assert printable("é\x1b[2J\r\n\x9b\u202e") == r"é\x1b[2J\r\n\x9b\u202e"
