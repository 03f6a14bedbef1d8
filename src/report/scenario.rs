//! The part of a report that says which model was used.

use super::Report;
use crate::scenario::Scenario;

impl Report {
    /// The scenario's origin, limits and assumptions, and then its file in full.
    pub(crate) fn scenario(&mut self, scenario: &Scenario) -> &mut Self {
        self.heading(&format!("The model: {}", scenario.name));
        let facts = [
            ("", scenario.description.clone()),
            ("Sources: ", scenario.sources.join("; ")),
            ("Data behind it: ", scenario.data.describe()),
            ("Assumed, not found by the sources: ", scenario.assumed.join(", ")),
            ("Changed for this run: ", scenario.changes.join(", ")),
        ];
        for (label, fact) in facts.iter().filter(|(_, fact)| !fact.is_empty()) {
            self.paragraph(&format!("{label}{}.", fact.trim_end_matches('.')));
        }
        self.code(&scenario.to_toml())
    }
}
