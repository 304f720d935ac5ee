use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use flate2::write::GzEncoder;

use crate::{ErrorKind, Integer, Job, Oeis, Result};

const STRIPPED: &str = "# Sequences for the tests
A000029 ,1,2,3,4,6,8,13,18,30,46,78,126,
A000081 ,0,1,1,2,4,9,20,48,115,286,
A000108 ,1,1,2,5,14,42,132,429,
A900001 ,7,7,7,7,1,1,2,4,9,20,48,115,
A900002 ,1,2,4,9,20,48,115,
A900003 ,0,1,1,2,4,9,20,49,115,
A900004 ,11,1,2,4,9,20,488,
A900005 ,1,-1,2,-6,24,-120,
";
const NAMES: &str = "# Names\nA000029 Bracelets, after P\u{F3}lya.\nA000081 Rooted\u{1B} trees.\n";

fn find(oeis: &Oeis, first_size: u64, counts: &str) -> Result<Vec<String>> {
    let counts: Vec<Integer> = counts.split(',').map(|count| count.parse().unwrap()).collect();
    Ok(oeis.lookup(first_size, &counts, &Job::new())?.iter().map(ToString::to_string).collect())
}

fn gzipped(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

#[test]
fn entries_may_start_and_end_elsewhere_but_must_agree() {
    let folder = folder(&[("stripped", STRIPPED.as_bytes())]);
    let find = |first, counts| find(&Oeis::files([folder.path()]), first, counts).unwrap();
    let trees = ["A000081 n=1..7 terms(2..8)", "A900002 n=2..7 terms(1..6)", "A900001 n=1..7 terms(5..11)"];
    assert_eq!(find(0, "0,1,1,2,4,9,20,48"), trees);
    assert_eq!(find(0, "0,2,3,4,6,8,13,18,30,46,78,126,224,380"), ["A000029 n=1..11 terms(2..12)"]);
    assert_eq!(find(0, "5,2,3,4,6,8,13"), ["A000029 n=1..6 terms(2..7)"]);
    assert_eq!(find(6, "13,18,30"), ["A000029 n=6..8 terms(7..9)"]);
    assert_eq!(find(0, "0,1,0,1,0,2,0,5,0,14,0"), ["A000108 n=1,3..9 terms(1..5)"]);
    assert_eq!(find(1, "1,-1,2,-6"), ["A900005 n=1..4 terms(1..4)"]);
    for (first, counts) in
        [(1, "1,1,2,6,24"), (1, "5,3,4,6,8,13,18"), (0, "1,2,3,4,6,8,13,19"), (0, "132,429,1430")]
    {
        assert!(find(first, counts).is_empty(), "{counts}");
    }
}

#[test]
fn the_files_may_be_gzipped_or_saved_on_windows() {
    let utf16: Vec<u8> = STRIPPED.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder =
        folder(&[("stripped.gz", &gzipped(STRIPPED)), ("names.gz", &gzipped(NAMES)), ("copy.txt", &utf16)]);
    for names in [&[""][..], &["stripped.gz"], &["copy.txt"], &["names.gz", "stripped.gz", "copy.txt"]] {
        let oeis = Oeis::files(names.iter().map(|name| folder.path().join(name)));
        assert_eq!(
            find(&oeis, 1, "2,3,4,6,8").unwrap(),
            ["A000029 n=1..5 terms(2..6) Bracelets, after Pólya."]
        );
        assert!(find(&oeis, 1, "1,1,2,4,9").unwrap()[0].ends_with(" Rooted  trees."));
    }
}

#[test]
fn a_wrong_file_is_not_taken_for_an_empty_answer() {
    let packed = gzipped(STRIPPED);
    let folder = folder(&[("names", NAMES.as_bytes()), ("cut.gz", &packed[..packed.len() / 2])]);
    for (name, cause) in
        [("names", "no sequences"), ("cut.gz", "cut.gz"), ("absent", "absent"), ("", "no `stripped`")]
    {
        let error = find(&Oeis::files([folder.path().join(name)]), 1, "2,3,4,6").unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(cause), "{error}");
    }
    assert!(find(&Oeis::files([folder.path()]), 0, "0,0,1,2").unwrap_err().to_string().contains("3 counts"));
}

