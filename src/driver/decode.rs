//! Bytes to text. Where the encoding has to be guessed there is a warning, and where it cannot be, an error.

use crate::base::source::Diagnostic;
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::ops::Range;

/// The most bytes that a file may have.
pub const MAX_FILE_SIZE: usize = 64 << 20;

const SAVE_AS_UTF_8: &str = "save the file as UTF-8";

pub struct Decoded {
    /// With no byte-order mark, and with LF for each lone CR.
    pub text: String,
    /// An error or a warning, and the part of `text` that it is about.
    pub remark: Option<(Diagnostic, Option<Range<usize>>)>,
}

/// Decodes the file that messages call `name`.
pub fn decode(name: &str, bytes: &[u8]) -> Decoded {
    if bytes.len() > MAX_FILE_SIZE {
        let message = format!("`{name}` is larger than {} MB, the most that ddsac reads", MAX_FILE_SIZE >> 20);
        return refuse(
            Diagnostic::error("file-too-large", message).help("check that it is a model, and not an event log"),
        );
    }
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        let message = format!("`{name}` is in UTF-32, which ddsac does not read");
        return refuse(Diagnostic::error("unknown-encoding", message).help(SAVE_AS_UTF_8));
    }
    let mut decoded = match Encoding::for_bom(bytes).or_else(|| unmarked_utf_16(bytes).map(|encoding| (encoding, 0))) {
        Some((encoding, mark)) => strictly(name, encoding, &bytes[mark..]),
        None => unmarked(name, bytes),
    };
    // A few control characters may be slips in a text, and are better pointed at.
    let nul = decoded.text.find('\0');
    let mut junk = decoded.text.chars().filter(|c| c.is_control() && !c.is_whitespace());
    if (nul.is_some() || decoded.remark.is_some()) && junk.nth(2).is_some() {
        return refuse(not_text(name, bytes));
    }
    if let Some(at) = nul {
        let error = Diagnostic::error("not-text", format!("`{name}` has a NUL character, which no text has"));
        decoded.remark =
            Some((error.help("delete this character, and check that the file is not damaged"), Some(at..at + 1)));
    }
    if decoded.text.split('\r').skip(1).any(|rest| !rest.starts_with('\n')) {
        decoded.text = Vec::from_iter(decoded.text.split("\r\n").map(|part| part.replace('\r', "\n"))).join("\r\n");
    }
    decoded
}

fn refuse(error: Diagnostic) -> Decoded {
    Decoded { text: String::new(), remark: Some((error, None)) }
}

fn not_text(name: &str, bytes: &[u8]) -> Diagnostic {
    let packed = [&b"\x1f\x8b"[..], b"PK\x03\x04"].iter().any(|magic| bytes.starts_with(magic));
    let help = if packed {
        "it is a compressed archive: unpack it first"
    } else {
        "ddsac reads `.ddsa`, PNML, BPMN and DMN files"
    };
    Diagnostic::error("not-text", format!("`{name}` is not a text file")).help(help)
}

/// Our formats are mostly ASCII, so in UTF-16 most characters have a zero byte, always on the same side.
fn unmarked_utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(2000);
    let mostly_ascii =
        |zero: usize| 2 * pairs().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs().len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly_ascii(zero)).map(|(_, encoding)| encoding)
}

/// Bytes with no byte-order mark, in which ASCII stands for itself.
fn unmarked(name: &str, bytes: &[u8]) -> Decoded {
    let declared =
        declared_encoding(bytes).map(|label| (Encoding::for_label_no_replacement(&bytes[label.clone()]), label));
    let utf_8 = std::str::from_utf8(bytes).ok();
    let guess = |text: String, message: String, help: &str| {
        let first = text.char_indices().find(|(_, c)| !c.is_ascii()).map(|(at, c)| at..at + c.len_utf8());
        Decoded { text, remark: Some((Diagnostic::warning("guessed-encoding", message).help(help), first)) }
    };
    match (declared, utf_8) {
        (Some((None, label)), _) if !bytes.is_ascii() => {
            let text = String::from_utf8_lossy(bytes).into_owned();
            let message =
                format!("`{name}` declares the unknown encoding `{}`", String::from_utf8_lossy(&bytes[label.clone()]));
            let error = Diagnostic::error("unknown-encoding", message).help("save the file as UTF-8, and declare that");
            Decoded { text, remark: Some((error, Some(label))) }
        }
        // A declaration of UTF-16 that can be read as ASCII is wrong, and .NET writes those. It counts as UTF-8.
        (Some((Some(encoding), label)), _) if encoding.output_encoding() != UTF_8 => match utf_8 {
            // Tools declare one encoding and write another, and other text is hardly ever valid UTF-8 by chance.
            Some(text) if !text.is_ascii() => {
                let message = format!("`{name}` declares {}, but is valid UTF-8 and was read as that", &text[label]);
                guess(text.to_owned(), message, "if this character is the right one, declare `encoding=\"UTF-8\"`")
            }
            _ => strictly(name, encoding, bytes),
        },
        (_, Some(text)) => Decoded { text: text.to_owned(), remark: None },
        // Part of it is UTF-8, so no one encoding reads all of it rightly.
        _ if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => strictly(name, UTF_8, bytes),
        _ => {
            let text = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
            guess(text, format!("`{name}` is not UTF-8, and was read as Latin-1 (Windows-1252)"), SAVE_AS_UTF_8)
        }
    }
}

