"""Given the IR of any stage, each pass and pipeline either works or gives a diagnostic."""

import re
import subprocess

import pytest

PROGRAM = "(define (main (m 2)) (unbox (v (filter (> (sum m) 0) (exp (sum m)))) (sum v)))"
STAGES = """
    --remora-infer-shapes --remora-explicit-iteration --remora-specialize --remora-erase-types
    --convert-remora-to-linalg --convert-linalg-to-nest --nest-bufferize
""".split()


def run(*command: str, text: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=120)


PASSES = re.findall(
    r"^ +(--\S*\b(?:remora|nest)\b[\w-]*) +-", run("remora-opt", "--help").stdout, re.M
)


@pytest.fixture(scope="module")
def modules() -> list[str]:
    imported = run("remora-translate", "--import-remora", text=PROGRAM)
    results = [imported, run("remora-opt", "--remora-cpu-pipeline", text=imported.stdout), imported]
    for stage in STAGES:
        results.append(run("remora-opt", stage, text=results[-1].stdout))
    assert [result.stderr for result in results if result.returncode] == []
    assert set(STAGES) <= set(PASSES)
    return [result.stdout for result in results[1:]]


@pytest.mark.parametrize("name", PASSES)
def test_a_pass_takes_any_stage(modules: list[str], name: str) -> None:
    # One process, which goes on after an error, takes them all.
    result = run("remora-opt", name, "--split-input-file", text="// -----\n".join(modules))
    assert result.returncode == (1 if "error:" in result.stderr else 0), result.stderr[-2000:]
    assert "Sanitizer" not in result.stderr and "runtime error" not in result.stderr
