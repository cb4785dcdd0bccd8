"""Small terms and plain formats skip the general writer and the count of columns, and read the same."""

from random import Random

from hybrid import Handler

LEAVES = ["a", "'A'", "'a b'", "é", "''", "[]", "'{}'", "(-)", "(mod)", "1", "-1", "2.5", '"s"', "X", "'\\n'"]
SHAPES = ["f({})", "'F'({},{})", "[{}]", "[{},{}]", "[{}|{}]", "{{{}}}", "'$VAR'({})", "'[|]'({})", "-({})"]
SHAPES += [f"'{name}'({{}},{{}})" for name in ("-", "+", "*", "/", ":", "=", ",", ":-", "mod")]


def random_term(random, depth):
    if not depth or random.random() < 0.3:
        return random.choice(LEAVES)
    return random.choice(SHAPES).format(*(random_term(random, depth - 1) for _ in range(2)))


def test_small_terms_are_written_as_the_general_writer_does(engine, capsys):
    store, random = Handler.parse("").store(engine), Random(1)
    for _ in range(400):
        store.run(
            f"T = ({random_term(random, 3)}), write(T), print(T), put_char(~),"
            "write_term(T, [numbervars(true)]), write_term(T, [numbervars(true), quoted(true)])"
        )
        brief, general = capsys.readouterr().out.split("~")
        assert brief == general


def test_a_plain_format_keeps_its_column_and_its_text_up_to_an_error(engine, capsys):
    store = Handler.parse("").store(engine)
    store.run("format('~w~n~a\t~d~~', [f(x), b, 12]), format('~t~w~14|~n', [c])")
    store.run("catch(format('~w and ~a!', [a, f(x)]), _, true)")
    assert capsys.readouterr().out == "f(x)\nb\t12~  c\na and "