/// A server that gives these statuses and bodies in turn, and then returns the paths that were asked for.
fn serve(replies: Vec<(u16, String)>) -> (Oeis, JoinHandle<Vec<String>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let oeis = Oeis::online(format!("http://{}/", listener.local_addr().unwrap()));
    let answer = move |(status, body): (u16, String)| {
        let (mut stream, _) = listener.accept().unwrap();
        let head: Vec<_> = BufReader::new(&stream)
            .lines()
            .map(|line| line.unwrap())
            .take_while(|line| !line.is_empty())
            .collect();
        write!(
            stream,
            "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
        head[0].split(' ').nth(1).unwrap().to_string()
    };
    (oeis, thread::spawn(move || replies.into_iter().map(answer).collect()))
}

const ENTRIES: &str = r#"[{"number": 900005, "data": "1,2,3,4,6,-8,13", "name": "Signed.", "offset": "1,2"},
    {"number": 29, "id": "M0563", "data": "1,2,3,4,6,8,13,18", "name": "Bracelets.", "offset": "0,2"}]"#;

#[test]
fn both_shapes_of_reply_are_read_and_checked() {
    for body in
        [ENTRIES.to_string(), format!(r#"{{"query": "", "count": 2, "start": 0, "results": {ENTRIES}}}"#)]
    {
        let (oeis, server) = serve(vec![(200, body)]);
        assert_eq!(find(&oeis, 0, "0,2,3,4,6,8,13").unwrap(), ["A000029 n=1..6 a(1..6) Bracelets."]);
        assert_eq!(server.join().unwrap(), ["/search?q=3,4,6,8,13&fmt=json"]);
    }
}

#[test]
fn an_empty_reply_leads_to_a_shorter_search() {
    for empty in ["[]", r#"{"count": 0, "results": null}"#] {
        let (oeis, server) = serve(vec![(200, empty.into()); 2]);
        assert!(find(&oeis, 1, "1,2,3,4,5,6,7,8,9").unwrap().is_empty());
        assert_eq!(
            server.join().unwrap(),
            ["/search?q=2,3,4,5,6,7,8,9&fmt=json", "/search?q=4,5,6,7,8&fmt=json"]
        );
    }
}

#[test]
fn null_is_no_entry_or_too_many_as_the_plain_text_says() {
    let replies =
        |status: &str| vec![(200, "null".to_string()), (200, format!("Search: seq:1,2,3\n{status}\n"))];
    let (oeis, server) = serve(replies("No results."));
    assert!(find(&oeis, 1, "1,2,3").unwrap().is_empty());
    assert_eq!(server.join().unwrap(), ["/search?q=1,2,3&fmt=json", "/search?q=1,2,3&fmt=text"]);
    let (oeis, _) = serve(replies("Too many results. Please narrow search."));
    assert!(find(&oeis, 1, "1,2,3").unwrap_err().to_string().contains("too many entries"));
}

#[test]
fn later_pages_are_read_and_a_search_that_is_cut_short_says_so() {
    let full = (200, format!("[{}]", [r#"{"number": 1, "data": "1,-2,3"}"#; 10].join(",")));
    let (oeis, server) = serve(vec![full.clone(), (200, ENTRIES.into())]);
    assert_eq!(find(&oeis, 1, "1,2,3").unwrap().len(), 2);
    assert_eq!(server.join().unwrap()[1], "/search?q=1,2,3&fmt=json&start=10");
    let (oeis, _) = serve(vec![full.clone(), (200, "null".into())]);
    assert!(find(&oeis, 1, "1,2,3").unwrap().is_empty());
    let (oeis, _) = serve(vec![full; 5]);
    assert!(find(&oeis, 1, "1,2,3").unwrap_err().to_string().contains("too many entries"));
}

#[test]
fn a_failure_is_not_taken_for_an_empty_answer() {
    let cases = [
        (503, "null", "HTTP 503"),
        (429, "", "too many requests"),
        (200, "<html>Wait a moment</html>", "JSON"),
        (200, r#"{"error": "no"}"#, "JSON"),
        (200, "[1]", "JSON"),
        (200, r#"{"count": 90000, "results": null}"#, "too many entries"),
    ];
    for (status, body, cause) in cases {
        let (oeis, server) = serve(vec![(status, body.into())]);
        let message = find(&oeis, 1, "1,2,3").unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
        server.join().unwrap();
    }
    assert_eq!(find(&Oeis::online("no address"), 1, "1,2,3").unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn a_silent_server_is_left_by_timeout_or_by_cancellation() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let oeis = Oeis::online(format!("http://{}", listener.local_addr().unwrap()));
    let job = Job::new();
    let error = thread::scope(|scope| {
        let waiting = scope.spawn(|| oeis.lookup(1, &[1, 2, 3].map(Integer::from), &job));
        let _connection = listener.accept().unwrap();
        job.cancel();
        waiting.join().unwrap().unwrap_err()
    });
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    let error = find(&oeis.timeout(Duration::from_millis(50)), 1, "1,2,3").unwrap_err();
    assert!(error.kind() == ErrorKind::System && error.to_string().contains("timed out"), "{error}");
}
