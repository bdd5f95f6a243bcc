"""Seeded laws of ordinals and infinite arrays, and streams against the finite program."""

import itertools
import random
import select
import shutil
import subprocess
import threading

import numpy as np
import pytest
import remora

TARGETS = ["cpu", "interp"]


def random_ordinal(rng, depth=2):
    text = str(rng.randrange(4))
    for _ in range(rng.randrange(3) if depth else 0):
        term = f"(* (expt omega {random_ordinal(rng, depth - 1)}) {rng.randrange(1, 4)})"
        text = f"(+ {term} {text})"
    return f"(ordinal {text})"


LAWS = {
    "sums associate": "(= (+ (+ a b) c) (+ a (+ b c)))",
    "products associate": "(= (* (* a b) c) (* a (* b c)))",
    "products distribute on the left": "(= (* a (+ b c)) (+ (* a b) (* a c)))",
    "subtraction undoes a sum": "(= (+ (min a b) (- (max a b) (min a b))) (max a b))",
    "division": "(let ((b (max b 1))) (and (= a (+ (* b (div a b)) (mod a b))) (< (mod a b) b)))",
    "exponents add": "(= (expt a (+ b c)) (* (expt a b) (expt a c)))",
    "sums are monotone": "(= (< b c) (< (+ a b) (+ a c)))",
}


@pytest.mark.parametrize("target", TARGETS)
def test_the_laws_of_ordinals(target):
    rng = random.Random(1)
    pool = " ".join(random_ordinal(rng) for _ in range(14))
    picks = list(itertools.product(range(14), repeat=3))
    program = remora.compile(
        f"""(define pool [{pool}])
            (define (holds (a 0) (b 0) (c 0)) [{" ".join(LAWS.values())}])
            (define (main (i 1)) (let ((x (index pool i))) (holds (head x) (index x 1) (tail x))))
            (define (commutes (i 1)) (let ((x (index pool i))) (= (sum x) (sum (reverse x)))))""",
        target=target,
    )
    broken = ~program.main(np.array(picks)).all(axis=0)
    assert list(itertools.compress(LAWS, broken)) == []
    assert not program.commutes(np.array(picks)).all()


LENGTHS = {  # Each length, with some positions below it.
    "1": ["0"],
    "3": ["0", "2"],
    "omega": ["0", "7"],
    "(+ omega 2)": ["3", "omega", "(+ omega 1)"],
    "(* omega 2)": ["1", "(+ omega 5)"],
    "(* omega omega)": ["4", "(+ (* omega 3) 1)"],
}


def test_flatten_and_unflatten_are_inverses():
    checks = []
    for rows, columns in itertools.product(LENGTHS, repeat=2):
        if "omega" not in rows + columns:
            continue
        array = f"(imap [{rows} {columns}] (fn ((i 1)) {{(row (head i)) (column (tail i))}}))"
        flat = f"(flatten {array})"
        for i, j in itertools.product(LENGTHS[rows][-2:], LENGTHS[columns][-2:]):
            back = f"(index (index (reshape/s [{rows} {columns}] {flat}) {i}) {j})"
            direct = f"(index {flat} (+ (* (ordinal {columns}) {i}) {j}))"
            checks += [f"(is? {back} {i} {j})", f"(is? {direct} {i} {j})"]
    program = """(define (is? (r {(row Ordinal) (column Ordinal)}) (i Ordinal) (j Ordinal))
                   (and (= (field r row) i) (= (field r column) j)))"""
    assert remora.eval(f"{program} [{' '.join(checks)}]", target="interp").all()


def test_take_and_drop_undo_append():
    checks = []
    for front, back in itertools.product(LENGTHS, repeat=2):
        both = f"(append (imap [{front}] head) (imap [{back}] (fn ((i 1)) (+ (head i) 100))))"
        # A finite front is absorbed by an infinite back, and the lengths must still be exact.
        checks += [f"(= (ordinal (length (drop {front} {both}))) {back})"]
        checks += [f"(= (index (take {front} {both}) {i}) {i})" for i in LENGTHS[front]]
        checks += [f"(= (index (drop {front} {both}) {i}) (+ {i} 100))" for i in LENGTHS[back]]
    assert remora.eval(f"[{' '.join(checks)}]", target="interp").all()


STAGES = [
    "(~(1)sum (windows 3 X))",
    "(iscan + X)",
    "(iscan (fn ((a 0) (b 0)) (select (= 0 (mod b 3)) b a)) X)",
    "(scan (fn ((a 0) (b 0)) (mod (+ (* 3 a) b) 101)) 7 X)",
    "(drop 4 X)",
    "(append [5 6 7] X)",
    "(let ((s X)) (- s (head s)))",
    "(let ((s X)) (+ s (iota/w s)))",
    "(let ((s X)) (* s (iscan + (fill-like s))))",
    "(flatten ((fn ((x 0)) [x (neg x)]) X))",
    "(flatten (transpose (~(1)(fn ((row 1)) (iscan max row)) (transpose (windows 2 X)))))",
    "(sum (transpose (windows 2 X)))",
    "(let ((s X)) (if (> (head s) 0) s (neg s)))",
]


