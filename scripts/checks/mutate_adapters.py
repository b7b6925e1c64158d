"""Make one small error at a time in the adapters' maths, and list those that no test notices.

Each mutant runs in a fork, so not on Windows, and meets only the tests that reach its line.
Arguments choose files by a part of their names. The mutants that should survive change no result:

- a size of -2 for -1, a slice past the end, or another negative number for "no class";
- a scale, sign or constant that cancels, or another numbering of the same groups;
- the sign of a tiny number that guards a division, or of noise that is symmetric;
- another seed, or more spare vectors or iterations, where the result has converged.
"""

import ast
import gc
import os
import signal
import sys
from collections import defaultdict
from pathlib import Path
from types import CodeType, FunctionType

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).resolve().parents[2]
SOURCES = ("adapters/**/*.py", "recognizer/estimation/*.py", "recognizer/hmm/regression.py")
SOURCES += ("recognizer/hmm/feature_transforms.py",)
TESTS = ("equations", "planted", "bbn_steps", "bbn")
SWAPS = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult},
    **{ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt},
    **{ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.And: ast.Or, ast.Or: ast.And},
    **{ast.BitAnd: ast.BitOr, ast.Pow: ast.Mult, ast.USub: ast.UAdd},
}
OPPOSITES = {"min": "max", "maximum": "minimum", "argmin": "argmax", "mean": "sum"}
OPPOSITES |= {second: first for first, second in OPPOSITES.items()}


def changes(node):
    """Each field of a node, with a wrong value for it."""
    if type(getattr(node, "op", None)) in SWAPS:
        yield "op", SWAPS[type(node.op)]()
    elif isinstance(node, ast.Compare) and type(node.ops[0]) in SWAPS:
        yield "ops", [SWAPS[type(node.ops[0])](), *node.ops[1:]]
    elif isinstance(node, ast.Constant) and type(node.value) is int:
        yield "value", node.value + 1
    elif isinstance(node, ast.Attribute) and node.attr in OPPOSITES:
        yield "attr", OPPOSITES[node.attr]
    elif isinstance(node, ast.Name) and node.id in ("min", "max"):
        yield "id", OPPOSITES[node.id]
    elif isinstance(node, ast.If | ast.IfExp):
        yield "test", ast.copy_location(ast.UnaryOp(ast.Not(), node.test), node.test)


def mutants(path):
    """The line, the changed expression, and the module's code. Checks of settings are left out."""
    tree = ast.parse(path.read_text("utf-8"))
    functions = [each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef)]
    bodies = [line for each in functions if each.name != "__post_init__" for line in each.body]
    for node in dict.fromkeys(node for line in bodies for node in ast.walk(line)):
        for field, wrong in changes(node):
            right = getattr(node, field)
            setattr(node, field, wrong)
            shown = f"column {node.col_offset}: {ast.unparse(node).splitlines()[0][:70]}"
            yield node.lineno, shown, compile(tree, str(path), "exec")
            setattr(node, field, right)


def codes_in(code):
    yield (code.co_qualname, code.co_firstlineno), code
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from codes_in(each)


def passes(test):
    return not any(report.failed for report in runtestprotocol(test, log=False))


class Mutator:
    def __init__(self, paths):
        self.paths, self.reached = paths, defaultdict(dict)

    def pytest_runtestloop(self, session):
        for test in session.items:
            self.trace(test)
        everything = gc.get_objects()
        functions = [each for each in everything if type(each) is FunctionType]
        for each in everything:
            if type(each).__name__ == "_lru_cache_wrapper" and "adapters" in each.__module__:
                each.cache_clear()
        count = survivors = 0
        for path in self.paths:
            own = [each for each in functions if each.__code__.co_filename == str(path)]
            for line, shown, code in mutants(path):
                count += 1
                if self.survives(own, dict(codes_in(code)), self.reached[str(path), line]):
                    survivors += 1
                    print(f"{path.relative_to(ROOT)}:{line}, {shown}", flush=True)
        print(f"{survivors} of {count} mutants survive")
        return True

    def trace(self, test):
        names = set(map(str, self.paths))

        def note(frame, event, _):
            if frame.f_code.co_filename in names:
                self.reached[frame.f_code.co_filename, frame.f_lineno][test] = None
                return note
            return None

        sys.settrace(note)
        is_sound = passes(test)
        sys.settrace(None)
        if not is_sound:
            pytest.exit(f"{test.nodeid} fails without any mutant")

    def survives(self, functions, codes, tests):
        if child := os.fork():
            return os.waitpid(child, 0)[1] == 0
        try:
            signal.alarm(30)  # a mutant may never end
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # or it would warn of its NaNs
            for each in functions:
                each.__code__ = codes[each.__code__.co_qualname, each.__code__.co_firstlineno]
            os._exit(0 if all(map(passes, tests)) else 1)
        finally:
            os._exit(1)


if __name__ == "__main__":
    found = sorted(path for pattern in SOURCES for path in ROOT.glob(pattern))
    chosen = [path for path in found if any(part in str(path) for part in sys.argv[1:] or [""])]
    files = [str(ROOT / "tests" / "adapters" / f"test_{name}.py") for name in (*TESTS, "vtln")]
    pytest.main(["-qs", "--tb=no", "--assert=plain", "-m", "not corpus", *files], [Mutator(chosen)])
