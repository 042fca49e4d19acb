//! Where a result goes: to standard output, or to a file that changes only once all of the result is there.

use std::{
    fs::{self, File},
    io::{self, IsTerminal, Stdout, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

use crate::session::{bad_input, display::note};

pub enum Destination {
    Stdout(Stdout),
    /// A device or a pipe, which cannot be replaced.
    Stream(File),
    File {
        draft: NamedTempFile,
        path: PathBuf,
    },
}

impl Destination {
    /// Fails if the file cannot be written or is one of the `inputs`, so that no run is made in vain. It leaves no trace.
    pub fn check(path: Option<&Path>, inputs: &[&Path]) -> Result<()> {
        let Some(path) = path.filter(|&path| !is_stdout(path) && !is_stream(path)) else { return Ok(()) };
        if inputs.iter().any(|input| resolved(input) == resolved(path)) {
            return Err(bad_input(format!(
                "--out {} would replace the data or the store; name another file",
                path.display()
            )));
        }
        Self::open(Some(path)).map(drop)
    }

    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(given) = path.filter(|&path| !is_stdout(path)) else { return Ok(Self::Stdout(io::stdout())) };
        let unwritable = |cause: io::Error| bad_input(format!("cannot write {}: {}", given.display(), cause.kind()));
        if given.is_dir() || given.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(bad_input(format!("--out {} is a directory; name a file", given.display())));
        } else if is_stream(given) {
            return File::create(given).map(Self::Stream).map_err(unwritable);
        }
        let path = resolved(given);
        let folder = path.parent().filter(|folder| folder.is_dir());
        let folder = folder
            .ok_or_else(|| bad_input(format!("cannot write {}: its directory does not exist", given.display())))?;
        Ok(Self::File { draft: draft(&path, folder).map_err(unwritable)?, path })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Stdout(stdout) if stdout.is_terminal())
    }

    /// Puts the file in its place. Without this call, an earlier file of its name stays as it was.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        if let Self::File { draft, path } = self {
            draft.as_file().sync_all()?;
            draft.persist(&path).with_context(|| format!("cannot write {}", path.display()))?;
            note(format!("wrote {}", path.display()));
        }
        Ok(())
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stdout(stdout) => stdout,
            Self::Stream(file) => file,
            Self::File { draft, .. } => draft,
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// A new file in `folder`, with the permissions that writing to `path` itself would leave.
fn draft(path: &Path, folder: &Path) -> io::Result<NamedTempFile> {
    let draft = tempfile::Builder::new().prefix(".relu-minima-").make_in(folder, |name| File::create_new(name))?;
    if path.exists() {
        let earlier = File::options().write(true).open(path)?;
        draft.as_file().set_permissions(earlier.metadata()?.permissions())?;
    }
    Ok(draft)
}

fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// The absolute path with its links followed, even if the file itself is still to be made.
fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let through_folder = || Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?));
    absolute.canonicalize().ok().or_else(through_folder).unwrap_or(absolute)
}
