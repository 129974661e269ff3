use crate::Site;

/// Something that is observed at every step: a column of `--csv`, a line of a plot.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub name: String,
    /// Tables sort their columns by this, stably, so a column that appears late can still
    /// stand beside its relatives.
    pub group: u32,
}

/// An observed value, with its text as the language prints it.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    #[default]
    Missing,
    /// Anything that can be plotted and averaged. A boolean is 0 or 1.
    Number {
        value: f64,
        text: String,
    },
    Text(String),
}

/// A result to show in the source after a run, at the end of `site`: a variable's final value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Annotation {
    pub site: Site,
    pub text: String,
}

impl Column {
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            group: 0,
        }
    }
}

impl Value {
    pub fn integer(value: i64) -> Self {
        Self::Number {
            value: value as f64,
            text: value.to_string(),
        }
    }

    pub fn boolean(value: bool) -> Self {
        Self::Number {
            value: f64::from(u8::from(value)),
            text: value.to_string(),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number { value, .. } => Some(*value),
            _ => None,
        }
    }

    pub fn text(&self) -> &str {
        match self {
            Self::Missing => "",
            Self::Number { text, .. } | Self::Text(text) => text,
        }
    }
}
