"""The greatest common divisor of some natural numbers, by Euclid's algorithm."""

from hybrid.rules import Rules, variables

rules = Rules()
gcd = rules.constraint("gcd", 1)
M, N = variables("M N")

rules.rule("zero", remove=gcd(0))
rules.rule("divide", keep=gcd(N), remove=gcd(M), when=[N > 0, N <= M], then=gcd(M % N))

handler = rules.handler()
