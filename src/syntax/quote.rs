//! Names and strings as they are written in a `.ddsa` file.

use super::token::Tok;
use logos::Logos;

/// The name as source text: in backticks if it is a keyword or not a plain word.
pub fn quote_name(name: &str) -> String {
    let mut lexer = Tok::lexer(name);
    let plain = lexer.next() == Some(Ok(Tok::Name)) && lexer.span() == (0..name.len());
    if plain { name.to_owned() } else { delimit(name, '`') }
}

/// The string as a literal.
pub fn quote_string(text: &str) -> String {
    delimit(text, '"')
}

fn delimit(text: &str, delimiter: char) -> String {
    let mut quoted = String::from(delimiter);
    for c in text.chars() {
        if c == delimiter || c == '\\' {
            quoted.push('\\');
        }
        quoted.push(c);
    }
    quoted.push(delimiter);
    quoted
}
