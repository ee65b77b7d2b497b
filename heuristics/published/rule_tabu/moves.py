"""The three moves on a sequence of priority rules.

Each changes a copy of the sequence, and returns its own name and that of the move that undoes it.
"""

from blockshop.heuristics.kernels.compiling import inline, kernel
from blockshop.heuristics.kernels.randomness import RandomState, random_below
from blockshop.heuristics.published.multicriteria.tabu_list import is_listed
from blockshop.heuristics.published.rule_tabu.decoder import Priority
from blockshop.instances.arrays import IntArray

_RULES = len(Priority)
_KINDS = 3
_INSERT, _SWAP, _SHIFT = range(_KINDS)


@kernel
def draw_variants(
    code: IntArray, tabu: IntArray, random: RandomState, variants: IntArray, undo: IntArray
) -> int:
    """Draw as many moves as there are `variants`; keep those that are not tabu, and count them."""
    count = 0
    for _ in range(len(variants)):
        variant = variants[count]
        for position in range(len(code)):
            variant[position] = code[position]
        # A swap needs two positions and a shift three.
        kind = random_below(random, min(_KINDS, len(code)))
        if kind == _INSERT:
            name, undo[count] = _insert(variant, random)
        elif kind == _SWAP:
            name, undo[count] = _swap(variant, random)
        else:
            name, undo[count] = _shift(code, variant, random)
        count += not is_listed(tabu, name)
    return count


@inline
def _insert(variant: IntArray, random: RandomState) -> tuple[int, int]:
    """Put another rule at one position."""
    position = random_below(random, len(variant))
    old = variant[position]
    new = variant[position] = _another(random, old, _RULES)
    return _name(_INSERT, position * _RULES + new), _name(_INSERT, position * _RULES + old)


@inline
def _swap(variant: IntArray, random: RandomState) -> tuple[int, int]:
    """Exchange the rules at two positions."""
    one = random_below(random, len(variant))
    other = _another(random, one, len(variant))
    variant[one], variant[other] = variant[other], variant[one]
    name = _name(_SWAP, min(one, other) * len(variant) + max(one, other))
    return name, name


@inline
def _shift(code: IntArray, variant: IntArray, random: RandomState) -> tuple[int, int]:
    """Take the first rules, at least two and not all, to the end."""
    size = len(code)
    taken = 2 + random_below(random, size - 2)
    for position in range(size):
        variant[position - taken] = code[position]
    return _name(_SHIFT, taken), _name(_SHIFT, size - taken)


@inline
def _another(random: RandomState, value: int, count: int) -> int:
    return (value + 1 + random_below(random, count - 1)) % count


@inline
def _name(kind: int, detail: int) -> int:
    return detail * _KINDS + kind
