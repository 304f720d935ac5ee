//! The definitions of a prompt, and the names of jobs.

use orbitry::{Entered, Family, FitModel, Job, Query, Question, Session, Verb};

fn session(lines: &[&str]) -> Session {
    let mut session = Session::new();
    lines.iter().for_each(|line| drop(session.enter(line).unwrap()));
    session
}

#[test]
fn a_line_means_what_the_whole_program_does() {
    let lines = ["A = Set(Mark(u)*X); B := Cyc(Mark(v)*X)", "Unused = X", "M(k=(2)) = (Magma(arity=k)) # ;"];
    let count = |family: &Family| family.count(&Query::new().size(2), &Job::new()).unwrap();
    for line in ["A*B", "B*A", "-A + M(k=1)"] {
        let family = session(&lines).parse(line).unwrap();
        assert_eq!(count(&family), count(&format!("{}\n;{line}", lines.join("\n")).parse().unwrap()));
        assert_eq!(count(&family), count(&family.text().parse().unwrap()));
        assert!(!family.text().contains("Unused"));
    }
}

#[test]
fn errors_show_lines_as_they_were_typed() {
    let session = session(&["k = 5; H = Cyclic(n - k)"]);
    let error = session.parse("Colorings(H, [a, a])").unwrap_err();
    assert!(error.to_string().contains("1 | Colorings(H, [a, a])\n"), "{error}");
    let error = session.parse("H").unwrap().count(&Query::new().size(2), &Job::new()).unwrap_err();
    assert!(
        error.to_string().contains("1 | k = 5; H = Cyclic(n - k)\n  |                   ^^^^^"),
        "{error}"
    );
}

#[test]
fn definitions_are_kept_replaced_and_forgotten() {
    let mut session = session(&["colors = [red, blue]", "turn = (1,2,3)"]);
    assert!(matches!(session.enter("Even = 1 + X*Odd"), Ok(Entered::Incomplete(_))));
    assert!(matches!(session.enter("Odd = X*Even"), Ok(Entered::Definitions)));
    assert!(session.enter("Odd = X + Odd").is_err() && session.enter("Lost = X; Nothing").is_err());
    assert!(matches!(
        session.enter("colors = 3; Colorings(Group(turn), colors)"),
        Ok(Entered::Expression(_))
    ));
    assert!(session.forget("turn") && !session.forget("Lost"));
    let texts: Vec<_> = session.definitions().map(|(_, text)| text).collect();
    assert_eq!(texts, ["Even = 1 + X*Odd", "Odd = X*Even", "colors = 3"]);
}

#[test]
fn stored_names_are_read_back() {
    for name in [
        "count --size=5..5 --unlabeled --mod=7 --inventory --format=bfile -- 'Tree'\"'\"' # --'",
        "count --labeled --syntax=combstruct --start=B -- '{A = Z, B = Set(A)}'",
        "list --size=4 --where=u=2,v=0 --orbit-size --format=json -- 'Set(Mark(u)*Cyc)'",
        "regular count --size=4 -r=2 -- 'Alternating(n)'",
        "regular bound --set=1,2,3 --weights=1,2,5",
    ] {
        assert_eq!(Question::named(name).unwrap().name(), name);
    }
    let mut question = Question::new(Verb::Stats, Some("Set".parse().unwrap()));
    (question.marker, question.fit) = (Some("u".into()), Some(FitModel::Sqrt));
    assert_eq!(question.name(), "stats --marker=u --fit=sqrt -- Set");
    assert_eq!(question.checkpoint_name(), "stats --marker=u -- Set");
}
