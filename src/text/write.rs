//! Writing a file so that no reader sees half of it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use crate::{Error, Result};

/// Writes a file beside `path`, and then renames it.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        // A device or a pipe must not be replaced, and a symbolic link stays one.
        if path.exists() && !path.is_file() {
            return fs::write(path, bytes);
        }
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let mut partial = path.clone().into_os_string();
        partial.push(format!(".{}-{:?}.partial", std::process::id(), std::thread::current().id()));
        let mut file = File::create(&partial)?;
        let written = file.write_all(bytes).and_then(|()| file.sync_all()).and_then(|()| fs::rename(&partial, &path));
        written.inspect_err(|_| _ = fs::remove_file(&partial))
    };
    write().map_err(|error| Error::from(error).in_file(path.display()))
}
