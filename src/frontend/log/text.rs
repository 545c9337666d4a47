//! The bytes of a log as a stream of UTF-8 that knows which line it is on.

use super::Log;
use crate::base::source::Diagnostic;
use crate::frontend::syntax::show;
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};
use flate2::read::MultiGzDecoder;
use quick_xml::events::Event;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};

const CHUNK_BYTES: usize = 64 << 10;
/// How much of a file is looked at to tell its format.
const HEAD_BYTES: u64 = 4 << 10;
/// The most that one row or one tag may take. It bounds the memory that a quote which is never closed can use.
const MOST_ITEM_BYTES: usize = 32 << 20;

/// A file with a NUL in fewer bytes than this is no text at all. In any other, the first NUL is pointed at.
const TEXT_PER_NUL: usize = 20;

const SAVE_AS_CSV: &str = "save the sheet as CSV in UTF-8";
const FORMATS: &str = "ddsac reads logs in XES and CSV, which may be packed with gzip";
const UNPACK: &str = "unpack it first; only gzip is read as it is";
/// How files begin that are taken for logs, what they are, and what to do.
const OTHER_FILES: [(&[u8], &str, &str); 10] = [
    (b"PK\x03\x04", "a workbook or a zip archive", "save the sheet as CSV in UTF-8, or unpack the archive"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", SAVE_AS_CSV),
    (b"\xff\xfe\0\0", "in UTF-32", "save the file as UTF-8"),
    (b"\0\0\xfe\xff", "in UTF-32", "save the file as UTF-8"),
    (b"PAR1\x15", "a Parquet file", FORMATS),
    (b"SQLite format 3\0", "an SQLite database", FORMATS),
    (b"\x1f\x8b", "packed with gzip twice", UNPACK),
    (b"BZh91AY", "packed with bzip2", UNPACK),
    (b"\xfd7zXZ", "packed with xz", UNPACK),
    (b"\x28\xb5\x2f\xfd", "packed with Zstandard", UNPACK),
];

pub enum Format {
    Xes,
    Csv,
}

/// Every line ends in LF, the last one too. All that lies before a fault is given out before the fault is.
pub struct Text<'r> {
    bytes: BufReader<Box<dyn Read + 'r>>,
    decoder: Decoder,
    is_packed: bool,
    chunk: Vec<u8>,
    /// How much of the chunk has been given out.
    position: usize,
    /// The line that a position in the chunk is on. Lines are counted only on demand.
    counted: (usize, u64),
    /// The last byte that was decoded.
    last: u8,
    /// The bytes decoded since [`Text::begin_item`].
    item_bytes: usize,
    state: State,
    lacks_last_break: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Decoding,
    Malformed,
    /// A NUL character comes next.
    Nul,
    /// The bytes end within a character.
    Truncated,
    Decoded,
    /// The reader has been told that there is no more.
    Ended,
}

/// Gives the first bytes, and a reader that still has them. A fault among them is met again by that reader.
fn peek<'r>(mut bytes: Box<dyn Read + 'r>) -> (Vec<u8>, Box<dyn Read + 'r>) {
    struct Failed(Option<io::Error>);
    impl Read for Failed {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            self.0.take().map_or(Ok(0), Err)
        }
    }
    let mut head = Vec::new();
    let fault = bytes.by_ref().take(HEAD_BYTES).read_to_end(&mut head).err();
    (head.clone(), Box::new(Cursor::new(head).chain(Failed(fault)).chain(bytes)))
}

/// The encoding that an XML declaration names. One of UTF-16 that can be read as ASCII is wrong, and counts as UTF-8.
fn declared_encoding(log: &Log, head: &[u8]) -> Result<&'static Encoding, Diagnostic> {
    let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_reader(head).read_event() else { return Ok(UTF_8) };
    let Some(Ok(label)) = declaration.encoding() else { return Ok(UTF_8) };
    Encoding::for_label_no_replacement(&label).map(Encoding::output_encoding).ok_or_else(|| {
        let message = format!("the log declares the unknown encoding {}", show(&String::from_utf8_lossy(&label)));
        Diagnostic::error("unknown-encoding", log.at(1, message)).help("save the file as UTF-8, and declare that")
    })
}

fn cannot_read(log: &Log, error: &io::Error) -> Diagnostic {
    Diagnostic::error("cannot-read", format!("cannot read `{}`: {error}", log.name))
}

impl<'r> Text<'r> {
    pub fn open(log: &Log<'_, 'r>) -> Result<(Self, Format), Diagnostic> {
        let (head, bytes) = peek((log.open)().map_err(|error| cannot_read(log, &error))?);
        let is_packed = head.starts_with(b"\x1f\x8b");
        let (head, bytes) = if is_packed { peek(Box::new(MultiGzDecoder::new(bytes))) } else { (head, bytes) };
        if let Some((_, what, help)) = OTHER_FILES.iter().find(|(magic, ..)| head.starts_with(magic)) {
            return Err(not_a_log(log, what, help));
        }
        let encoding = declared_encoding(log, &head)?;
        let start = encoding.decode(&head).0;
        if start.matches('\0').count() * TEXT_PER_NUL > start.len() {
            return Err(not_a_log(
                log,
                "binary, or UTF-16 with no byte-order mark",
                "save the log as XES or CSV in UTF-8",
            ));
        }
        let mut signs = start.chars().filter(|c| !c.is_whitespace());
        let format = match (signs.next(), signs.next()) {
            (Some('<'), _) => Format::Xes,
            (Some('{'), Some('"' | '}')) | (Some('['), Some('{' | '[' | ']')) => {
                return Err(not_a_log(log, "JSON", FORMATS));
            }
            _ => Format::Csv,
        };
        let text = Self {
            bytes: BufReader::with_capacity(CHUNK_BYTES, bytes),
            decoder: encoding.new_decoder(),
            is_packed,
            chunk: Vec::new(),
            position: 0,
            counted: (0, 1),
            last: b'\n',
            item_bytes: 0,
            state: State::Decoding,
            lacks_last_break: false,
        };
        Ok((text, format))
    }

