"""Run the named validation cases, or all of them, and rewrite their pages."""

from __future__ import annotations

import importlib
import re
import sys
from pathlib import Path

from validation.harness import ROOT, Case, DataAbsent, Row

PAGES = ROOT / "docs" / "validation"
INTRODUCTION = """# Validation

`python -m validation` runs every case and rewrites these pages; `python -m validation section` runs one subject, and
`section/vabs` one case. Outside files are not ours to ship. They are read from the folder that
`MULTISCALE_REFERENCE_DATA` names (default `../shared/data`), and a case whose files are absent says "not run".
"""


def case_names() -> list[str]:
    scripts = sorted(Path(__file__).parent.glob("*/[a-z]*.py"))
    cases = [script for script in scripts if "\ndef run() -> Case:" in script.read_text(encoding="utf-8")]
    return [f"{script.parent.name}/{script.stem}" for script in cases]


def verdict(case: Case) -> str:
    judged = sum(row.tolerance is not None for row in case.rows)
    return f"{judged - len(case.misses)} of {judged} met" if judged else "reported, not judged"


def table_row(row: Row, with_role: bool, further: list[str]) -> str:
    values = [value if isinstance(value, str) else f"{value:.5g}" for value in (row.reference, row.result)]
    judgement = (
        ["", "reported"] if row.tolerance is None else [f"{row.tolerance:g}", "met" if row.met else "**missed**"]
    )
    error = "" if row.error is None else f"{row.error:.3g}"
    cells = [
        row.quantity,
        *([row.role] if with_role else []),
        *values,
        error,
        *(row.details.get(key, "") for key in further),
        *judgement,
    ]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def page(name: str, case: Case) -> str:
    with_role = any(row.role for row in case.rows)
    further = list(
        dict.fromkeys(key for row in sorted(case.rows, key=lambda row: -len(row.details)) for key in row.details)
    )
    header = [
        "quantity",
        *(["role"] if with_role else []),
        "reference",
        "result",
        "error",
        *further,
        "tolerance",
        "verdict",
    ]
    table = ["| " + " | ".join(header) + " |", "|---" * len(header) + "|"]
    parts = [
        f"# {case.title}",
        f"Verdict: {verdict(case)}. Made by `python -m validation {name}`.",
        f"**Source.** {case.source.strip()}",
        f"**Method.** {case.method.strip()}",
        f"![{case.title}]({Path(name).name}.png)" if case.figure else "",
        "\n".join(table + [table_row(row, with_role, further) for row in case.rows]),
        case.remarks.strip(),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def run_case(name: str) -> str:
    """Write the page of one case and return its verdict."""
    target = PAGES / f"{name}.md"
    target.parent.mkdir(exist_ok=True)
    try:
        case = importlib.import_module(f"validation.{name.replace('/', '.')}").run()
    except DataAbsent as reason:
        target.write_text(f"# {name}\n\nVerdict: not run. The {reason}.\n", encoding="utf-8")
        return f"not run: {reason}"
    if case.figure:
        case.figure.savefig(PAGES / f"{name}.png", dpi=100)
    target.write_text(page(name, case), encoding="utf-8")
    return verdict(case) + "".join(f"\n    missed: {row.quantity}, error {row.error:.3g}" for row in case.misses)


def write_index() -> None:
    lines = [INTRODUCTION, "| case | verdict |", "|---|---|"]
    for name in case_names():
        if (path := PAGES / f"{name}.md").exists():
            head = re.match(r"# (.*)\n\nVerdict: ([^.]*)", path.read_text(encoding="utf-8"))
            assert head is not None, f"{path} was not written by this script"
            lines.append(f"| [{head[1]}]({name}.md) | {head[2]} |")
    (PAGES / "README.md").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    asked = {word: [name for name in case_names() if word in (name, name.split("/")[0])] for word in sys.argv[1:]}
    if unknown := [word for word, names in asked.items() if not names]:
        sys.exit(f"no such case: {', '.join(unknown)}. The cases are: {', '.join(case_names())}")
    for chosen in [name for names in asked.values() for name in names] or case_names():
        print(f"{chosen}: {run_case(chosen)}", flush=True)
    write_index()
