//! Reading XML by element name, with messages that give the line.

use std::fmt::Display;

use roxmltree::{Document, Node};

use crate::error::{Error, Result, bad_input, require};
use crate::geo::Position;
use crate::record::time::parse_time;

/// The parser recurses, so deeper nesting is refused first. Real files reach about ten levels.
const MAX_DEPTH: usize = 100;

pub(crate) fn document(text: &str) -> Result<Document<'_>> {
    let mut depth = 0usize;
    for tag in text.split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!'])) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.split('>').next().is_some_and(|inside| inside.ends_with('/')) {
            depth += 1;
        }
        require!(depth <= MAX_DEPTH, "the XML is nested more than {MAX_DEPTH} levels deep");
    }
    let last_line = || text.lines().count();
    Document::parse(text.trim_start()).map_err(|cause| match cause {
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            bad_input!("line {}: the XML is cut short; fetch the file again", last_line())
        }
        _ => bad_input!("line {}: the XML is malformed: {cause}", cause.pos().row),
    })
}

/// An element whose children are found by their names, in any namespace.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a>(pub(crate) Node<'a, 'a>);

impl<'a> Element<'a> {
    pub(crate) fn children(self, name: &'a str) -> impl Iterator<Item = Self> + Clone + 'a {
        self.0.children().filter(move |node| node.tag_name().name() == name).map(Self)
    }

    /// The descendant at a path such as `time/value`.
    pub(crate) fn child(self, path: &'a str) -> Option<Self> {
        path.split('/').try_fold(self, |element, name| element.children(name).next())
    }

    pub(crate) fn attribute(self, name: &str) -> Option<&'a str> {
        self.0.attribute(name).map(str::trim)
    }

    pub(crate) fn content(self) -> &'a str {
        self.0.text().unwrap_or("").trim()
    }

    pub(crate) fn text(self, path: &'a str) -> Option<&'a str> {
        self.child(path).map(Self::content).filter(|text| !text.is_empty())
    }

    pub(crate) fn value(self) -> Result<f64> {
        let number = self.content().parse().ok().filter(|value: &f64| value.is_finite());
        number.ok_or_else(|| self.error(format!("`{}` is not a number", self.content())))
    }

    pub(crate) fn number(self, path: &'a str) -> Result<Option<f64>> {
        self.child(path).filter(|child| !matches!(child.content(), "" | "NaN")).map(Self::value).transpose()
    }

    pub(crate) fn error(self, problem: impl Display) -> Error {
        bad_input!("line {}: {problem}", self.0.document().text_pos_at(self.0.range().start).row)
    }

    pub(crate) fn time_s(self, text: Option<&str>) -> Result<Option<f64>> {
        let parse = |text| parse_time(text).map_err(|error| self.error(format!("`{text}` {error}")));
        text.map(parse).transpose()
    }

    pub(crate) fn position(self, latitude: &'a str, longitude: &'a str) -> Result<Option<Position>> {
        let place =
            |(latitude, longitude)| Position::new(latitude, longitude).map_err(|error| self.error(error));
        self.number(latitude)?.zip(self.number(longitude)?).map(place).transpose()
    }
}