def split(rng, items):
    cuts = sorted(rng.randrange(len(items) + 1) for _ in range(rng.choice([0, 3, 40])))
    return iter(np.split(items, cuts))


@pytest.mark.parametrize("seed", range(len(STAGES)))
def test_a_stream_gives_what_the_finite_program_does_however_it_is_cut(seed):
    rng = random.Random(seed)
    body = "s"
    for stage in rng.sample([STAGES[seed], rng.choice(STAGES), rng.choice(STAGES)], 3):
        body = stage.replace("X", body)
    source = f"(define (fill-like (s 1)) (+ 1 (* 0 (iota/w s)))) (define (main (s 1)) {body})"
    items = np.random.default_rng(seed).integers(-9, 10, 2500)
    want = remora.compile(source, target="interp").main(items)
    for target in TARGETS:
        main = remora.compile(source, target=target).main
        for _ in range(3):
            assert np.array_equal(np.concatenate(list(main(split(rng, items)))), want), body


def test_results_come_as_soon_as_their_input():
    pulled = []

    def samples():
        for sample in itertools.count():
            pulled.append(threading.current_thread())
            yield sample

    pairs = remora.compile("(define (main (s [F32 omega])) (~(1)sum (windows 2 s)))").main
    results = pairs(samples())
    for count in range(1, 5):
        assert next(results).tolist() == [2 * count - 1]
        assert pulled == [threading.current_thread()] * (count + 1)


def test_two_streams_and_a_producer_that_reuses_its_buffer():
    def refill():
        buffer = np.zeros(3)
        for start in range(0, 12, 3):
            buffer[:] = np.arange(start, start + 3)
            yield buffer

    mix = remora.compile("(define (mix (a 1) (b 1) (k 0)) (+ (drop 2 a) (* k b)))").mix
    got = np.concatenate(list(mix(refill(), iter([np.ones(7), np.ones(70)]), 100)))
    assert got.tolist() == list(range(102, 112))


def test_results_that_are_endless_finite_or_ordinal():
    program = remora.compile(
        """(define (multiples (k 0)) (* k (iota/s [omega])))
           (define (start (s 1)) (take 3 s))
           (define sizes [3 (+ omega 1)])"""
    )
    assert np.concatenate(list(itertools.islice(program.multiples(3), 4)))[:4].tolist() == [
        0,
        3,
        6,
        9,
    ]
    assert program.start(itertools.count(5)).tolist() == [5, 6, 7]
    assert program.sizes == [3, "(+ omega 1)"]
    with pytest.raises(remora.RemoraError, match="ends after 2"):
        program.start(iter([[1, 2]]))
    with pytest.raises(remora.RemoraError, match="infinite"):
        remora.eval("(iota/s [omega])")


def test_errors_in_a_stream():
    def failing():
        yield np.ones(2)
        raise KeyError("from the producer")

    negate = remora.compile("(define (main (s 1)) (neg s))").main
    assert list(negate(iter([]))) == []
    with pytest.raises(KeyError, match="from the producer"):
        list(negate(failing()))
    with pytest.raises(remora.RemoraError, match="a chunk of them is F32"):
        list(negate(iter([np.ones(2), np.ones(2, np.float32)])))


def start_command(source, *arguments, target):
    command = [shutil.which("remora"), "run", f"--target={target}", "-e", source, *arguments]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0)


@pytest.mark.parametrize("target", TARGETS)
def test_the_command_answers_each_line_and_reports_a_bad_one(target):
    with start_command("(define (main (s [Int omega])) (iscan + s))", "-", target=target) as run:
        for line, answer in ((b"1\n", b"1\n"), (b"\n2\r\n", b"3\n")):
            run.stdin.write(line)
            assert select.select([run.stdout], [], [], 60)[0]
            assert run.stdout.readline() == answer
        out, error = run.communicate(b"4\nfive\n6\n", timeout=60)
    assert (out, run.returncode) == (b"7\n", 1)
    assert error.startswith(b"<stdin>:5: error: ")


@pytest.mark.parametrize(
    ("text", "cause"), [("1\n2\n".encode("utf-16"), b"UTF-16"), (b"1\r2\r", b"CR")]
)
def test_a_stream_in_another_form_is_refused_by_name(text, cause):
    with start_command("(define (main (s [Int omega])) s)", "-", target="cpu") as run:
        out, error = run.communicate(text, timeout=60)
    assert (out, run.returncode) == (b"", 1)
    assert cause in error


@pytest.mark.parametrize("target", TARGETS)
def test_the_command_ends_quietly_when_its_reader_does(target):
    with start_command("(square (iota/s [omega]))", target=target) as run:
        assert [run.stdout.readline() for _ in range(3)] == [b"0\n", b"1\n", b"4\n"]
        run.stdout.close()
        assert (run.wait(timeout=60), run.stderr.read()) == (0, b"")
