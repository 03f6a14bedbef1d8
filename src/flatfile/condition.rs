//! Conditions on a table's rows, written `COLUMN=A,B` or `COLUMN=LOW:HIGH`.

use std::str::FromStr;

use crate::error::Result;
use crate::table::{Column, Row, Sheet};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Condition {
    column: String,
    test: Test,
}

#[derive(Debug, Clone, PartialEq)]
enum Test {
    OneOf(Vec<String>),
    Within(f64, f64),
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let advice = || {
            "write it as COLUMN=VALUE, COLUMN=A,B or COLUMN=LOW:HIGH, where an end may be left out".to_owned()
        };
        let (column, values) = text
            .rsplit_once('=')
            .filter(|(column, _)| !column.ends_with(['<', '>', '!', '=']))
            .ok_or_else(advice)?;
        let end = |text: &str, open: f64| if text.trim().is_empty() { Ok(open) } else { text.trim().parse() };
        let test = match values.split_once(':').map(|(low, high)| (end(low, f64::MIN), end(high, f64::MAX))) {
            Some((Ok(low), Ok(high))) => Test::Within(low, high),
            _ => Test::OneOf(values.split(',').map(|value| value.trim().to_owned()).collect()),
        };
        Ok(Self { column: column.to_owned(), test })
    }
}

/// Conditions tied to the columns of one table.
pub(super) struct Conditions<'a>(Vec<(Column, &'a Test)>);

impl<'a> Conditions<'a> {
    pub(super) fn new(conditions: &'a [Condition], sheet: &Sheet) -> Result<Self> {
        conditions
            .iter()
            .map(|condition| Ok((sheet.column(&[&condition.column])?, &condition.test)))
            .collect::<Result<_>>()
            .map(Self)
    }

    pub(super) fn hold_for(&self, row: Row) -> Result<bool> {
        for &(column, test) in &self.0 {
            let holds = match test {
                Test::Within(low, high) => {
                    row.optional_number(column)?.is_some_and(|value| (*low..=*high).contains(&value))
                }
                Test::OneOf(values) => {
                    let number = row.optional_number(column).ok().flatten();
                    values.iter().any(|value| {
                        value == row.text(column) || (number.is_some() && value.parse().ok() == number)
                    })
                }
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
