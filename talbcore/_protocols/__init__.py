"""The contract between talb and its plugins: all that a component can have and do.

A component is a frozen attrs class with a `name` and a docstring. Its fields are its parameters.
Each kind has two classes here. `Decoder` says what every decoder must have, and `DecoderOptions`
what it may have besides, each with its default.

    @attrs.frozen
    class Greedy(talbcore.Decoder):
        name = "greedy"

        def fill(self, line: talbcore.Line) -> None: ...

The base class is optional. With it, mypy checks every member, the optional ones too. A method that
takes a `Plan`, `Line`, `Turn`, `Schedule` or `Genes` is compiled by adding `@talbcore.kernel`.

    component.py   what all kinds share, and how talb reads an optional member
    method.py      how to search: Algorithm, Encoding, Decoder, Operator
    problem.py     which lines are valid, and which is the best: Rule, Objective, Setting
    formats.py     Reader and Writer, which the core only registers
    hooks.py       how a plugin offers them
"""
