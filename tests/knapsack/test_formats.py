import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, needs_data

from moead_deap import InputError, knapsack
from moead_deap.knapsack import Instance, formats
from moead_deap.portfolio.tables._rules import Stated, with_rules

PROFITS = [[4, 5, 6], [7, 8, 0]]
ONE, TWO = Instance(PROFITS, [[1, 2, 3]], [4]), Instance(PROFITS, [[1, 2, 3], [3, 2, 1]], [4, 3.5])


def sack(number, capacity, weights, profits):
    items = (f" item {i + 1}:\n  weight: +{weights[i]}\n  profit: +{profits[i]}\n" for i in range(3))
    return f"=\nknapsack {number}:\n capacity: +{capacity}\n{''.join(items)}"


ZITZLER = "knapsack problem specification (2 knapsacks, 3 items)\n"
ZITZLER += sack(1, 4, [1, 2, 3], PROFITS[0]) + sack(2, 3.5, [3, 2, 1], PROFITS[1])
FILES = {
    "Zitzler–Thiele": (ZITZLER, TWO),
    "vOptLib": ("# N\n3\n# P\n2\n# K\n1\n\n# first\n4\n5\n6\n7\n8\n0\n# weights\n1\n2\n3\n4\n", ONE),
    "mobkp": ("3 2\n4\n1 4 7\n2 5 8\n3 6 0\n2\n10 7\n9 15\n", ONE),
    "Kirlik–Sayın": ("2\n3\n4\n[[4, 5,  6],\n [7, 8,  0]]\n[1, 2, 3]", ONE),
    "Ishibuchi": ("3\n2\n4\n1\n4\n2\n5\n3\n6\n1e+155\n3\n7\n2\n8\n1\n0\n", ONE),
    "MOrepo": ("3 1 2\nmaxsum maxsum \n4 5 6\n7 8 0\n1 2 3\n1 4\n0 0 0\n1 1 1\n", ONE),
}


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return formats.load(tmp_path / "file")

    return load


@pytest.mark.parametrize("name", FILES)
def test_each_format_however_it_is_saved(load, name):
    text, expected = FILES[name]
    spellings = [text, text.replace("\n", "\r\n"), text.replace("\n", "\r"), "\n" + text.replace("\n", " \t\n\n")]
    for content in (*spellings, text.rstrip(), text.encode("utf-8-sig"), text.encode("utf-16"), f"# mine\n{text}"):
        assert load(content)[:2] == (expected, name)


def test_quirks_of_published_copies(load):
    assert load(FILES["vOptLib"][0].replace("# N\n3", "# N3")).instance == ONE
    assert load(FILES["vOptLib"][0].replace("# N\n", "# N 3\n")).instance == ONE
    assert load(ZITZLER.replace("(2", "( 2")).instance == TWO
    assert load(FILES["mobkp"][0]).front.tolist() == [[10, 7], [9, 15]]


