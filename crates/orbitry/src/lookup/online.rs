//! The OEIS's JSON search. This is the only code that uses the network.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use serde_json::Value;
use ureq::http::Uri;
use ureq::tls::TlsConfig;

use super::{Hit, Query, printable};
use crate::error::{Error, Result};
use crate::job::Job;

/// Ten entries with all their comments come to about a megabyte.
const MAX_REPLY_BYTES: u64 = 32 << 20;
/// How often a waiting job looks whether it was cancelled.
const POLL: Duration = Duration::from_millis(20);
/// A longer wait could overflow the clock.
const MAX_TIMEOUT: Duration = Duration::from_secs(86_400);
/// The entries of a full page, and the most pages that are read for one search.
const PAGE: u64 = 10;
const MAX_PAGES: u64 = 5;
const TOO_MANY: &str = "Too many results";
const OFFLINE: &str = "to search offline, download stripped.gz from the OEIS and pass it with --db";

/// The hits of the first search that has any, in the service's order.
pub(crate) fn search(base: &str, timeout: Duration, query: &Query, job: &Job) -> Result<Vec<Hit>> {
    let searches = query.searches();
    if searches.is_empty() {
        return Err(Error::input("these counts are too long to search for").help("start at a smaller size"));
    }
    let fetch = |arguments: String| fetch(base, &arguments, timeout.min(MAX_TIMEOUT), job);
    let mut is_cut_short = false;
    for terms in searches {
        for number in 0..MAX_PAGES {
            let start = if number == 0 { String::new() } else { format!("&start={}", number * PAGE) };
            let reply = fetch(format!("q={terms}&fmt=json{start}"))?;
            let Page { hits, entries, total } = page(&reply, query).map_err(|error| error.within(base))?;
            if !hits.is_empty() {
                return Ok(hits);
            }
            let Some(entries) = entries else {
                // Only the plain text tells a search that found nothing from one that found too much.
                is_cut_short |= number == 0
                    && match total {
                        Some(total) => total > 0,
                        None => {
                            String::from_utf8_lossy(&fetch(format!("q={terms}&fmt=text"))?).contains(TOO_MANY)
                        }
                    };
                break;
            };
            if total.map_or(entries < PAGE, |total| total <= number * PAGE + entries) {
                break;
            }
            is_cut_short |= number + 1 == MAX_PAGES;
        }
        if is_cut_short {
            return Err(Error::input("too many entries hold some of these counts to look through them all")
                .help("give a longer range of sizes, or search offline with --db"));
        }
    }
    Ok(Vec::new())
}

fn fetch(base: &str, arguments: &str, timeout: Duration, job: &Job) -> Result<Vec<u8>> {
    // Digits, commas and minus signs need no escaping.
    let url = format!("{}/search?{arguments}", base.trim_end_matches('/'));
    let uri = url.parse::<Uri>().ok().filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
    let uri = uri.filter(|_| !base.contains(['?', '#'])).ok_or_else(|| {
        Error::input(format!("`{base}` is not a base URL")).help("write it like https://oeis.org")
    })?;
    #[expect(deprecated, reason = "it lacks post-quantum key exchange, but builds far faster than AWS-LC")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let mut config = ureq::Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build())
        .timeout_global(Some(timeout))
        .user_agent(concat!("orbitry/", env!("CARGO_PKG_VERSION")));
    if matches!(uri.host(), Some("localhost" | "127.0.0.1" | "[::1]")) {
        config = config.proxy(None);
    }
    let agent = config.build().new_agent();
    let (sender, receiver) = mpsc::channel();
    // The request has its own thread so that Ctrl-C need not wait for it.
    let request = move || {
        let read = |mut reply: ureq::http::Response<ureq::Body>| {
            reply.body_mut().with_config().limit(MAX_REPLY_BYTES).read_to_vec()
        };
        // No one listens after a cancellation.
        let _ = sender.send(agent.get(uri).call().and_then(read));
    };
    std::thread::Builder::new()
        .spawn(request)
        .map_err(|cause| Error::system(format!("cannot start a thread: {cause}")))?;
    let failure = loop {
        match receiver.recv_timeout(POLL) {
            Ok(Ok(reply)) => return Ok(reply),
            Ok(Err(ureq::Error::Timeout(_))) => break format!("timed out after {} s", timeout.as_secs_f64()),
            Ok(Err(ureq::Error::StatusCode(429))) => break "answered HTTP 429, too many requests".into(),
            Ok(Err(ureq::Error::StatusCode(status))) => break format!("answered HTTP {status}"),
            Ok(Err(cause)) => break format!("gave no answer: {cause}"),
            Err(RecvTimeoutError::Timeout) => job.check()?,
            Err(RecvTimeoutError::Disconnected) => break "gave no answer".into(),
        }
    };
    Err(Error::system(format!("{base} {failure}")).help(OFFLINE))
}

struct Page {
    hits: Vec<Hit>,
    /// How many it has, or None for `null`: the answer both when nothing matches and when too much does.
    entries: Option<u64>,
    /// The entries of all pages, if it tells.
    total: Option<u64>,
}

/// A reply is an array of entries, or `null`. It used to be an object with either as its `results`.
fn page(reply: &[u8], query: &Query) -> Result<Page> {
    let strange = || Error::system("the reply is not that of the OEIS's JSON search").help(OFFLINE);
    let reply: Value = serde_json::from_str(&String::from_utf8_lossy(reply)).map_err(|_| strange())?;
    let total = reply["count"].as_u64();
    let entries = match if reply.is_object() { reply.get("results").ok_or_else(strange)? } else { &reply } {
        Value::Null => return Ok(Page { hits: Vec::new(), entries: None, total }),
        Value::Array(entries) => entries,
        _ => return Err(strange()),
    };
    let mut hits = Vec::new();
    for entry in entries {
        let number = entry["number"].as_u64().ok_or_else(strange)?;
        // The search ignores signs, and also finds terms in comments.
        if let Some(alignment) = entry["data"].as_str().and_then(|data| query.align(data)) {
            let offset =
                entry["offset"].as_str().and_then(|offset| offset.split(',').next()?.trim().parse().ok());
            hits.push(Hit { number, name: entry["name"].as_str().map(printable), offset, alignment });
        }
    }
    Ok(Page { hits, entries: Some(entries.len() as u64), total })
}
