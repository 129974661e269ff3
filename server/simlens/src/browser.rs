//! Showing a page to the user.

use crate::terminal::tell;
use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Writes a page to a new file in the temporary folder, which outlives the process.
pub fn save_temporary(page: &str) -> io::Result<PathBuf> {
    let mut file = tempfile::Builder::new()
        .prefix("simlens-")
        .suffix(".html")
        .tempfile()?;
    file.write_all(page.as_bytes())?;
    Ok(file.keep()?.1)
}

/// Opens a page in the browser, if there is one, and says where the file is.
pub fn show(page: &Path) {
    let page = std::path::absolute(page).unwrap_or_else(|_| page.into());
    show_address(&page);
}

/// Opens a file or a web address in the browser, if there is one, and names it.
pub fn show_address(address: &impl AsRef<OsStr>) {
    let page = address.as_ref();
    let opened = has_display() && open::that_detached(page).is_ok();
    let action = if opened {
        "opening in your browser"
    } else {
        "open this in a browser"
    };
    tell(&format!("{action}: {}\n", page.display()));
}

/// Without a display, the opener would start a text browser or nothing, and report no failure.
fn has_display() -> bool {
    let signs = ["DISPLAY", "WAYLAND_DISPLAY", "BROWSER", "WSL_DISTRO_NAME"];
    cfg!(any(windows, target_os = "macos"))
        || signs
            .iter()
            .any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()))
}