@pytest.mark.parametrize("name", FILES)
def test_a_truncated_mistyped_or_overlong_file_is_refused_with_its_line(load, name):
    lines = FILES[name][0].splitlines()
    for count in range(1, len(lines)):
        if (name, count) != ("mobkp", 5):  # whole, but without its front
            with pytest.raises(InputError, match=r"line \d|is empty"):
                load("\n".join(lines[:count]))
    place = next(k for k, line in enumerate(lines) if "8" in line)
    with pytest.raises(InputError, match=f"file: line {place + 1}: expected a profit, found"):
        load("\n".join(lines).replace("8", "B"))
    with pytest.raises(InputError, match=f"line {len(lines) + 1}: the header promises no more"):
        load("\n".join([*lines, "5"]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("90000 2\n5\n", "more than the file can hold"),
        ("999999999999\n2\n1\n", "number of items must be a whole number from 1 to 100,000"),
        (ZITZLER.replace("2 knapsacks", "65 knapsacks"), "number of objectives"),
        (ZITZLER.replace("weight: +2", "weight: -2"), "line 9: a weight cannot be negative"),
        (b"\x89PNG\0\0", "not"),
    ],
)
def test_refusals(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_morepo_has_directions_senses_and_bounds(load):
    text = "3 3 2\nminsum maxsum\n4 5 6\n7 8 0\n1 -2 3\n1 1 0\n0 1 1\n1 4\n0 1\n2 1\n1 0 0\n1 1 0\n"
    instance = load(text).instance
    assert (instance.minimize, instance.weights.tolist(), instance.capacities.tolist()) == ((0,), [[1, -2, 3]], [4])
    rules = [({0: 1, 1: 1}, 1, np.inf), ({1: 1, 2: 1}, 1, 1), ({0: 1}, 1, np.inf), ({2: 1}, -np.inf, 0)]
    assert [(rule.amounts, rule.at_least, rule.at_most) for rule in instance.rules] == rules
    assert len(with_rules(load(text), [Stated("count", value="2")]).instance.rules) == 5
    with pytest.raises(InputError, match="line 12: expected 0 or 1 as a variable's bound"):
        load(text.removesuffix("0\n") + "5")


def test_an_oversize_file_is_refused_unread(tmp_path):
    with open(tmp_path / "big", "wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(InputError, match="200 MB"):
        knapsack.read(tmp_path / "big")


def test_writing(tmp_path):
    knapsack.write(TWO, tmp_path / "out")
    assert (tmp_path / "out").read_text() == ZITZLER
    odd = Instance([[-0.1, 1e30]], [[1e-7, 3]], [np.inf])
    knapsack.write(odd, tmp_path / "out")
    assert knapsack.read(tmp_path / "out") == odd
    with pytest.raises(InputError, match="a capacity per objective"):
        knapsack.write(ONE, tmp_path / "out")


@pytest.mark.parametrize(
    "text",
    [
        "10 7\n9 15",
        "Length of the list   = 2\n10 7\n9 15\n",
        "-10\t-7\t\n-9\t-15\t\n",
        "f1,f2,items\n10,7,1 3\n9,15,1 2\n",
    ],
)
def test_front_files(tmp_path, text):
    (tmp_path / "front").write_text(text)
    assert knapsack.read_front(tmp_path / "front", ONE).tolist() == [[10, 7], [9, 15]]


@pytest.mark.parametrize("text", ["", "10 7 3\n", "Length of the list = 3\n10 7\n", "10 7\n9 x\n"])
def test_wrong_front_files(tmp_path, text):
    (tmp_path / "front").write_text(text)
    with pytest.raises(InputError, match="expected"):
        knapsack.read_front(tmp_path / "front", ONE)


SCRAPS = st.sampled_from(
    ["", "\n", " ", "-", "0", ".5", "1e999", "inf", "nan", "9" * 30, "[", "]", "#", ":", "٣", "\0"]
)


@settings(max_examples=600)
@given(st.sampled_from(list(FILES)), st.lists(st.tuples(st.integers(0, 400), st.integers(0, 3), SCRAPS), max_size=4))
def test_fuzzed_files_give_an_instance_or_our_error(load, name, edits):
    text = FILES[name][0]
    for place, length, scrap in edits:
        text = text[: place % len(text)] + scrap + text[place % len(text) + length :]
    with contextlib.suppress(InputError):
        assert load(text).instance.items >= 1


@given(st.binary(max_size=60))
def test_any_bytes_give_an_instance_or_our_error(load, content):
    with contextlib.suppress(InputError):
        assert load(content).instance.items >= 1


@needs_data
@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("zitzler/knapsack.500.2.other-copy", (500, 2, 2)),
        ("zitzler/knapsack.500.4", (500, 4, 4)),
        ("voptlib/2KP50-1B.dat", (50, 2, 1)),
        ("voptlib/2KP500-1A.dat", (500, 2, 1)),
        ("mobkp/random_6D_30_1.in", (30, 6, 1)),
        ("kirlik/KP_p-4_n-40_ins-1.dat", (40, 4, 1)),
        ("morepo/Kirlik14-KP_p-3_n-10_ins-1.fgt", (10, 3, 1)),
        ("ishibuchi/knapsack_2_500to10.txt", (500, 10, 2)),
    ],
)
def test_published_files(name, sizes):
    instance = knapsack.read(DATA / name)
    assert (instance.items, instance.objectives, instance.constraints) == sizes
