//! Names and strings as they are written in a `.ddsa` file.

/// The words that are no names. A test of the lexer keeps this list in step with it.
const KEYWORDS: [&str; 38] = [
    "system",
    "import",
    "const",
    "enum",
    "def",
    "var",
    "states",
    "initial",
    "final",
    "action",
    "witness",
    "property",
    "invariant",
    "writes",
    "when",
    "in",
    "any",
    "none",
    "if",
    "then",
    "else",
    "true",
    "false",
    "last",
    "F",
    "G",
    "X",
    "WX",
    "U",
    "R",
    "W",
    "assume",
    "clears",
    "let",
    "for",
    "forall",
    "exists",
    "as",
];

/// The name as source text: in backticks if it is a keyword or not a plain word.
pub fn quote_name(name: &str) -> String {
    let is_word = name.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c))
        && name.chars().all(unicode_ident::is_xid_continue);
    if is_word && !KEYWORDS.contains(&name) { name.to_owned() } else { delimit(name, '`') }
}

/// The string as a literal.
pub fn quote_string(text: &str) -> String {
    delimit(text, '"')
}

fn delimit(text: &str, delimiter: char) -> String {
    let escaped = text.replace('\\', "\\\\").replace(delimiter, &format!("\\{delimiter}"));
    format!("{delimiter}{escaped}{delimiter}")
}

/// Strings for a run to show where the model names none: `other`, `other2` and so on.
pub fn other_strings(is_named: impl Fn(&str) -> bool) -> impl Iterator<Item = std::sync::Arc<str>> {
    let all = (1..).map(|number| if number == 1 { "other".to_owned() } else { format!("other{number}") });
    all.filter(move |text| !is_named(text)).map(Into::into)
}
