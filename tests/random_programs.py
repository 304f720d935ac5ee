"""Seeded random programs of each kind, with a size at which they are small."""

import itertools


def species(random, depth=3):
    """A species without an empty structure."""
    if depth == 0:
        return random.choice(["X", "X", "(X + X^2)", "2*X", "Set[1..]", "Cyc", "RootedTree"])
    first, second = species(random, depth - 1), species(random, random.randrange(depth))
    outer = random.choice(["Set", "Seq", "Cyc", "Bracelet", "Chain"])
    sizes = random.choice(["1..", "1..", "2", "2..", "1..3", "odd"])
    return random.choice(
        [
            f"({first} + {second})",
            f"({first} * {second})",
            f"{outer}[{sizes}]({first})",
            f"{outer}[{sizes}]({first})",
            f"X*PowerSet({second})",
            f"Pointed({second})",
            f"({outer}[1..] >< {random.choice(['Subset', 'Partition', 'Cyc', 'Set(Set[1..2])'])})",
            f"(X + {group(random, 4)[0]}({second}))",
            random.choice(
                ["Tree", "Connected(Graph)", "Tournament[1..]", "Poset[1..]", "X*Cyc'", "Mapping[1..]"]
            ),
        ]
    )


def any_species(random):
    text = species(random, random.randint(1, 3))
    return random.choice([text, text, f"T = X + X*Cyc(T); T*{text}"]), random.randint(2, 6)


def group(random, most):
    """A group and its degree."""
    n, rows = random.randint(2, most), random.randint(1, max(1, most // 3))
    columns = random.randint(2, most // rows)

    def cycle():
        return "(" + ",".join(map(str, random.sample(range(1, n + 1), random.randint(2, n)))) + ")"

    pairs = [list(pair) for pair in itertools.combinations(range(1, n + 1), 2)]
    return random.choice(
        [
            (f"{random.choice(['Cyclic', 'Dihedral', 'Alternating', 'Symmetric'])}({n})", n),
            (f"{random.choice(['Grid', 'Torus'])}({rows}, {columns})", rows * columns),
            (f"Product(Symmetric({rows}), Symmetric({columns}))", rows * columns),
            (f"Wreath(Cyclic({columns}), Symmetric({rows}))", rows * columns),
            (f"Group({cycle()}, {cycle()}, degree={n})", n),
            (f"Vertices({random.sample(pairs, random.randint(1, len(pairs)))}, vertices={n})", n),
        ]
    )


def coloring(random):
    colors = random.choice([2, 2, 3, 4])
    text, degree = group(random, {2: 10, 3: 7, 4: 6}[colors])

    def points(most=3):
        return random.sample(range(1, degree + 1), random.randint(2, min(most, degree)))

    def color():
        return random.randint(1, colors)

    word, avoided = [color() for _ in range(degree)], points()
    extras = [
        f"content={[word.count(each) for each in range(1, colors + 1)]}",
        f"recolor={random.choice(['Cyclic', 'Symmetric'])}({colors})",
        f"Differ({points(2)})",
        f"Avoid({avoided}, {[color() for _ in avoided]})",
        f"Uses({points(5)}, {color()}, {random.choice(['1', '1..', '..1', '1..2'])})",
        "Onto",
        "Asymmetric",
    ]
    return f"Colorings({', '.join([text, str(colors), *random.sample(extras, random.randint(0, 3))])})", None


def relational(random):
    """Relations with universal laws and degrees, which `--quick` lists by augmentation."""
    options = random.choice(
        ["", "symmetric", "symmetric, irreflexive", "irreflexive", "tournament", "reflexive"]
    )
    degree = random.choice(["", "", "", "degree=2", "degree=1..2", "degree=..2"])
    parts = [f"Rel({', '.join(filter(None, ['2', options, degree, 'name=E']))})"]
    parts += random.choice([[], [], ["Rel(1, name=P)"]])

    def literal():
        x, y = random.choice("xyz"), random.choice("xyzu")
        atoms = [f"E({x},{y})"] * 5 + [f"({x} = {y})"] + [f"P({x})"] * (len(parts) - 1)
        return random.choice(["-", "-", ""]) + random.choice(atoms)

    laws = ". ".join(
        " | ".join(literal() for _ in range(random.randint(2, 4))) for _ in range(random.randint(1, 2))
    )
    text = f'Structure({", ".join(parts)}, laws="{laws}")'
    return text, random.randint(2, 6 if "symmetric" in options or options == "tournament" else 4)


def algebraic(random):
    def term(depth):
        if depth == 0 or random.random() < 0.3:
            return random.choice("xxyyz")
        return (
            f"{term(depth - 1)}'"
            if is_unary and random.random() < 0.3
            else f"({term(depth - 1)} * {term(depth - 1)})"
        )

    is_unary = random.random() < 0.25
    options = random.choice(["", "", ", commutative", ", idempotent", ", unital", ", partial"])
    laws = [f"({term(1)} * {term(1)}) = {term(2)}"]
    laws += random.choice(
        [[], ["(x * y) * z = x * (y * z)"], ["x * y = x * z -> y = z"], ["all x exists y x * y = x"]]
    )
    return f'Structure(Op(2{options}, name="*"), laws="{". ".join(laws)}")', random.randint(2, 4)
