use super::{Reader, Reading};
use crate::arith::random::Random;
use crate::error::Result;
use crate::laws::Formula;
use crate::{Family, Job, Query};

fn read(text: &str) -> Result<Reading> {
    let mut reader = Reader::new(Vec::new());
    reader.read(text, None).map(|()| reader.finish())
}

fn formulas(text: &str) -> Vec<Formula> {
    read(text).unwrap().laws.into_iter().map(|law| law.formula).collect()
}

#[test]
fn spellings_of_one_law_are_read_alike() {
    let pairs = [
        ("op(400, infix_left, \"*\"). x * y * z = x + y * z", "(x * y) * z = x + (y * z)"),
        ("op(400, infix_right, [**, o]). x ** y o z = x", "*(x, +(y, z)) = x"),
        ("x'' v v = -x * y'", "('('(x)) v v) = (-x) * (y')"),
        ("x'*y=-x", "(x') * y = (-x)"),
        ("x = y ◇ (v ◇ x)", "x = y * (z * x)"),
        ("-P(x) | Q(x) & R(x) -> S(x)", "((-P(x)) | (Q(x) & R(x))) -> S(x)"),
        ("all a P(a) -> exists b Q(b)", "(all x P(x)) -> (exists y Q(y))"),
        ("set(prolog_style_variables). f(X, x) = X", "f(x, c) = x"),
        ("%BEGIN P. END% x = y # label(\"a. b\") # answer(x). % Q.", "x = y"),
        ("if(Prover9). if(A). P. end_if. end_if. if(Mace4). assign(domain_size, 4). x = y. end_if.", "x = y"),
        ("formulas(hints). P. end_of_list. formulas(goals). x = y. end_of_list.", "-(all x all y x = y)"),
        ("list(weights). weight(f(_)) = 3. end_of_list. clauses(usable). P. end_of_list.", "P"),
        (
            "/* a */ fof(a, axiom, ! [X] : ? [Y] : ~ f(X,Y) = X, file('it\\'s', [b])).",
            "all x exists y f(x,y) != x",
        ),
        ("cnf(a, negated_conjecture, (~ p(X) | 'p'(x))).", "-P(x) | P(c)"),
        ("fof(a, axiom, (p <= q) <~> $true).", "-((P <- Q) <-> $T)"),
        ("fof(a, conjecture, p). fof(b, conjecture, q).", "-(P & Q)"),
        ("f(0) = 1", "f(a) = b. a != b"),
    ];
    // A conjunction or a disjunction of one formula is that formula.
    fn plain(formula: Formula) -> Formula {
        match formula {
            Formula::And(mut parts) | Formula::Or(mut parts) if parts.len() == 1 => plain(parts.remove(0)),
            other => other,
        }
    }
    for (text, same) in pairs {
        let [a, b] = [text, same].map(|text| formulas(text).into_iter().map(plain).collect::<Vec<_>>());
        assert_eq!(a, b, "{text}");
    }
}

#[test]
fn parts_come_as_they_first_appear() {
    let names: Vec<_> =
        read("(e * x') + x = x. R(x)").unwrap().symbols.into_iter().map(|symbol| symbol.name).collect();
    assert_eq!(names, ["e", "*", "'", "+", "R"]);
}

#[test]
fn mistakes_are_named_and_placed() {
    let deep = format!("{}x{} = x", "(".repeat(300), ")".repeat(300));
    let doubling = (0..30).fold("P".to_string(), |formula, _| format!("({formula} <-> P)"));
    let mistakes = [
        ("x * y + z = x", "`+` after `*` needs brackets"),
        ("P -> Q -> R", "needs brackets"),
        ("f(x) = f(x, x)", "`f` is an operation of arity 2 here, but an operation of arity 1"),
        ("P(P(x))", "`P` is an operation of arity 1 here, but a relation"),
        ("x * y", "`*` makes no formula"),
        ("x | P", "`x` is a variable"),
        ("f(x = y) = x", "makes a formula"),
        ("x = y x = z", "the `.` that ends a law"),
        ("x ~ y", "`~` is no operator"),
        ("set(arithmetic). x = y", "`arithmetic` is not supported"),
        ("formulas(sos). x = y.", "has no `end_of_list`"),
        ("asign(a, 4). formulas(sos). P. end_of_list.", "no command"),
        ("%BEGIN x = y", "has no `END%`"),
        ("tff(a, type, b: $i).", "typed formulas"),
        ("fof(a, axiom, p & q | r).", "needs brackets"),
        ("cnf(a, axiom, $less(X, X)).", "`$less` is not supported"),
        (&deep, "nested too deeply"),
        (&doubling, "expands to over"),
    ];
    for (text, expected) in mistakes {
        let message = read(text).err().unwrap().to_string();
        assert!(message.contains(expected) && message.contains('^'), "{text}: {message}");
    }
}

#[test]
fn a_name_that_is_a_variable_by_accident_gets_a_note() {
    let notes = |program: &str| Family::parse(program).unwrap().notes().join("\n");
    assert!(notes("Structure(laws=\"unit * x = x\")").contains("`unit` is a variable"));
    assert!(notes("Structure(Op(2), laws=\"x * x = x\")").contains("`*` is a part of its own"));
    assert_eq!(notes("Structure(Op(0, name=unit), laws=\"unit * x1 = xx\")"), "");
}

#[test]
fn files_include_others_and_errors_name_them() {
    let files = [
        ("P/G/a.p", "include('Axioms/b.ax'). fof(c, conjecture, ! [X,Y] : m(X,Y) = m(Y,X))."),
        ("P/G/../../Axioms/b.ax", "cnf(a, axiom, m(m(X,Y),Z) = m(X,m(Y,Z)))."),
        ("bad.in", "x = x.\nx * = y."),
        ("loop.p", "include('loop.p')."),
    ];
    let parse = |path: &str| {
        Family::with_files(files.map(|(path, text)| (path.into(), text.into())), || {
            Family::parse(&format!("Structure(file=\"{path}\")"))
        })
    };
    let counts = parse("P/G/a.p").unwrap().count(&Query::new().size(4), &Job::new()).unwrap();
    assert_eq!(counts.rows[0].value.to_u64(), Some(130));
    let message = parse("bad.in").unwrap_err().to_string();
    assert!(message.starts_with("bad.in: expected a term") && message.contains("2 | x * = y."), "{message}");
    assert!(parse("loop.p").unwrap_err().to_string().contains("too many files"));
}

#[test]
fn any_text_is_read_or_has_an_error_with_a_cause() {
    let pieces = "x y f P ( ( ) ) , . . = != * ' - & | -> all exists op( 400 infix [ ] \" ◇ % \n # formulas(goals). \
                  end_of_list if( fof( cnf(a,axiom, ! : ~ $T 0 é \\";
    let (pieces, mut random, mut accepted) = (Vec::from_iter(pieces.split(' ')), Random::new(3, 0), 0);
    for _ in 0..20_000 {
        let text: String = (0..1 + random.below(8)).map(|_| pieces[random.index(pieces.len())]).collect();
        match read(&text) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
    assert!(accepted > 100);
}
