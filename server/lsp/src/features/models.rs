//! The models that a file is part of, for clients that save them or pass them to another process.

use indexmap::IndexSet;
use simlens_base::SourceFile;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Url;

use crate::extensions::{Model, Models};
use crate::snapshot::Snapshot;

pub fn containing(snapshot: &Snapshot, uri: &Url) -> Result<Models> {
    let file = snapshot.files.find_own(&snapshot.db, uri)?;
    snapshot.set_viewpoint(uri, file);
    let mains = simlens_ide::main_files(&snapshot.db, file).into_iter();
    Ok(Models {
        models: mains.map(|main| describe(snapshot, main)).collect(),
    })
}

fn describe(snapshot: &Snapshot, main: SourceFile) -> Model {
    let db = &snapshot.db;
    let mut sources = simlens_ide::model_files(db, main);
    sources.retain(|file| snapshot.files.has(*file));
    let data = sources
        .iter()
        .flat_map(|&file| file.language(db).data_links(db, file))
        .filter_map(|data| snapshot.uri_of_path(&data.link.path));
    let files: IndexSet<_> = (sources.iter().map(|&file| snapshot.uri(file)))
        .chain(data)
        .collect();
    Model {
        uri: snapshot.uri(main),
        files: files.into_iter().collect(),
    }
}
