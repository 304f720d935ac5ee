//! The one way from a file's bytes to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result};

/// The most that is read from one file.
const MAX_FILE_BYTES: u64 = 1 << 30;
/// The bytes that are looked at to tell an encoding that has no byte-order mark.
const SNIFFED_BYTES: usize = 4096;

const GZIP: &[u8] = b"\x1F\x8B";
/// The first bytes of files that get mistaken for text, what they are, and what to do.
const NOT_TEXT: [(&[u8], &str, &str); 5] = [
    (b"PK\x03\x04", "a workbook, a document or a zip archive", "save it as CSV or plain text"),
    (b"\xD0\xCF\x11\xE0", "a workbook or a document", "save it as CSV or plain text"),
    (b"{\\rtf", "rich text", "save it as plain text"),
    (b"%PDF-", "a PDF", "copy its text into a plain text file"),
    (GZIP, "compressed with gzip", "unpack it first"),
];

/// The text of a file, gzipped or not, as [`decode`] gives it. Errors name the file.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    super::snapshot::remembered(path, || read_file(path))
}

fn read_file(path: &Path) -> Result<String> {
    let mut bytes = read_all(File::open(path).map_err(|cause| unreadable(path, &cause))?, path)?;
    if bytes.starts_with(GZIP) {
        bytes = read_all(MultiGzDecoder::new(&bytes[..]), path)?;
    }
    decode(&bytes).map_err(|error| error.within(path.display()))
}

fn read_all(source: impl Read, path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| unreadable(path, &cause))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(Error::refused(format!("{} is too large: the limit is 1 GiB", path.display())));
    }
    Ok(bytes)
}

/// The error for a file that cannot be read. A wrong path is bad input; a failing disk is not.
fn unreadable(path: &Path, cause: &io::Error) -> Error {
    use io::ErrorKind::*;
    let message = format!("cannot read {}: {cause}", path.display());
    match cause.kind() {
        NotFound | PermissionDenied | IsADirectory | NotADirectory | InvalidFilename | InvalidInput
        | InvalidData | UnexpectedEof => Error::input(message),
        _ => Error::system(message),
    }
}

/// Text with `\n` for every line end and no byte-order mark, from UTF-8, UTF-16 or UTF-32. A line that
/// is none of these is read as Windows-1252, which leaves the ASCII of any legacy code page intact.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    if let Some((_, what, help)) = NOT_TEXT.iter().find(|(magic, ..)| bytes.starts_with(magic)) {
        return Err(Error::input(format!("this is {what}, not plain text")).help(*help));
    }
    let mut text = match Encoding::of(bytes) {
        Encoding::Bytes => from_bytes(bytes),
        Encoding::Utf16(order) => {
            // Tools that know nothing of UTF-16 append a one-byte line end.
            let whole = if bytes.len() % 2 == 1 { bytes.strip_suffix(b"\n").unwrap_or(bytes) } else { bytes };
            let text = order.decode_without_bom_handling_and_without_replacement(whole);
            text.ok_or_else(|| Error::input("this is not text, or is damaged UTF-16"))?.into_owned()
        }
        Encoding::Utf32(unit) => bytes
            .chunks(4)
            .map(|chunk| char::from_u32(unit(chunk.try_into().ok()?)))
            .collect::<Option<String>>()
            .ok_or_else(|| Error::input("this is not text, or is damaged UTF-32"))?,
    };
    // DOS ends a file with Ctrl-Z.
    text.truncate(text.trim_end_matches(['\x1A', '\0']).len());
    if text.contains('\0') {
        return Err(Error::input("this is binary data, not text"));
    }
    Ok(with_plain_line_ends(text))
}

