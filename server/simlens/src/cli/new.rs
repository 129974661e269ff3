use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use simlens_base::Language;

use super::{arguments, print};
use crate::terminal::tell;
use simlens_model::Failure;

#[derive(clap::Args)]
pub struct Arguments {
    /// The language of the model
    #[arg(ignore_case = true, value_parser = arguments::language())]
    language: &'static dyn Language,
    /// The file or folder to write it to, or - for standard output [default: model.EXTENSION]
    path: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let language = arguments.language;
    let default = PathBuf::from("model").with_extension(language.extension());
    let path = match &arguments.path {
        None => default,
        Some(path) if path == Path::new("-") => return print(language.template()),
        Some(path) if path.is_dir() || path.to_string_lossy().ends_with('/') => path.join(default),
        Some(path) if path.extension().is_none() => path.with_extension(language.extension()),
        Some(path) => path.clone(),
    };
    create(&path, language.template()).map_err(|error| Failure::file("create", &path, error))?;
    let flag = match simlens_ide::language_of_path(&path.to_string_lossy()) {
        Some(known) if known == language => String::new(),
        _ => format!(" --language {}", language.id()),
    };
    let path = path.display();
    tell(&format!("wrote {path}; try `simlens run {path}{flag}`\n"));
    Ok(())
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut file = File::create_new(path)?;
    let written = file
        .write_all(text.as_bytes())
        .and_then(|()| file.sync_data());
    // Half a model would be refused by the next try, which overwrites nothing.
    written.inspect_err(|_| _ = fs::remove_file(path))
}
