"""Each limit of docs/limits.md, under caps on memory and on processor time."""

import re
import resource
import subprocess
from pathlib import Path

import pytest

MEMORY_BYTES = 5 << 29


@pytest.fixture(autouse=True)
def work_in_a_new_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("REMORA_VERIFY", raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", "2")


def run_capped(*command: str, seconds: int = 20) -> subprocess.CompletedProcess[str]:
    def set_caps() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

    return subprocess.run(command, capture_output=True, text=True, preexec_fn=set_caps, timeout=300)


def run_program(text: str, *words: str, seconds: int = 20) -> subprocess.CompletedProcess[str]:
    Path("p.remora").write_text(text)
    return run_capped("remora", "run", "p.remora", *words, seconds=seconds)


def assert_refused(result: subprocess.CompletedProcess[str], message: str) -> None:
    assert result.returncode == 1, result.stderr[:1000]
    assert re.search(message, result.stderr), result.stderr[:1000]


def repeat(template: str, count: int) -> str:
    """Joins copies in which N is the copy's number, and M the one before."""
    return "\n".join(
        template.replace("N", str(number + 1)).replace("M", str(number)) for number in range(count)
    )


def match(cell: str, shape: str) -> str:
    return f"(define (f (x [Int {cell}])) 1) (f (iota/s [{shape}]))"


def use_at_doubling_types(spec: str) -> str:
    steps = repeat(f"(define (fN (x {spec})) (+ (fM {{(a x)}}) (fM {{(b x)}})))", 40)
    return f"(define (f0 (x {spec})) 1) {steps} (f40 1)"


SHAPES = repeat("@aN", 12)
PROGRAMS = {
    "nesting": ("[" * 2002, "brackets nest more than 2000"),
    "nesting of reranks": ("~(0)" * 100000 + "+", "brackets nest"),
    "long number": ("0." + "1" * 1000000, "a name or a number"),
    "long name": ("a" * 4097, "a name or a number"),
    "axes": (f"(let ((x 1) {'(x [x])' * 65}) x)", "more than 64 axes"),
    "wide type": (f"(let ((x 1) {'(x {(a x) (b x)})' * 60}) x)", "20000 parts"),
    "deep type": (f"(let ((x 1) {'(x {(a x)})' * 20000}) x)", "nested 2000 deep"),
    "squared type": (
        "(define (f0 (x 0)) {(a x) (b x) (c x)})"
        + repeat("(define (fN (x 0)) (fM (fM x)))", 40)
        + "(f40 1)",
        "20000 parts",
    ),
    "einsum operands": (f'(einsum "{";" * 256}=>" {"1 " * 257})', "at most 256 operands"),
    "einsum parts": (f'(einsum "{"_^_," * 9}=>" 1)', "at most 256 ways"),
    "coefficient": (match("(* 4000000000 4000000000)", "1"), "dimension .*too large"),
    "terms": (match(f"(* {repeat('(+ $aN $bN)', 40)})", "1"), "dimension .*too large"),
    "degree": (match(f"(* {'$a ' * 65})", "1"), "dimension .*too large"),
    "search steps": (match(f"{SHAPES} 2 {SHAPES}", "1 " * 29 + "2 2 " + "1 " * 30), "search"),
    "search unknowns": (match(f"(+ {repeat('(* N1 $aN)', 200)})", "100000"), "search"),
    "search bits": (match(f"(+ {repeat('(* 10N0N7 $aN)', 40)})", "100000029"), "search"),
    "instances": (use_at_doubling_types("0"), "too many types"),
    "instance depth": (
        "(define (f0 (x 0)) x)" + repeat("(define (fN (x 0)) (fM x))", 5100) + "(f5100 1)",
        "too many types",
    ),
    "growing recursion": (
        "(define (f (x &t) (k Int) : Int) (if (= k 0) 0 (f {(a x)} (- k 1)))) (f 1 3)",
        "ever larger types",
    ),
    "specialization": (use_at_doubling_types("&t"), "too many specialized functions"),
    "constant size": ("(iota/s [4000000000 4000000000])", "its size overflows"),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_past_a_limit_is_refused(name: str) -> None:
    text, message = PROGRAMS[name]
    assert_refused(run_program(text), rf"p.remora:\d+:\d+: \w+: limit: .*{message}")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        pytest.param("(+ 1 " * 1999 + "1" + ")" * 1999, "2000", id="nesting"),
        pytest.param(f"(length (shape-of (iota/s [{'1 ' * 64}])))", "64", id="axes"),
        pytest.param(f"(let ({'(x 1) ' * 100000}) x)", "1", id="long line"),
        pytest.param(f"(sum [{'2 ' * 500000}])", "1000000", id="long literal"),
    ],
)
def test_a_program_within_the_limits_runs(text: str, value: str) -> None:
    assert run_program(text).stdout == value + "\n"


def test_recursion_at_growing_shapes_is_found_at_once() -> None:
    text = "(define (f (x 1) (y 1)) (f ([append] x y) [1 2 3])) (f [1] [2])"
    assert_refused(run_program(text, seconds=1), "f is recursive, so it must give the types")


