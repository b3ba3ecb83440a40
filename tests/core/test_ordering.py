from hypothesis import given
from hypothesis import strategies as st

from msoc_review.core.ordering import ordered


def test_names_are_in_the_order_that_people_expect():
    names = [
        "2 Rivers",
        "10 Mile",
        "ash",
        "CT",
        "CT 2",
        "ct 3",
        "CT  9",
        "CT 010",
        "CT 10b",
        "Élan",
        "Elm",
        "Zed",
    ]
    assert ordered(reversed(names), str) == names
    assert ordered(names, str, descending=True) == names[::-1]


@given(st.lists(st.tuples(st.integers(0, 10**30), st.integers(0, 200))))
def test_numbers_in_names_count(pairs):
    assert ordered(pairs, lambda pair: "Unit {}-{}".format(*pair)) == sorted(pairs)


def test_blanks_come_last_either_way_and_ties_keep_their_order():
    rows = [("a", None), ("b", 0), ("c", 5), ("d", ""), ("e", 5)]
    assert [name for name, _ in ordered(rows, lambda row: row[1])] == list("bcead")
    assert [name for name, _ in ordered(rows, lambda row: row[1], descending=True)] == list("cebad")
