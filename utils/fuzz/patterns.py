"""Rules for patterns and `with`. Their plain readings have `field` and `index`."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from context import Context, Rule, Source
from model import Base, Dim, Record, Type, cell_rank, constant_extents
from syntax import Node, typed
from values import adapted


@dataclass
class Bound:
    """The names that a pattern binds."""

    values: list[tuple[str, Type]] = field(default_factory=list)
    # The same, as the bindings of a `let`.
    plain: list[str] = field(default_factory=list)

    def add(self, name: str, type_: Type, path: str) -> str:
        self.values.append((name, type_))
        self.plain.append(f"({name} {path})")
        return name


def _has_parts(type_: Type) -> bool:
    if type_.shape:
        return constant_extents(type_.shape[:1]) in ([1], [2], [3])
    return isinstance(type_.atom, Record)


def _pattern(g: Context, type_: Type, path: str, bound: Bound) -> str:
    """Takes apart a value that `_has_parts`, and that `path` gives."""

    def inner(part: Type, path: str) -> str:
        if _has_parts(part) and g.chance(0.6):
            return _pattern(g, part, path, bound)
        return bound.add(g.name("x"), part, path)

    if type_.shape:
        item = type_.shaped(*type_.shape[1:])
        items = (inner(item, f"(index {path} {at})") for at in range(type_.shape[0].limit))
        return f"[{' '.join(items)}]"
    assert isinstance(type_.atom, Record)
    fields, words = type_.atom.fields, []
    for name, part in g.random.sample(fields, g.random.randint(1, len(fields))):
        if name.startswith("x") and g.chance(0.6):
            words.append(bound.add(name, part, f"(field {path} {name})"))
        else:
            words.append(f"({name} {inner(part, f'(field {path} {name})')})")
    return f"{{{' '.join(words)}}}"


def destructuring(g: Context, want: Type) -> Node:
    frame, cell = g.split(want.shape) if g.chance(0.4) else ((), want.shape)
    inner, result = g.within(frame), want.shaped(*cell)
    small = replace(inner, room=min(inner.room, 20))
    if g.chance(0.5):
        whole = g.pick((result, small.cell())).in_frame((Dim(g.pick((1, 2, 2, 3))),))
    else:
        types = (result, small.cell(), Type(g.base(), (Dim(2),)))
        whole = Type(Record(tuple((g.name("x"), each) for each in g.random.sample(types, 2))))
    bound, name = Bound(), g.name("x")
    pattern = _pattern(g, whole, name, bound)
    value, body = g.make(whole.in_frame(frame)), inner.binding(*bound.values).make(result)
    rank = cell_rank(whole.shape)
    plain = f"((fn (({name} {rank})) (let ({' '.join(bound.plain)}) %1)) %0)"
    if frame or g.chance(0.3):
        template = f"((fn (({pattern} {g.pick((rank, whole))})) %1) %0)"
    else:
        template = f"(let (({pattern} %0)) %1)"
    return typed(want, template, value, body, plain=plain)


def with_fields(g: Context, want: Type) -> Node | None:
    """An old field may have had another atom: one that no literal would adapt to."""
    if not isinstance(want.atom, Record):
        return None
    fields = dict(want.atom.fields)
    names = g.random.sample(list(fields), g.random.randint(1, len(fields)))
    old = fields | {name: fields[name].of(Base.BOOL) for name in names if g.chance(0.3)}
    if want.shape and any(cell_rank(fields[name].shape) == "all" for name in names):
        return None
    frames = [g.pick((want.shape, want.shape[:1], ())) for _ in names]
    record = g.make(want.of(Record(tuple(old.items()))))
    values = [g.make(fields[name].in_frame(own)) for name, own in zip(names, frames, strict=True)]
    header = " ".join(f"(new-{name} {cell_rank(fields[name].shape)})" for name in names)
    rebuilt = " ".join(
        f"({name} new-{name})" if name in names else f"({name} (field r {name}))" for name in fields
    )
    plain = f"((fn ((r 0) {header}) {{{rebuilt}}}) %{' %' * len(names)})"
    template = f"(with % {' '.join(f'({name} %)' for name in names)})"
    return typed(want, template, record, *values, plain=plain)


def revised_records(g: Context) -> Node:
    small = replace(g, room=min(g.room, 6))
    record = Type(Record(tuple((name, small.cell(0)) for name in g.random.sample("abc", 2))))
    want = record.in_frame(g.beside(record).shape((0, 1, 1)))
    return with_fields(g, want) or g.make(want)


SOURCES: dict[Source, float] = {revised_records: 1}
RULES: dict[Rule, int] = {destructuring: 4, with_fields: 20, adapted(revised_records): 1}