def test_a_million_parentheses_take_under_a_second() -> None:
    text = "(" * 1000000 + ")" * 1000000
    assert_refused(run_program(text, seconds=1), "limit: brackets nest")


@pytest.mark.parametrize("command", [("remora", "run"), ("remora-opt",)])
def test_nesting_of_ir(command: tuple[str, ...]) -> None:
    Path("p.mlir").write_text("module attributes {a.b = " + "[" * 5000000)
    assert_refused(run_capped(*command, "p.mlir", seconds=2), r"p.mlir:1:\d+: error: limit: ")


def test_source_size() -> None:
    assert_refused(run_capped("remora", "run", "/dev/zero", seconds=2), "limit: .*64 MiB")
    with open("huge.remora", "wb") as file:
        file.truncate(65 << 20)
    assert_refused(run_program('(import "huge.remora")', seconds=2), "limit: .*64 MiB")


def test_a_flood_of_errors_is_cut_short() -> None:
    result = run_program("nope\n" * 100000)
    assert_refused(result, "only the first 100 messages")
    assert result.stderr.count("error:") == 100


def test_an_import_cycle_is_reported() -> None:
    Path("q.remora").write_text('(import "./p.remora")')
    assert_refused(run_program('(import "q.remora")'), "q.remora:1:1: error: import cycle")


@pytest.mark.parametrize(
    ("name", "contents", "message"),
    [
        pytest.param("a.value", "[" * 65 + "1" + "]" * 65, "limit: .*64 axes", id="axes"),
        pytest.param("a.value", "(box " * 1000000, "limit: .*200 deep", id="nesting"),
        pytest.param("a.value", "(array (4000000000 4000000000) 1)", "do not fill", id="overflow"),
        pytest.param("a.csv", "words\n" * 10000 + "1\n", "no row of numbers", id="title"),
    ],
)
def test_an_argument_past_a_limit_is_refused(name: str, contents: str, message: str) -> None:
    Path(name).write_text(contents)
    assert_refused(run_program("(define (main (x all)) x)", name, seconds=2), f"{name}.*{message}")


def test_a_large_printed_value_takes_little_memory() -> None:
    Path("a.value").write_text("[" + "1 " * 20000000 + "]")
    assert run_program("(define (main (x 1)) (sum x))", "a.value").stdout == "20000000\n"


RECURSIVE = "(define (main (n Int) : Int) (if (= n 0) 0 (div (+ 2 (main (- n 1))) 2)))"


@pytest.mark.parametrize("target", ["cpu", "interp"])
@pytest.mark.parametrize(
    ("text", "argument", "message"),
    [
        (RECURSIVE, "[1 -1 2 3]", "the recursion is too deep"),
        ("(define (main (n Int)) (iota/v n))", "1000000000", "out of memory"),
        ("(define (main (n Int)) (iota/v n))", "100000000000000", "out of memory"),
        ("(define (main (n Int)) (iota [n n]))", "4000000000000000000", "too large"),
        ("(define (main (n Int)) (iota/v n))", "4000000000000000000", "too large"),
    ],
)
def test_a_run_past_a_limit_fails(target: str, text: str, argument: str, message: str) -> None:
    if target == "interp":  # It does not tell a size that overflows from one that does not fit.
        message = message.replace("too large", "out of memory")
    result = run_program(text, argument, f"--target={target}")
    assert_refused(result, rf"p.remora:1:\d+: error: .*{message}")


def test_recursion_may_go_a_million_deep() -> None:
    assert run_program(RECURSIVE, "1000000").stdout == "1\n"


COREFUN_PROGRAMS = {
    "nesting": ("f (x:1) = " + "(" * 1000000, "nested too deeply"),
    "operators": ("f (x:Int) = x" + " + 1" * 100000, "nested too deeply"),
    "wide type": ("f (x:Int) = " + "let x = (x, x) in " * 60 + "x", "8000 parts"),
    "growing type": ("type T 'a = A (T ('a*'a)) | B (T (1+'a))", "ever larger types"),
    "copies": (
        "type L 'a = E | L 'a (L 'a)\n"
        "f :: 'a <-> 'a\nf x = let L y E = f (L x E) in y\ng (x:1) = f x",
        "more than 256 types",
    ),
}


@pytest.mark.parametrize("name", COREFUN_PROGRAMS)
def test_corefun_program_is_refused(name: str) -> None:
    text, message = COREFUN_PROGRAMS[name]
    Path("p.rfun").write_text(text)
    assert_refused(run_capped("remora", "check", "p.rfun"), f"error: limit: .*{message}")


def test_a_loop_that_rebuilds_a_large_array_keeps_its_memory() -> None:
    text = """
    (define (step (b (Sigma ($n) [Int $n])))
      (unbox (v b) (unbox (kept (filter (> v 0) (- v 1))) (box (append kept [200000])))))
    (unbox (v (iterate 4000 step (box (+ 1 (iota/s [200000]))))) (length v))
    """
    # Its 4,000 steps make several times the memory that it may have.
    assert run_program(text, "--threads=1", seconds=60).stdout == "200001\n"
