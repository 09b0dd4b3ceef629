//! Reads the `[[handler]]` and `[masking]` tables of `lockless.toml`.

use toml::Spanned;
use toml::de::DeValue;

use super::error::nearest;
use super::keys::KEYS;
use crate::target::{DescribedHandler, Description, Masking, Unmapped};

pub const TABLES: [&str; 2] = ["handler", "masking"];

type Value<'a> = Spanned<DeValue<'a>>;

/// An offset in the file, and what is wrong there.
type Fault = (usize, String);

fn fault<T>(at: &Value, message: String) -> Result<T, Fault> {
    Err((at.span().start, message))
}

/// Reads the table that has one of the names in [`TABLES`].
pub fn read(name: &str, value: &Value, description: &mut Description) -> Result<(), Fault> {
    match (name, value.get_ref()) {
        ("masking", _) => description.masking = masking(value)?,
        (_, DeValue::Array(tables)) if tables.len() > Unmapped::MOST_HANDLERS => {
            return fault(
                value,
                format!("at most {} handlers can be described", Unmapped::MOST_HANDLERS),
            );
        }
        (_, DeValue::Array(tables)) => {
            for table in tables.iter() {
                let new = handler(table)?;
                if description.handlers.iter().any(|other| other.function == new.function) {
                    return fault(table, format!("handler '{}' is described twice", new.function));
                }
                description.handlers.push(new);
            }
        }
        _ => {
            return fault(
                value,
                "write [[handler]], with two brackets, before each handler".into(),
            );
        }
    }
    Ok(())
}

/// The values of a table's keys, in the order of `keys`.
fn fields<'v, 'a, const N: usize>(
    table: &'v Value<'a>,
    title: &str,
    keys: [&str; N],
) -> Result<[Option<&'v Value<'a>>; N], Fault> {
    let DeValue::Table(entries) = table.get_ref() else {
        return fault(
            table,
            format!("write {title} as a table, with the keys {}", keys.join(", ")),
        );
    };
    let mut values = [None; N];
    for (key, value) in entries {
        let name: &str = key.get_ref();
        let Some(index) = keys.iter().position(|known| *known == name) else {
            let hint = match KEYS.iter().any(|option| option.name == name) {
                true => "an option goes above the first table".into(),
                false => format!("did you mean '{}'?", nearest(name, &keys)),
            };
            return Err((key.span().start, format!("unknown key '{name}' in {title}; {hint}")));
        };
        values[index] = Some(value);
    }
    Ok(values)
}

fn handler(table: &Value) -> Result<DescribedHandler, Fault> {
    let [function, number, priority] =
        fields(table, "[[handler]]", ["function", "number", "priority"])?;
    let Some(function) = function else {
        return fault(table, "this [[handler]] needs the key 'function'".into());
    };
    Ok(DescribedHandler {
        function: name("function", function)?,
        number: integer("number", number)?,
        priority: integer("priority", priority)?,
    })
}

fn masking(table: &Value) -> Result<Masking, Fault> {
    let [enable, disable, all] = fields(table, "[masking]", ["enable", "disable", "all"])?;
    let (enable, disable) = (names("enable", enable)?, names("disable", disable)?);
    // Handlers that nothing enables again would go unchecked from the first call on.
    if enable.is_empty() {
        return fault(table, "[masking] needs the key 'enable'".into());
    }
    if let Some(both) = enable.iter().find(|name| disable.contains(name)) {
        return fault(table, format!("'{both}' cannot both enable and disable handlers"));
    }
    Ok(Masking { enable, disable, all: integer("all", all)? })
}

fn name(key: &str, value: &Value) -> Result<String, Fault> {
    match value.get_ref().as_str() {
        Some(name) if !name.is_empty() => Ok(name.into()),
        _ => fault(value, format!("'{key}' needs the name of a function, in quotes")),
    }
}

fn names(key: &str, value: Option<&Value>) -> Result<Vec<String>, Fault> {
    match value.map(Spanned::get_ref) {
        Some(DeValue::Array(items)) => items.iter().map(|item| name(key, item)).collect(),
        _ => value.into_iter().map(|value| name(key, value)).collect(),
    }
}

fn integer(key: &str, value: Option<&Value>) -> Result<Option<i64>, Fault> {
    let Some(value) = value else { return Ok(None) };
    match value.get_ref().as_integer().map(|it| i64::from_str_radix(it.as_str(), it.radix())) {
        Some(Ok(number)) => Ok(Some(number)),
        _ => fault(value, format!("'{key}' needs a whole number, without quotes")),
    }
}
