//! What a user may set for a run, and why a setting is refused.

use crate::{RunSettings, Site, Stop};

/// A setting of a run. Each front end has its own name for it: a flag, a field, an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    Steps,
    /// The initial values that replace the model's own.
    Overrides,
    /// The values that change while the run goes on.
    Changes,
    Strategy,
}

/// Why an engine refuses a setting. The reason never names the setting, so that each front end
/// can call it what its users do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SettingError {
    /// The setting means nothing here. The reason is a clause such as `SEM has no strategies`.
    NotApplicable { setting: Setting, reason: String },
    /// The setting has an unknown name or a wrong value in it.
    Unfit { setting: Setting, reason: String },
}

/// A value of the model that an [`crate::Override`] can replace.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: String,
    pub kind: ParameterKind,
    /// The model's own value, written as an override would be. `None` if it has to be computed.
    pub value: Option<String>,
    /// The lowest and highest value that the model suggests, for sliders and sampling.
    pub range: Option<[f64; 2]>,
    /// The text of the initial value, which an editor replaces to keep a new one.
    pub site: Option<Site>,
    /// Whether [`crate::Simulation::set`] can change it during a run.
    pub is_steerable: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParameterKind {
    Integer,
    Real,
    Boolean,
    Text,
    /// One of these symbols.
    Choice(Vec<String>),
    /// Anything else, such as a list, in the language's own notation.
    Other,
}

impl Setting {
    /// The setting's name on the command line.
    pub fn flag(self) -> &'static str {
        match self {
            Self::Steps => "--steps",
            Self::Overrides => "--set",
            Self::Changes => "--set-at",
            Self::Strategy => "--strategy",
        }
    }
}

impl SettingError {
    pub fn unfit(setting: Setting, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::Unfit { setting, reason }
    }

    pub fn not_applicable(setting: Setting, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::NotApplicable { setting, reason }
    }

    pub fn setting(&self) -> Setting {
        let (Self::NotApplicable { setting, .. } | Self::Unfit { setting, .. }) = self;
        *setting
    }

    pub fn reason(&self) -> &str {
        let (Self::NotApplicable { reason, .. } | Self::Unfit { reason, .. }) = self;
        reason
    }

    /// The whole message, for a front end that calls the setting `name`.
    pub fn describe(&self, name: &str) -> String {
        match self {
            Self::NotApplicable { reason, .. } => format!("{reason}, so `{name}` does not apply"),
            Self::Unfit { reason, .. } => format!("`{name}`: {reason}"),
        }
    }
}

/// [`Stop::Usage`] holds only text, so it gets the command line's words.
impl From<SettingError> for Stop {
    fn from(error: SettingError) -> Self {
        Self::Usage(error.describe(error.setting().flag()))
    }
}

impl RunSettings {
    /// Refuses the first of `settings` that is given, for an engine in which they mean nothing.
    pub fn refuse(&self, settings: &[Setting], reason: &str) -> Result<(), SettingError> {
        let is_given = |setting: &&Setting| match setting {
            Setting::Steps => self.steps.is_some(),
            Setting::Overrides => !self.overrides.is_empty(),
            Setting::Strategy => self.strategy.is_some(),
            Setting::Changes => false,
        };
        match settings.iter().find(is_given) {
            Some(&setting) => Err(SettingError::not_applicable(setting, reason)),
            None => Ok(()),
        }
    }
}
