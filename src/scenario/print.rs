//! TOML laid out for people: a header for each top-level table, and the rest inline.

use toml::{Table, Value};

const WIDEST: usize = 100;

/// The document as text. `comment` may give a remark for each dotted key.
pub(crate) fn toml_text(document: &Table, comment: &dyn Fn(&str) -> Option<String>) -> String {
    let mut text = String::new();
    push_table(&mut text, document, "", comment);
    text
}

fn push_table(text: &mut String, table: &Table, path: &str, comment: &dyn Fn(&str) -> Option<String>) {
    // A whole scenario within a document, as in run.toml, keeps its own headers.
    let has_headers = path.is_empty() || table.contains_key("format");
    let path_of = |key: &str| if path.is_empty() { quoted(key) } else { format!("{path}.{}", quoted(key)) };
    for (key, value) in table.iter().filter(|(_, value)| !(has_headers && value.is_table())) {
        let remark =
            comment(&path_of(key)).map(|remark| format!(" # {}", remark.replace(char::is_control, " ")));
        text.push_str(&format!(
            "{} = {}{}\n",
            quoted(key),
            wrapped(value, key.len()),
            remark.unwrap_or_default()
        ));
    }
    for (key, value) in table {
        if let (true, Value::Table(inner)) = (has_headers, value) {
            text.push_str(&format!("\n[{}]\n", path_of(key)));
            push_table(text, inner, &path_of(key), comment);
        }
    }
}

fn quoted(key: &str) -> String {
    let is_bare = !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    if is_bare { key.to_owned() } else { Value::from(key).to_string() }
}

/// A long list is broken into lines.
fn wrapped(value: &Value, indent: usize) -> String {
    let flat = value.to_string();
    let Some(items) = value.as_array().filter(|_| indent + flat.len() > WIDEST) else { return flat };
    let mut lines = vec![String::new()];
    for item in items.iter().map(|item| format!(" {item},")) {
        match lines.last_mut() {
            Some(line) if line.is_empty() || line.len() + item.len() < WIDEST => line.push_str(&item),
            _ => lines.push(item),
        }
    }
    format!("[\n {}\n]", lines.join("\n "))
}