    /// The line of the next byte, or at the end that of the last one.
    pub fn line(&mut self) -> u64 {
        let (from, line) = self.counted;
        self.counted = (self.position, line + line_breaks(&self.chunk[from..self.position]));
        if self.has_ended() { (self.counted.1 - 1).max(1) } else { self.counted.1 }
    }

    /// Says that a new row or tag begins.
    pub fn begin_item(&mut self) {
        self.item_bytes = 0;
    }

    /// Whether the reader has asked for more than there is.
    pub fn has_ended(&self) -> bool {
        self.state == State::Ended
    }

    /// Whether the last line has been given out, and had no line break in the file.
    pub fn lacks_last_break(&self) -> bool {
        self.lacks_last_break
    }

    /// The message for an error that this stream has given.
    pub fn fault(&mut self, log: &Log, error: &io::Error) -> Diagnostic {
        let line = self.line();
        if self.state == State::Malformed {
            let message = format!("this line has bytes that are not valid {}", self.decoder.encoding().name());
            return Diagnostic::error("bad-encoding", log.at(line, message))
                .help("save the file as UTF-8; Excel calls that format `CSV UTF-8`");
        }
        if self.state == State::Nul {
            return Diagnostic::error("not-text", log.at(line, "this line has a NUL character, which no text has"))
                .help("delete it, and check that the file is not damaged");
        }
        match error.kind() {
            _ if self.state == State::Truncated => cut_off(log, line, "it ends within a character"),
            ErrorKind::UnexpectedEof => cut_off(log, line, "its packed data end here"),
            ErrorKind::FileTooLarge => {
                let message = format!("the row or tag that reaches this line is over {} MB", MOST_ITEM_BYTES >> 20);
                Diagnostic::error("bad-log", log.at(line, message)).help("look above for a quote that is not closed")
            }
            ErrorKind::InvalidInput | ErrorKind::InvalidData if self.is_packed => {
                Diagnostic::error("bad-log", log.at(line, format!("the packed data are damaged: {error}")))
                    .help("copy or download the file again")
            }
            _ => cannot_read(log, error),
        }
    }

    /// Replaces the chunk by the next one, which may be empty.
    fn decode(&mut self) -> io::Result<()> {
        self.line();
        (self.position, self.counted.0) = (0, 0);
        self.chunk.clear();
        match self.state {
            State::Malformed | State::Nul | State::Truncated => return Err(ErrorKind::InvalidData.into()),
            State::Decoded if !matches!(self.last, b'\n' | b'\r') => {
                (self.last, self.lacks_last_break) = (b'\n', true);
                self.chunk.push(b'\n');
            }
            State::Decoded | State::Ended => self.state = State::Ended,
            State::Decoding if self.item_bytes > MOST_ITEM_BYTES => return Err(ErrorKind::FileTooLarge.into()),
            State::Decoding => {
                let bytes = self.bytes.fill_buf()?;
                let is_last = bytes.is_empty();
                self.chunk.resize(CHUNK_BYTES, 0);
                let (result, read, written) =
                    self.decoder.decode_to_utf8_without_replacement(bytes, &mut self.chunk, is_last);
                self.bytes.consume(read);
                self.chunk.truncate(written);
                self.item_bytes += written;
                self.unify_line_breaks();
                match result {
                    DecoderResult::Malformed(..) if is_last => self.state = State::Truncated,
                    DecoderResult::Malformed(..) => self.state = State::Malformed,
                    DecoderResult::InputEmpty if is_last => self.state = State::Decoded,
                    _ => {}
                }
                if let Some(nul) = memchr::memchr(0, &self.chunk) {
                    self.chunk.truncate(nul);
                    self.state = State::Nul;
                }
            }
        }
        Ok(())
    }

    fn unify_line_breaks(&mut self) {
        if self.last != b'\r' && !self.chunk.contains(&b'\r') {
            self.last = self.chunk.last().copied().unwrap_or(self.last);
            return;
        }
        self.chunk.retain_mut(|byte| {
            let before = std::mem::replace(&mut self.last, *byte);
            if *byte == b'\r' {
                *byte = b'\n';
            }
            (before, self.last) != (b'\r', b'\n')
        });
    }
}

impl BufRead for Text<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.position == self.chunk.len() && !self.has_ended() {
            self.decode()?;
        }
        Ok(&self.chunk[self.position..])
    }

    #[inline]
    fn consume(&mut self, amount: usize) {
        self.position += amount;
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}

pub fn line_breaks(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

pub fn not_a_log(log: &Log, what: &str, help: &str) -> Diagnostic {
    Diagnostic::error("not-a-log", format!("`{}` is {what}, which is not read as a log", log.name)).help(help)
}

pub fn cut_off(log: &Log, line: u64, sign: &str) -> Diagnostic {
    Diagnostic::error("cut-off-log", log.at(line, format!("the log is cut off: {sign}")))
        .help("export, copy or download it again")
}
