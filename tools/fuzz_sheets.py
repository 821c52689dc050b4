"""Fuzzes the parser, the checker, the evaluator and the HTML report. Any exception is a finding.

pip install atheris
python tools/fuzz_sheets.py CORPUS_FOLDER -max_total_time=300
"""

import json
import random
import re
import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["calcdsl"]):
    import calcdsl.render.compose
    import calcdsl.render.html
    from calcdsl.api.sheet import Sheet
    from calcdsl.eval.builtins.catalogue import FUNCTIONS
    from calcdsl.eval.compiler import compile_sheet
    from calcdsl.files.loader import MemoryLoader

ROOT = Path(calcdsl.__file__).parent.parent
FENCE = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
BLOCKS = [
    block for page in sorted(ROOT.glob("docs/*.md")) for block in FENCE.findall(page.read_text("utf-8"))
]
FILES = {path: text.encode() for _, path, text in BLOCKS if path}
SEEDS = [text for kind, path, text in BLOCKS if kind == "calc" and not path]
TOKEN = re.compile(r'"[^"\n]*"|[\d.]+(?: [a-zA-Z°%][\w/^*]*)?|\w+|\S')
EXTRA = [
    "0",
    "-1",
    "1e140",
    "1e-140",
    "true",
    '"a"',
    "20 °C",
    "30°",
    "5 rpm",
    "3 %",
    "[1, 2]",
    '["a", "b"]',
    "pi",
]
SHAPES = [
    *(
        "({} + {})",
        "({} - {})",
        "({}*{})",
        "({}/{})",
        "({})^({})",
        "(-{})",
        "({} < {})",
        "({} == {})",
        "[{}, {}]",
    ),
    *(
        "({} and {})",
        "({} or {})",
        "(not {})",
        "(if {} then {} else {})",
        "{}[{}]",
        "{}[{}..{}]",
        "{}.{}",
        "{} ± {}",
    ),
    *(f"{name}({', '.join(['{}'] * n)})" for name, f in FUNCTIONS.items() for n in f.counts[:2]),
]
STATEMENTS = [
    *(
        "z = {}",
        "z = {} @hidden",
        "check {}",
        "check {} <= {}",
        "check {} == {} ± {}",
        "require {}",
        "expect {} = {}",
    ),
    *("show {}", "show {}, {}", "plot {} against {}", "plot {} against {} from {} to {}", "cases {} show {}"),
    *("cases table({} = {})", "> {{{}}} ${}$ [@{}]"),
]


def mutate(data, most, seed):
    """Random bytes rarely parse, so most changes swap or wrap whole tokens."""
    chance = random.Random(seed)
    if chance.random() < 0.15:
        return atheris.Mutate(data, most)
    text = data.decode(errors="ignore") if chance.random() < 0.8 else chance.choice(SEEDS)
    tokens = list(TOKEN.finditer(text))
    names = (
        re.findall(r"^\s*(\w+)\s*=", text, re.MULTILINE) * 3 + re.findall(r"\w+\.[a-zA-Z]\w*", text) + EXTRA
    )

    def value(depth):
        if not depth or chance.random() < 0.4:
            return chance.choice(names)
        return chance.choice(SHAPES).format(*(value(depth - 1) for _ in range(5)))

    if tokens and chance.random() < 0.4:
        token = chance.choice(tokens)
        text = (
            text[: token.start()]
            + chance.choice([value(1), chance.choice(tokens)[0], ""])
            + text[token.end() :]
        )
    else:
        statement = chance.choice(STATEMENTS).replace("z =", f"z{chance.randrange(99)} =")
        text += "\n" + statement.format(*(value(chance.randrange(3)) for _ in range(4)))
    return text.encode()[:most]


def one_input(data):
    result = Sheet(compile_sheet(MemoryLoader({**FILES, "s.calc": data}), "s.calc")).evaluate()
    json.dumps(result.to_json(), allow_nan=False)
    if result.verdict != "error":
        result.html()


if __name__ == "__main__":
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for count, seed in enumerate(SEEDS):
        (corpus / f"seed-{count}").write_text(seed, "utf-8")
    atheris.Setup(sys.argv, one_input, custom_mutator=mutate)
    atheris.Fuzz()
