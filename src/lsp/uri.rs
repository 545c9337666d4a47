//! `file:` URIs to paths and back.

use lsp_types::Uri;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// What a URI's path may not have, and some editors leave in it.
const FORBIDDEN: &AsciiSet = &CONTROLS.add(b' ').add(b'[').add(b']').add(b'|').add(b'^').add(b'{').add(b'}').add(b'`');

/// Escapes what the parser would refuse in the URIs of a message.
pub fn mend_all(params: &mut Value) {
    match params {
        Value::Array(items) => items.iter_mut().for_each(mend_all),
        Value::Object(fields) => {
            for (key, value) in fields {
                match value {
                    Value::String(uri) if matches!(key.as_str(), "uri" | "rootUri") && uri.parse::<Uri>().is_err() => {
                        *uri = utf8_percent_encode(uri, FORBIDDEN).to_string();
                    }
                    _ => mend_all(value),
                }
            }
        }
        _ => {}
    }
}

/// `None` for another scheme, such as that of a file that was never saved.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    let rest = percent_decode_str(uri.as_str().strip_prefix("file:")?).decode_utf8().ok()?;
    let path = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).filter(|path| path.starts_with('/'));
    let path = path.unwrap_or(&rest);
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    Some(if has_drive { path.trim_start_matches('/') } else { path }.into())
}

pub fn from_path(path: &Path) -> Option<Uri> {
    let mut path = path.to_str()?.to_owned();
    if cfg!(windows) {
        path = path.replace(r"\\?\UNC\", r"\\").replace(r"\\?\", "").replace('\\', "/");
    }
    let slashes = match path.as_bytes() {
        [b'/', b'/', ..] => "",
        [b'/', ..] => "//",
        _ => "///",
    };
    format!("file:{slashes}{}", utf8_percent_encode(&path, ESCAPED)).parse().ok()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn odd_characters_go_there_and_back() {
        let path = Path::new("/my models/50% [é]#1.ddsa");
        let uri = from_path(path).unwrap();
        assert_eq!(uri.as_str(), "file:///my%20models/50%25%20%5B%C3%A9%5D%231.ddsa");
        assert_eq!(to_path(&uri).unwrap(), path);
        assert_eq!(to_path(&"file:/a.ddsa".parse().unwrap()).unwrap(), Path::new("/a.ddsa"));
        assert_eq!(to_path(&"untitled:Untitled-1".parse().unwrap()), None);
    }
}
