//! Load, check, compile and drive a model in any of the languages of simlens.
//!
//! ```
//! use simlens_model::{BuildOptions, Bundle};
//! use simlens_sim::{RunSettings, Silent};
//!
//! let text = r#"Init pond (("fish", 1)); Func Breed(p) { Attribute(p, ("fish", p->fish * 2)); }
//!               Relation Breed(pond); Turns(20);"#;
//! let model = Bundle::from_memory([("pond.tbsl", text)])?.check()?.compile(&BuildOptions::default())?;
//! let mut run = model.start(&RunSettings::default())?.with_history();
//! run.finish(&mut Silent);
//! run.go_to(10, &mut Silent);
//! assert_eq!(run.simulation().values()[0].number(), Some(1024.0));
//! # Ok::<(), simlens_model::Failure>(())
//! ```
//!
//! Every front end takes this one way in:
//!
//! 1. A [`Bundle`] is a model with all that it names: sources, includes and data files. It comes
//!    from disk, from memory or from an editor's database, and can be sent to another process.
//! 2. [`Bundle::check`] gives a [`Checked`] bundle, or the errors. Only a checked bundle compiles.
//! 3. A [`Model`] is the compiled program. It starts any number of runs, on any threads.
//! 4. A [`Driver`] steps one run, pauses it, changes its values and goes to any of its steps.
//!
//! Errors come rendered for a terminal, and their `Display` is the same text without colours.

mod bundle;
mod checked;
mod checkpoints;
pub mod disk;
mod driver;
mod failure;
pub mod limits;
pub mod loader;
mod model;
pub mod parse;
pub mod report;
mod testing;
mod workspace;

pub use bundle::Bundle;
pub use checked::{BuildOptions, CheckError, Checked};
pub use driver::{Change, Driver, Halt, PauseHandle};
pub use failure::Failure;
pub use model::{Choices, Model, SetupError};
pub use report::NamedSources;
pub use testing::StatedTest;
pub use workspace::{Finding, Workspace};