/// Whether text begins with what a spreadsheet, in any language, writes for a cell that has no value:
/// `#DIV/0!`, `#WERT!`, `#N/A`, or the `###` of a narrow column. That is no comment.
pub(crate) fn opens_with_cell_error(text: &str) -> bool {
    let Some(tail) = text.strip_prefix('#') else { return false };
    let (cell, rest) = tail.split_at(tail.find([',', ';', '\t', ' ', '"']).unwrap_or(tail.len()));
    let is_shouted = !cell.is_empty()
        && !cell.starts_with(|c: char| c.is_ascii_digit())
        && cell.chars().all(|c| c.is_uppercase() || "#/_0¡¿!?".contains(c));
    let stands_in_row = rest
        .strip_prefix([',', ';', '\t'])
        .is_some_and(|next| next.starts_with(|c: char| c.is_ascii_digit()));
    is_shouted && (stands_in_row || cell == "N/A" || (cell.len() > 3 && cell.ends_with(['!', '?'])))
}

enum Encoding {
    Bytes,
    Utf16(&'static encoding_rs::Encoding),
    Utf32(fn([u8; 4]) -> u32),
}

impl Encoding {
    /// Without a mark, the zero bytes of ASCII characters show the width and the order.
    fn of(bytes: &[u8]) -> Encoding {
        match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [1..=255, 0, 0, 0, _, _, 0, 0, ..] => {
                return Encoding::Utf32(u32::from_le_bytes);
            }
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=255, ..] => return Encoding::Utf32(u32::from_be_bytes),
            [0xFF, 0xFE, ..] => return Encoding::Utf16(UTF_16LE),
            [0xFE, 0xFF, ..] => return Encoding::Utf16(UTF_16BE),
            _ => {}
        }
        let pairs = || bytes[..bytes.len().min(SNIFFED_BYTES)].chunks_exact(2);
        let little = pairs().filter(|pair| matches!(pair, [b'\t'..=b'~', 0])).count();
        let big = pairs().filter(|pair| matches!(pair, [0, b'\t'..=b'~'])).count();
        if little.max(big) * 8 <= pairs().count() {
            Encoding::Bytes
        } else {
            Encoding::Utf16(if little >= big { UTF_16LE } else { UTF_16BE })
        }
    }
}

/// Line by line, so that one comment in an old code page does not spoil the UTF-8 around it.
fn from_bytes(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_string();
    }
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r') {
        match str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => text.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0),
        }
    }
    text
}

/// Also drops byte-order marks, which files that were joined together have in the middle.
fn with_plain_line_ends(text: String) -> String {
    if text.is_ascii() && !text.contains('\r') {
        return text;
    }
    // CRLF that is written in text mode on Windows gains a second CR.
    let text = text.replace('\u{FEFF}', "").replace("\r\r\n", "\n").replace("\r\n", "\n");
    text.replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    const TEXT: &str = "# Pólya 群\n(1,2)\n";

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        for mark in ["", "\u{FEFF}"] {
            for end in ["\n", "\r\n", "\r", "\r\r\n"] {
                let text = format!("{mark}{}", TEXT.replace('\n', end));
                let forms: [Vec<u8>; 5] = [
                    text.bytes().collect(),
                    text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                    text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                    text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                    text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
                ];
                for bytes in forms {
                    assert_eq!(decode(&bytes).unwrap(), TEXT, "{bytes:?}");
                }
            }
        }
    }

    #[test]
    fn a_legacy_line_leaves_the_others_alone() {
        assert_eq!(decode(b"# P\xF3lya\r\nX\xC2\xB7X\r\n\x1A").unwrap(), "# Pólya\nX·X\n");
        assert_eq!(decode(b"").unwrap(), "");
    }

    #[test]
    fn what_is_not_text_is_named() {
        assert!(decode(b"PK\x03\x04\x14\0").unwrap_err().to_string().contains("CSV"));
        assert!(decode(b"\x7FELF\x02\x01\x01\0\0\0\x03\x03").unwrap_err().to_string().contains("binary"));
        assert!(decode(b"\xFF\xFE1\0\0\xD8").unwrap_err().to_string().contains("UTF-16"));
    }

    #[test]
    fn a_missing_file_is_bad_input() {
        let error = read_text(Path::new("no/such/file.g")).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains("file.g"));
    }
}
