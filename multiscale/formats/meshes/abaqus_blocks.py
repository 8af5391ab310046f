"""The keywords of an Abaqus input file, each with its data lines and the part that it belongs to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from multiscale import limits
from multiscale.errors import InputError
from multiscale.formats.reading.text import parse_number, read_text

Line = tuple[str, int]  # a file, and a line's number in it
_REFUSED = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")
_MESH_DATA = ("INCLUDE", "NODE", "ELEMENT", "ELSET", "DISTRIBUTION")


@dataclass(eq=False)
class Block:
    """A keyword line and the data lines under it."""

    line: Line
    keyword: str
    options: dict[str, str]
    data: list[tuple[Line, list[str]]] = field(default_factory=list)
    owner: Block | None = None  # the innermost *PART, *INSTANCE or *ASSEMBLY around it

    def error(self, cause: str, line: Line | None = None) -> InputError:
        source, number = line or self.line
        return InputError(f"{source}: line {number}: {cause}")

    def numbers(self, line: Line, words: list[str]) -> list[float]:
        try:
            return [parse_number(word or "0") for word in words]
        except InputError as error:
            raise self.error(str(error), line) from None

    def option(self, key: str) -> str:
        """In capitals, as Abaqus ignores letter case; empty if it is not given."""
        return self.options.get(key, "").upper()


def _words(text: str) -> list[str]:
    return [word.strip().strip('"') for word in text.rstrip(", \t").split(",")]


def _lines(path: Path) -> Iterator[tuple[Line, str]]:
    """All but comments and empty lines. A keyword line that ends in a comma is joined with the options below it."""
    texts = [text.strip() for text in read_text(path).split("\n")]
    for index, text in enumerate(texts):
        if text.startswith("**") or not text.strip(", \t"):
            continue
        for below in range(index + 1, len(texts)):
            if not (text[0] == "*" and text[-1] == "," and "=" in texts[below] and texts[below][0] != "*"):
                break
            text, texts[below] = text + texts[below], ""
        yield (str(path), index + 1), text


def _gather(path: Path, blocks: list[Block], opened: list[Path], depth: int = 0) -> None:
    opened.append(path)
    for line, text in _lines(path):
        words = _words(text)
        if not words[0].startswith("*"):
            if blocks:
                blocks[-1].data.append((line, words))
            continue
        pairs = (word.partition("=") for word in words[1:])
        options = {key.strip().upper(): value.strip(' "') for key, _, value in pairs}
        block = Block(line, " ".join(words[0][1:].upper().split()), options)
        if block.keyword != "INCLUDE":
            blocks.append(block)
        if block.keyword in _MESH_DATA and ("INPUT" in options or block.keyword == "INCLUDE"):
            if depth >= limits.MAX_INCLUDE_DEPTH or len(opened) > limits.MAX_INCLUDES:
                raise block.error("too many files are included; does one include itself?")
            included = opened[0].parent / options.get("INPUT", "").replace("\\", "/")
            if not included.is_file():
                raise block.error(f"the file {included} that this *{block.keyword} names is not there")
            _gather(included, blocks, opened, depth + 1)


def read_blocks(path: Path) -> list[Block]:
    """With included files in their place. Nodes and elements that Abaqus would generate are refused."""
    blocks: list[Block] = []
    _gather(path, blocks, [])
    owners: list[Block] = []
    for block in blocks:
        if block.keyword in ("END PART", "END INSTANCE", "END ASSEMBLY"):
            del owners[-1:]
        block.owner = owners[-1] if owners else None
        if block.keyword in ("PART", "INSTANCE", "ASSEMBLY"):
            owners.append(block)
        polar = block.keyword == "NODE" and block.option("SYSTEM") not in ("", "R")
        moves = block.keyword == "SYSTEM" or (block.keyword == "INSTANCE" and block.owner is None)
        if block.keyword in _REFUSED or polar or (moves and block.data):
            raise block.error(f"this *{block.keyword} is not supported; list the nodes and elements in full, in place")
    return blocks