/// Where the name of the encoding stands in `<?xml version="1.0" encoding="…"?>`.
fn declared_encoding(bytes: &[u8]) -> Option<Range<usize>> {
    let head = bytes[..bytes.len().min(400)].utf8_chunks().next()?.valid();
    let declaration = Some(head.split_once("?>")?.0).filter(|it| it.trim_start().starts_with("<?xml"))?;
    let value = declaration.split_once("encoding")?.1.trim_start().strip_prefix('=')?.trim_start();
    let label = value.strip_prefix(['"', '\''])?;
    let start = declaration.len() - label.len();
    Some(start..start + label.find(['"', '\''])?)
}

/// Decodes up to the first bytes that mean nothing in the encoding, which are an error.
fn strictly(name: &str, encoding: &'static Encoding, bytes: &[u8]) -> Decoded {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
    let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    if result == DecoderResult::InputEmpty {
        text.shrink_to_fit();
        return Decoded { text, remark: None };
    }
    let start = text.len();
    text.push(char::REPLACEMENT_CHARACTER);
    let fault = start..text.len();
    text += &encoding.decode_without_bom_handling(&bytes[read..]).0;
    let error = Diagnostic::error("bad-encoding", format!("`{name}` has bytes that are not valid {}", encoding.name()))
        .help("type this character again, and save the file as UTF-8");
    Decoded { text, remark: Some((error, Some(fault))) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "states prüfen // €\n";

    fn read(bytes: &[u8]) -> (String, Option<&'static str>) {
        let decoded = decode("file", bytes);
        (decoded.text, decoded.remark.map(|(remark, _)| remark.code))
    }

    fn xml(encoding: &str, body: &[u8]) -> Vec<u8> {
        [format!("<?xml version='1.0' encoding = '{encoding}'?>").as_bytes(), body].concat()
    }

    #[test]
    fn unicode_is_read_with_or_without_a_mark() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.into_bytes(), little, big] {
                assert_eq!(read(&bytes), (TEXT.into(), None));
            }
        }
    }

    #[test]
    fn latin_1_is_a_guess_unless_declared() {
        assert_eq!(read(b"states pr\xfcfen // \x80\n"), (TEXT.into(), Some("guessed-encoding")));
        for (bytes, end, code) in [
            (xml("ISO-8859-1", b"\xfc"), "ü", None),
            (xml("windows-1251", b"\xfc"), "ь", None),
            (xml("utf-16", "ü".as_bytes()), "ü", None),
            (xml("no-such", b"u"), "u", None),
            (xml("ISO-8859-1", "ü".as_bytes()), "ü", Some("guessed-encoding")),
            (xml("UTF-8", b"\xfc"), "ü", Some("guessed-encoding")),
        ] {
            let (text, remark) = read(&bytes);
            assert_eq!((text.split("?>").last(), remark), (Some(end), code));
        }
    }

    #[test]
    fn what_cannot_be_read_is_refused() {
        assert_eq!(read(b"\xc3\xbc and \xfc").1, Some("bad-encoding"));
        assert_eq!(read(b"\xff\xfea\0b").1, Some("bad-encoding"));
        assert_eq!(read(&xml("no-such", b"\xfc")).1, Some("unknown-encoding"));
        assert_eq!(read(b"\xff\xfe\0\0a\0\0\0").1, Some("unknown-encoding"));
        assert_eq!(read(b"\x7fELF\x02\x01\x01\0\0\0\0\0").1, Some("not-text"));
        assert_eq!(read(b"\x89\x01\x02\x03\xfc").1, Some("not-text"));
        assert_eq!(read(&vec![b' '; MAX_FILE_SIZE + 1]).1, Some("file-too-large"));
    }

    #[test]
    fn a_lone_carriage_return_ends_a_line() {
        assert_eq!(read(b"// a\rstates b\r\n").0, "// a\nstates b\r\n");
    }
}
