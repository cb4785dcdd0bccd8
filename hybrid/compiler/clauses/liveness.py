"""Works out which registers each block needs. A task holds no others, so dead terms can be freed."""

from __future__ import annotations

from collections.abc import Iterable

from hybrid.compiler.clauses.instructions import Block, Instruction, MatchStructure, Register


def blocks_after(instruction: Instruction) -> Iterable[Block]:
    return (part for part in instruction if type(part) is Block)


def reachable(blocks: list[Block]) -> list[Block]:
    """Those that the first leads to, with their parameters set."""
    reached = {blocks[0]}
    for block in blocks:
        if block in reached:
            reached.update(each for step in block.instructions for each in blocks_after(step))
    blocks = [block for block in blocks if block in reached]
    for block in reversed(blocks[1:]):
        block.parameters = tuple(sorted(_needed(block.instructions, set())))
    return blocks


def _needed(instructions: list[Instruction], live: set[Register]) -> set[Register]:
    for step in reversed(instructions):
        if isinstance(step, MatchStructure):
            matched = _needed(step.matching, set(live)).difference(step.targets)
            live = _needed(step.building, live) | matched | {step.source}
            continue
        for name, part in zip(step._fields, step, strict=True):
            if name == "target":
                live.discard(part)
            elif type(part) is Register:
                live.add(part)
            elif type(part) is Block:
                live.update(part.parameters)
            elif type(part) is tuple:
                live.update(each for each in part if type(each) is Register)
    return live
