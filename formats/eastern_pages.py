"""Telling Chinese, Japanese and Korean code pages apart in a few words of text.

The same bytes are often valid in several. But each page keeps its everyday characters in one block,
and text in a wrong page falls outside it.
"""

import math
import re
from contextlib import suppress

# Per page: the ranges of first bytes of its everyday characters, and about how many those are.
_EVERYDAY = {
    "gbk": ((range(0xB0, 0xD8),), 3755),
    "cp932": ((range(0x81, 0x84), range(0x88, 0x99)), 3200),
    "cp949": ((range(0xB0, 0xC9),), 1000),
    "cp950": ((range(0xA4, 0xC7),), 5401),
}
EASTERN_PAGES = tuple(_EVERYDAY)

_OF_SHOPS = frozenset(
    "工序机機械器车車床铣銑钻鑽磨锯鋸焊切割削装裝配组組立包加件单單订訂产產品作业業时時间間设設备備"
    "线線检檢査测試冲压壓喷涂塗炉爐热熱处處理旋盤研溶接洗清中心号號零部批料"
)
_WORD = re.compile(r"[^\x00-\x7f]+")
_RARE = 1e-5  # the chance of any one character outside the block
# Of a Hangul syllable's vowel and last consonant, the indexes that most words use.
_VOWELS = frozenset((0, 1, 4, 5, 6, 8, 9, 12, 13, 14, 17, 18, 20))
_FINALS = frozenset((0, 1, 4, 8, 16, 17, 21))


def likeliest_eastern_page(sample: bytes) -> str | None:
    """The page under which the sample is likeliest, if that gives mostly everyday words."""
    scores = {}
    for page in _EVERYDAY:
        with suppress(UnicodeDecodeError):
            words = _WORD.findall(sample.decode(page))
            chances = [_chance(letter, page) for word in words for letter in word]
            # A lone accent before a Latin letter decodes as one character, too.
            has_words = 2 * sum(len(word) > 1 for word in words) >= len(words) > 0
            if has_words and 3 * chances.count(_RARE) <= len(chances):
                scores[page] = sum(map(math.log, chances))
    return max(scores, key=scores.__getitem__, default=None)


def _chance(letter: str, page: str) -> float:
    blocks, size = _EVERYDAY[page]
    code = letter.encode(page, "replace")
    if len(code) < 2 or not any(code[0] in block for block in blocks):
        return _RARE
    if page in ("gbk", "cp949") and code[1] < 0xA1:
        return _RARE
    if page == "cp949":
        syllable = ord(letter) - 0xAC00
        is_usual = syllable // 28 % 21 in _VOWELS and syllable % 28 in _FINALS
        return 1 / size if is_usual else 5 * _RARE
    return 0.3 / len(_OF_SHOPS) if letter in _OF_SHOPS else 0.7 / size
