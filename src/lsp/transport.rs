//! Reads the editor's messages, and finds the next one after input that is malformed.
//!
//! The reader of `lsp_server` allocates whatever length a header states, and refuses text that editors do send.

use crate::driver::MAX_FILE_SIZE;
use lsp_server::{ErrorCode, Message, RequestId, Response};
use serde::Deserialize;
use serde_json::Value;
use std::io::{self, BufRead, Read};

/// The largest file, with room for the escapes of JSON.
const MAX_MESSAGE_BYTES: u64 = 2 * MAX_FILE_SIZE as u64;
const STRAY: &str = "it has no `Content-Length`, or is longer than that says";

pub enum Incoming {
    Message(Message),
    /// Why input was passed over, and the answer if it was a request whose id could be read.
    Malformed(String, Option<Response>),
}

/// Hands on each message, until the input ends.
pub fn read(mut input: impl BufRead, deliver: impl Fn(Incoming)) -> io::Result<()> {
    let complain = |why: &str| deliver(Incoming::Malformed(why.into(), None));
    // `is_lost` is set while input is passed over that the user has been told of.
    let (mut length, mut is_lost) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(MAX_MESSAGE_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(());
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        // No line break ends a body, so the header after one that was passed over starts in the middle of a line.
        if let Some((before, stated)) = line.rsplit_once("content-length:") {
            if !before.is_empty() && !is_lost {
                complain(STRAY);
            }
            length = stated.trim().parse().ok().filter(|&length| length <= MAX_MESSAGE_BYTES);
            is_lost = length.is_none();
            if is_lost {
                complain(&format!("its `Content-Length` is not a number from 0 to {MAX_MESSAGE_BYTES}"));
            }
        } else if let Some(length) = length.take_if(|_| line.is_empty()) {
            let mut body = Vec::new();
            input.by_ref().take(length).read_to_end(&mut body)?;
            deliver(parse(body));
        } else if length.is_none() && !is_lost && !line.is_empty() && !line.starts_with("content-type:") {
            is_lost = true;
            complain(STRAY);
        }
    }
}

pub fn parse(mut body: Vec<u8>) -> Incoming {
    /// Reading only this passes over the rest, however deep it is.
    #[derive(Deserialize)]
    struct Head {
        id: RequestId,
    }
    replace_lone_surrogates(&mut body);
    let text = String::from_utf8_lossy(&body);
    let malformed = |code: ErrorCode, why: String| {
        let head = serde_json::from_str::<Head>(&text).ok().filter(|_| text.trim_start().starts_with('{'));
        Incoming::Malformed(why.clone(), head.map(|head| Response::new_err(head.id, code as i32, why)))
    };
    let json: Value = match serde_json::from_str(&text) {
        Ok(json) => json,
        Err(error) => return malformed(ErrorCode::ParseError, format!("it is not JSON: {error}")),
    };
    let has = |key| json.get(key).is_some();
    let message = match (has("method"), json["id"].is_null()) {
        _ if !json.is_object() => return malformed(ErrorCode::InvalidRequest, "it is not a JSON object".into()),
        (false, _) if has("result") || has("error") => serde_json::from_value(json).map(Message::Response),
        (_, false) => serde_json::from_value(json).map(Message::Request),
        (_, true) => serde_json::from_value(json).map(Message::Notification),
    };
    message.map_or_else(|error| malformed(ErrorCode::InvalidRequest, error.to_string()), Incoming::Message)
}

/// An editor's text may hold half of a surrogate pair. U+FFFD is one code unit too, so no position moves.
fn replace_lone_surrogates(json: &mut [u8]) {
    let unit = |json: &[u8], at: usize| {
        u16::from_str_radix(str::from_utf8(json.get(at..at + 6)?.strip_prefix(br"\u")?).ok()?, 16).ok()
    };
    let mut at = 0;
    while let Some(distance) = json.iter().skip(at).position(|&byte| byte == b'\\') {
        at += distance;
        match (unit(json, at), unit(json, at + 6)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => at += 6,
            (Some(0xd800..=0xdfff), _) => json[at..at + 6].copy_from_slice(br"\ufffd"),
            _ => {}
        }
        at += 2;
    }
}
