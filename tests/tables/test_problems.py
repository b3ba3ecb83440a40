import pytest

from msoc_review.tables.problems import BadTable, Problem, grouped
from msoc_review.tables.reader import read_table
from tests.tables.books import COLUMNS


def refusal(rows):
    with pytest.raises(BadTable) as caught:
        read_table("\n".join(["name,price,rate", *rows]).encode(), COLUMNS)
    return caught.value


def test_one_mistake_on_many_rows_is_one_line():
    error = refusal([*["a,x,0"] * 1000, "a,1,y", *["a,x,0"] * 778])
    assert str(error).splitlines() == [
        'row 2, column price: "x" is not a number. The same in rows 3-1001, 1003-1780 (1,778 rows in all).',
        'row 1002, column rate: "y" is not a number.',
    ]
    assert len(error.errors) == 1779


def test_one_mistake_with_many_values_is_one_line():
    assert str(refusal(f"a,1,{value}" for value in range(2, 42))) == (
        'row 2, column rate: "2" is ambiguous. If it is a percentage, write 2% or 0.02. '
        'Likewise for other values, such as "3", "4", "5", in rows 3-41 (40 rows in all).'
    )


def test_a_few_wrong_values_each_keep_their_line():
    assert [each.row for each in grouped(refusal(["a,x,0", "a,y,0", "a,z,0"] * 5).errors)] == [2, 3, 4]


def test_scattered_rows_are_counted_past_the_first_few():
    [line] = grouped(Problem("Wrong.", row) for row in range(2, 202, 2))
    assert line == (
        "Wrong. The same in rows 4, 6, 8, 10, 12, 14, 16, 18 and 91 more (100 rows in all).",
        2,
        "",
    )


def test_a_column_that_is_wrong_throughout_does_not_stop_the_others():
    assert 'row 21002, column rate: "y"' in str(refusal([*["a,x,0"] * 21_000, "a,1,y"]))
