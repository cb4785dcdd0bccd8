"""A partial order: leq(X, Y) says that X is at most Y."""

from hybrid.rules import Rules, variables

rules = Rules()
leq = rules.constraint("leq", 2)
X, Y, Z = variables("X Y Z")

rules.rule("reflexivity", remove=leq(X, X))
rules.rule("antisymmetry", remove=[leq(X, Y), leq(Y, X)], then=X == Y)
rules.rule("idempotence", keep=leq(X, Y), remove=leq(X, Y))
rules.rule("transitivity", keep=[leq(X, Y), leq(Y, Z)], then=leq(X, Z))

handler = rules.handler()
