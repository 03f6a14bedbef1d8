//! Checked reading of one TOML table. Every complaint names the key that caused it.

use toml::{Table, Value};

/// What is wrong with a key, given as a dotted path. The layers then find its file and line.
#[derive(Debug)]
pub(super) struct Fault {
    pub(super) key: String,
    pub(super) message: String,
}

pub(super) type Parsed<T> = Result<T, Fault>;

/// The values that a number may take, both ends included.
pub(super) type Bounds = std::ops::RangeInclusive<f64>;

/// "; did you mean …?" for the nearest of the known words, or else the list of them.
pub(super) fn suggestion(word: &str, known: &[&str]) -> String {
    let similarity = |candidate: &&str| strsim::jaro_winkler(&word.to_lowercase(), candidate);
    match known.iter().max_by(|a, b| similarity(a).total_cmp(&similarity(b))) {
        Some(nearest) if similarity(nearest) > 0.75 => format!("; did you mean `{nearest}`?"),
        _ => format!("; the choices are {}", known.join(", ")),
    }
}

/// A table and its place in the document. Defaults are written back as they are used, so that a
/// stored scenario keeps its meaning if they ever change.
pub(super) struct Section<'a> {
    path: String,
    table: &'a mut Table,
}

impl<'a> Section<'a> {
    pub(super) fn root(table: &'a mut Table) -> Self {
        Self { path: String::new(), table }
    }

    fn path_of(&self, key: &str) -> String {
        if self.path.is_empty() { key.to_owned() } else { format!("{}.{key}", self.path) }
    }

    pub(super) fn fault(&self, key: &str, message: impl Into<String>) -> Fault {
        Fault { key: self.path_of(key), message: message.into() }
    }

    pub(super) fn missing(&self, key: &str) -> Fault {
        self.fault(key, "is missing; give it, or take it from another scenario with `extends`")
    }

    pub(super) fn get(&self, key: &str) -> Option<&Value> {
        self.table.get(key)
    }

    pub(super) fn set_default(&mut self, key: &str, default: impl Into<Value>) {
        self.table.entry(key).or_insert_with(|| default.into());
    }

    /// Refuses any other key. Call it first, so that a misspelt key is not reported as a missing one.
    pub(super) fn allow(&self, known: &[&str]) -> Parsed<()> {
        match self.table.keys().find(|key| !known.contains(&key.as_str())) {
            Some(key) => Err(self.fault(key, format!("is an unknown key{}", suggestion(key, known)))),
            None => Ok(()),
        }
    }

