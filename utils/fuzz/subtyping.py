"""Rules that pass a polymorphic function where one of another type is needed."""

from __future__ import annotations

from arrays import major_axis
from context import Context, Rule
from model import Base, Type
from syntax import Node, typed

ANY_ARRAY = "(Forall (*a) (-> (*a) *a))"
ANY_ITEMS = "(Forall (&t) (Pi ($d @s) (-> ([&t $d @s]) [&t $d @s])))"
REVERSE = f"(reverse : {ANY_ITEMS})"
KEEP = "(t-fn (*b) (fn ((y *b)) y))"
# Each reverses v, whose type is TYPE.
REVERSALS = (
    f"((fn ((f {ANY_ITEMS})) (f v)) reverse)",
    f"((fn ((f {ANY_ITEMS})) (f v)) (fn ((y all)) (reverse y)))",
    f"((fn ((f (-> (TYPE) TYPE))) (f v)) {REVERSE})",
    f"(tail ((fn ((f {ANY_ITEMS})) (reverse (f v))) [{KEEP} {KEEP}]))",
    f"(head (([{REVERSE} {REVERSE}] : [(-> (TYPE) TYPE) 2]) v))",
    f"((field ({{(f {REVERSE})}} : {{(f (-> (TYPE) TYPE))}}) f) v)",
    f"(((fn ((f (-> (TYPE) TYPE))) (f v)) : (-> ({ANY_ITEMS}) TYPE)) reverse)",
    f"(let ((use (fn ((f (-> (TYPE) TYPE))) (f v)))) ((use : (-> ({ANY_ITEMS}) TYPE)) reverse))",
    f"(reverse ((t-app {KEEP} TYPE) v))",
    f"(reverse (({KEEP} : {ANY_ARRAY}) v))",
    f"(iterate 3 {REVERSE} v)",
    f"((iterate 2 (fn ((f {ANY_ITEMS})) f) {REVERSE}) v)",
    "(tail ([(fn ((y all)) y) reverse] v))",
)


def reversal(g: Context, want: Type) -> Node | None:
    if major_axis(want) is None or not isinstance(want.atom, Base):
        return None
    use = g.pick(REVERSALS).replace("TYPE", str(want))
    return typed(want, f"(let ((v %)) {use})", g.make(want), plain="(reverse %)")


RULES: dict[Rule, int] = {reversal: 3}
