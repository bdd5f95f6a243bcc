"""Reversible functions from Python, and the laws that they keep."""

import collections
import os
import pickle
import random
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import remora
from corefun_programs import generate, meaning, random_value

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLES = DOCS / "examples"
SEEDS = int(os.environ.get("REMORA_COREFUN_SEEDS", "40"))


def load(tmp_path, source, target="cpu"):
    (tmp_path / "f.rfun").write_text(source)
    return remora.load(tmp_path / "f.rfun", target=target)


def attempt(function, *arguments):
    try:
        return function(*arguments)
    except remora.RemoraError as error:
        assert "the value is outside the" in str(error)
        return error


def check_round_trips(tmp_path, seed, target, tally):
    """Returns what each call gave."""
    source, functions = generate(seed, 3)
    program, rng, outcomes = load(tmp_path, source, target), random.Random(seed), []
    for function in functions:
        forward = program[function.name]
        backward = remora.inverse(forward)
        for there, back, type_, direction in [
            (forward, backward, function.input, "forward"),
            (backward, forward, function.output, "backward"),
        ]:
            for _ in range(24):
                ancilla, value = random_value(rng, function.ancilla), random_value(rng, type_)
                image = attempt(there, ancilla, value)
                if isinstance(image, Exception):
                    tally["collisions"] += "first-match" in str(image)
                    outcomes.append(None)
                    continue
                tally[direction] += 1
                outcomes.append(meaning(image))
                again = attempt(back, ancilla, image)
                report = f"{source}\n{direction} {function.name} {ancilla} {value}: {again}"
                assert not isinstance(again, Exception), report
                assert meaning(again) == meaning(value), report
    return outcomes


def test_each_direction_undoes_the_other(tmp_path):
    tally = collections.Counter()
    for seed in range(SEEDS):
        interpreted = check_round_trips(tmp_path, seed, "interp", tally)
        if seed % 8 == 0:
            assert check_round_trips(tmp_path, seed, "cpu", tally) == interpreted, seed
    assert min(tally[kind] for kind in ("forward", "backward", "collisions")) > SEEDS, tally


def test_examples_round_trip_ten_million_words():
    rng = np.random.default_rng(0)
    key = {f"_{i}": np.int32(i) for i in range(1, 5)}
    for function, ancillae, width in [
        (remora.load(EXAMPLES / "wavelet.rfun").wavelet, [], 8),
        (remora.load(EXAMPLES / "xtea.rfun").encrypt, [key], 2),
    ]:
        words = rng.integers(-(2**31), 2**31, (width, 10**7 // width), np.int32)
        plain = {f"_{i}": column for i, column in enumerate(words, 1)}
        coded = function(*ancillae, plain)
        assert np.mean(coded["_2"] == plain["_2"]) < 0.01
        decoded = remora.inverse(function)(*ancillae, coded)
        assert all(np.array_equal(decoded[name], plain[name]) for name in plain)


def test_under_and_inverse(tmp_path):
    add = load(tmp_path, "add (k:Int) (x:Int) = x + k").add
    assert remora.under(add, lambda x: 2 * x)(10, np.array([1, 2])).tolist() == [12, 14]
    assert remora.inverse(remora.inverse(add))(1, 2) == 3
    assert pickle.loads(pickle.dumps(remora.inverse(add)))(1, 2) == 1
    with pytest.raises(remora.RemoraError, match="not reversible"):
        remora.inverse(remora.compile("(define (f (x 0)) x)").f)


def test_a_program_has_the_inverses_of_its_imports(tmp_path):
    load(tmp_path, "inc (x:Int) = x + 1")
    program = remora.compile(f'(import "{tmp_path}/f.rfun")')
    assert remora.inverse(program.inc)(np.arange(2)).tolist() == [-1, 0]


def test_a_list_of_a_million_is_mapped_and_freed(tmp_path):
    load(
        tmp_path,
        """type List 'a = Nil | Cons 'a (List 'a)
map :: ('a <-> 'b) -> List 'a <-> List 'b
map f Nil = Nil
map f (Cons x xs) = Cons (f x) (map f xs)
inc (x:Int) = x + 1
""",
    )

    def spell(first):
        items = "".join(f"Cons {i} (" for i in range(first, first + 10**6 - 1))
        return f"{items}Cons {first + 10**6 - 1} Nil{')' * (10**6 - 1)}\n"

    for options, given, wanted in [([], 0, 1), (["--reverse"], 1, 0)]:
        output = subprocess.check_output(
            ["remora", "run", tmp_path / "f.rfun", "--entry", "map", *options, "inc", "-"],
            input=spell(given),
            text=True,
            env=os.environ | {"REMORA_CHECK_LEAKS": "1"},
        )
        is_right = output == spell(wanted)
        assert is_right


def test_a_table_of_every_byte(tmp_path):
    table = np.random.default_rng(0).permutation(256).astype(np.uint8)
    clauses = "".join(f"sbox {i} = {entry}\n" for i, entry in enumerate(table))
    sbox = load(tmp_path, "sbox :: U8 <-> U8\n" + clauses).sbox
    assert np.array_equal(sbox(np.arange(256, dtype=np.uint8)), table)
    assert np.array_equal(remora.inverse(sbox)(table), np.arange(256))


def test_the_manual(tmp_path, monkeypatch):
    blocks = re.findall(
        r"^```(\w+)[^\n]*\n(.*?)^```", (DOCS / "corefun.md").read_text(), re.M | re.S
    )
    first = dict(reversed(blocks))
    monkeypatch.chdir(tmp_path)
    Path("example.rfun").write_text(first["rfun"])
    exec(first["python"], {"np": np, "remora": remora})
    output = subprocess.check_output(["sh", "-ec", first["sh"]], text=True)
    assert output.splitlines()[:2] == re.findall(r"# (.*)", first["sh"])


def test_a_field_name_stays_a_name():
    identity = remora.compile("(define (f (x 0)) x)").f
    assert identity({"a-b": {"c": 1}, "d": {}}) == {"a-b": {"c": 1}, "d": {}}
    with pytest.raises(remora.RemoraError, match="cannot name a field"):
        identity({"a x0) (b": 1})
