//! The data that a model reads. The front end has checked it, and the engine sees no file.

use std::fmt;
use std::sync::{Arc, LazyLock};

use simlens_sim::Site;

use super::GlobalId;

/// A call of `ReadTable` or `ReadGrid`.
#[derive(Clone, Debug)]
pub struct Read {
    /// Of the call, which finds its data by this.
    pub site: Site,
    /// As the model writes it.
    pub path: String,
    pub data: Arc<Dataset>,
    /// The constant that holds the path, if there is one.
    pub parameter: Option<GlobalId>,
    /// For each value that an override may give `parameter`, its data or what is wrong with that.
    pub replacements: Vec<(String, Result<Arc<Dataset>, String>)>,
}

/// The cells of a table or a grid, which all runs share.
pub struct Dataset {
    /// The number of a grid's columns, or of the fields of a table's record.
    pub width: usize,
    pub height: usize,
    pub warnings: Vec<String>,
    cells: LazyLock<Cells, Box<dyn FnOnce() -> Cells + Send>>,
}

pub struct Cells {
    /// Row by row: the bits of a number, 0 or 1 for a boolean, a position among the symbols of an
    /// enumeration, or for a string a position in `texts`.
    pub words: Vec<u64>,
    pub texts: Vec<Box<str>>,
}

impl Dataset {
    /// `load` is called when a run first needs the cells.
    pub fn new(
        [width, height]: [usize; 2],
        warnings: Vec<String>,
        load: impl FnOnce() -> Cells + Send + 'static,
    ) -> Self {
        Self {
            width,
            height,
            warnings,
            cells: LazyLock::new(Box::new(load)),
        }
    }

    pub(crate) fn cells(&self) -> &Cells {
        &self.cells
    }
}

impl fmt::Debug for Dataset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Dataset({} by {})", self.width, self.height)
    }
}
