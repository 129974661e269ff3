//! What is kept of a run: its tables, the run view's recording, and the closing summary.
//!
//! This crate sees a run only through the traits of `simlens-sim`, and knows no front end.

mod agents;
mod parquet;
mod summary;
pub mod table;
mod view;

pub use self::parquet::ParquetWriter;
pub use agents::{AgentFile, AgentSteps, Spool, SpooledColumn, read_spool};
pub use summary::summary;
pub use view::{Place, Places, Recorder, Sent, Update, page_holding};
