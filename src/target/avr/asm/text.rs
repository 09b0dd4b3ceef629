//! Splits a template into labels and statements.

pub enum Item {
    Label(String),
    Statement(Statement),
}

pub struct Statement {
    /// In lower case. A directive keeps its dot, and `a = b` reads as `.set a, b`.
    pub mnemonic: String,
    pub operands: Vec<String>,
    /// For messages.
    pub text: String,
}

pub fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '.'
}

pub fn items(template: &str) -> Vec<Item> {
    // `%=` is a number unique to the statement. `%~` and `%!` choose between the short and the long
    // form of a jump, which do the same.
    let template = template.replace("%=", "0").replace("%~", "r").replace("%!", "");
    let mut items = Vec::new();
    for line in lines(&template) {
        let mut rest = line.trim();
        loop {
            let length = rest.find(|c| !is_name_character(c)).unwrap_or(rest.len());
            let (name, after) = (&rest[..length], rest[length..].trim_start());
            if let Some(after) = after.strip_prefix(':') {
                items.push(Item::Label(name.to_owned()));
                rest = after.trim_start();
                continue;
            }
            let (mnemonic, operands) = match after.strip_prefix('=') {
                Some(value) => (".set".to_owned(), vec![name.to_owned(), value.to_owned()]),
                None if after.is_empty() => (name.to_ascii_lowercase(), Vec::new()),
                None => (name.to_ascii_lowercase(), split_operands(after)),
            };
            if !rest.is_empty() {
                let text = rest.split_whitespace().collect::<Vec<_>>().join(" ");
                items.push(Item::Statement(Statement { mnemonic, operands, text }));
            }
            break;
        }
    }
    items
}

fn split_operands(text: &str) -> Vec<String> {
    text.split(',').map(|operand| operand.trim().to_owned()).collect()
}

/// The logical lines, with comments dropped and character constants turned into numbers.
fn lines(template: &str) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    let mut rest = template;
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        let to_end_of_line = |rest: &str| rest.find('\n').unwrap_or(rest.len());
        match c {
            '\n' | '$' => lines.push(std::mem::take(&mut line)),
            ';' => rest = &rest[to_end_of_line(rest)..],
            '#' if line.trim().is_empty() => rest = &rest[to_end_of_line(rest)..],
            '/' if rest.starts_with('*') => {
                rest = rest[1..].split_once("*/").map_or("", |(_, after)| after);
                line.push(' ');
            }
            '"' => {
                let mut escaped = false;
                let end = rest.find(|c| {
                    let ends = c == '"' && !escaped;
                    escaped = c == '\\' && !escaped;
                    ends
                });
                rest = end.map_or("", |end| &rest[end + 1..]);
                line.push_str("\"\"");
            }
            '\'' if matches!(rest.as_bytes(), [b' '..=b'~', b'\'', ..]) => {
                line.push_str(&rest.as_bytes()[0].to_string());
                rest = &rest[2..];
            }
            _ => line.push(c),
        }
    }
    lines.push(line);
    lines
}
