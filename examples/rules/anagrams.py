"""Groups words that have the same letters. Plain Python functions do the work on text."""

from hybrid.rules import Rules, function, variables


@function
def letters(word: str) -> str:
    return "".join(sorted(word.lower()))


@function
def is_word(text: object) -> bool:
    return isinstance(text, str) and text.isalpha()


rules = Rules()
word = rules.constraint("word", 1)
group = rules.constraint("group", 2)
Key, Word, Words = variables("Key Word Words")

rules.rule("start", remove=word(Word), when=is_word(Word), then=group(letters(Word), [Word]))
rules.rule("join", remove=[group(Key, [Word]), group(Key, Words)], then=group(Key, [Word, *Words]))

handler = rules.handler()