    /// A table within this one. One that is absent reads as empty.
    pub(super) fn section(&mut self, key: &str) -> Parsed<Section<'_>> {
        let path = self.path_of(key);
        Self::within(path, self.table.entry(key).or_insert_with(|| Table::new().into()))
    }

    pub(super) fn within(path: String, value: &mut Value) -> Parsed<Section<'_>> {
        match value {
            Value::Table(table) => Ok(Section { path, table }),
            other => Err(Fault { key: path, message: format!("is {other}; it must be a table of keys") }),
        }
    }

    /// A list of at least one table.
    pub(super) fn sections(&mut self, key: &str) -> Parsed<Vec<Section<'_>>> {
        let (path, missing) = (self.path_of(key), self.missing(key));
        match self.table.get_mut(key).ok_or(missing)? {
            Value::Array(items) if items.is_empty() => Err(Fault { key: path, message: "is empty".into() }),
            Value::Array(items) => items
                .iter_mut()
                .enumerate()
                .map(|(index, item)| Self::within(format!("{path}.{index}"), item))
                .collect(),
            _ => Err(Fault { key: path, message: "must be a list of tables".into() }),
        }
    }

    fn checked(&self, key: &str, value: &Value, bounds: &Bounds) -> Parsed<f64> {
        match value.as_float().or(value.as_integer().map(|whole| whole as f64)) {
            Some(number) if bounds.contains(&number) => Ok(number),
            _ => Err(self.fault(
                key,
                format!("is {value}; it must be a number from {} to {}", bounds.start(), bounds.end()),
            )),
        }
    }

    pub(super) fn optional_number(&self, key: &str, bounds: Bounds) -> Parsed<Option<f64>> {
        self.get(key).map(|value| self.checked(key, value, &bounds)).transpose()
    }

    pub(super) fn number(&self, key: &str, bounds: Bounds) -> Parsed<f64> {
        self.optional_number(key, bounds)?.ok_or_else(|| self.missing(key))
    }

    pub(super) fn number_or(&mut self, key: &str, default: f64, bounds: Bounds) -> Parsed<f64> {
        self.set_default(key, default);
        self.number(key, bounds)
    }

    fn checked_pair(&self, key: &str, value: &Value, bounds: [&Bounds; 2]) -> Parsed<[f64; 2]> {
        let Some([first, second]) = value.as_array().map(Vec::as_slice) else {
            return Err(self.fault(key, format!("is {value}; it must be two numbers in brackets")));
        };
        Ok([
            self.checked(&format!("{key}.0"), first, bounds[0])?,
            self.checked(&format!("{key}.1"), second, bounds[1])?,
        ])
    }

    pub(super) fn pair(&self, key: &str, bounds: Bounds) -> Parsed<[f64; 2]> {
        self.checked_pair(key, self.get(key).ok_or_else(|| self.missing(key))?, [&bounds, &bounds])
    }

    /// `[low, high]`.
    pub(super) fn range(&self, key: &str, bounds: Bounds) -> Parsed<[f64; 2]> {
        match self.pair(key, bounds)? {
            [low, high] if low > high => {
                Err(self.fault(key, format!("runs from {low} down to {high}; give the lower end first")))
            }
            range => Ok(range),
        }
    }

    /// `[[x, y], …]`, with x rising.
    pub(super) fn points(&self, key: &str, x: Bounds, y: Bounds) -> Parsed<Vec<(f64, f64)>> {
        let value = self.get(key).ok_or_else(|| self.missing(key))?;
        let Some(items) = value.as_array().filter(|items| !items.is_empty()) else {
            return Err(self
                .fault(key, format!("is {value}; it must be a list of points, like [[1, 2.0], [10, 3.5]]")));
        };
        let mut points: Vec<(f64, f64)> = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let key = format!("{key}.{index}");
            let [x, y] = self.checked_pair(&key, item, [&x, &y])?;
            if let Some((previous, _)) = points.last().filter(|(previous, _)| *previous >= x) {
                return Err(
                    self.fault(&key, format!("is at {x}, after a point at {previous}; the points must rise"))
                );
            }
            points.push((x, y));
        }
        Ok(points)
    }

    /// Rows of numbers, all of one length.
    pub(super) fn matrix(&self, key: &str, bounds: Bounds) -> Parsed<Vec<Vec<f64>>> {
        let rows = self.get(key).and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
        let width = rows.first().and_then(Value::as_array).map_or(0, Vec::len);
        let uneven = |key: &str| self.fault(key, "must be rows of equal length, like [[1, 2, 1], [0, 1, 0]]");
        if width == 0 {
            return Err(uneven(key));
        }
        let numbers = |(index, row): (usize, &Value)| {
            let key = format!("{key}.{index}");
            let row = row.as_array().filter(|row| row.len() == width).ok_or_else(|| uneven(&key))?;
            row.iter()
                .enumerate()
                .map(|(column, value)| self.checked(&format!("{key}.{column}"), value, &bounds))
                .collect()
        };
        rows.iter().enumerate().map(numbers).collect()
    }

    pub(super) fn text(&self, key: &str) -> Parsed<Option<String>> {
        match self.get(key) {
            None => Ok(None),
            Some(Value::String(text)) => Ok(Some(text.clone())),
            Some(other) => Err(self.fault(key, format!("is {other}; it must be text in quotes"))),
        }
    }

    pub(super) fn texts(&self, key: &str) -> Parsed<Vec<String>> {
        let Some(value) = self.get(key) else { return Ok(Vec::new()) };
        let texts = value
            .as_array()
            .and_then(|items| items.iter().map(|item| item.as_str().map(str::to_owned)).collect());
        texts.ok_or_else(|| self.fault(key, "must be a list of texts, like [\"one\", \"two\"]"))
    }

    /// One of several named things.
    pub(super) fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Parsed<T> {
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        let Some(name) = self.text(key)? else {
            return Err(
                self.fault(key, format!("is missing; give one of {}, or use `extends`", names.join(", ")))
            );
        };
        let chosen = choices.iter().find(|(known, _)| *known == name).map(|(_, choice)| *choice);
        chosen.ok_or_else(|| {
            self.fault(key, format!("is \"{name}\", which is unknown{}", suggestion(&name, &names)))
        })
    }

    /// Like [`Self::choice`], with the first as the default.
    pub(super) fn choice_or_first<T: Copy>(&mut self, key: &str, choices: &[(&str, T)]) -> Parsed<T> {
        self.set_default(key, choices[0].0);
        self.choice(key, choices)
    }
}
