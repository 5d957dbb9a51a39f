use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// A file that will be written whole or not at all, and never over an input.
///
/// Make it before the work whose outcome it takes, to learn early that it cannot be written.
/// [`ResultFile`](crate::ResultFile) does the same for weights and factors.
#[derive(Clone, Debug)]
pub struct Destination {
    path: PathBuf,
    inputs: Vec<PathBuf>,
}

impl Destination {
    /// Checks that `path` can be written, and leaves nothing behind. A symbolic link is followed.
    ///
    /// # Errors
    /// [`Error::OverwritesInput`] if `path` is one of `inputs`, by any name or link.
    /// [`Error::Write`] if it is read-only or not a regular file, or its folder takes no new file.
    pub fn new(path: impl AsRef<Path>, inputs: &[&Path]) -> Result<Self, Error> {
        let inputs = inputs.iter().map(|input| input.to_path_buf()).collect();
        let destination = Self { path: resolve(path.as_ref()).map_err(Error::Write)?, inputs };
        destination.draft()?;
        Ok(destination)
    }

    /// Replaces the file by `content` in one step.
    ///
    /// # Errors
    /// As [`Destination::new`], and if the disk is full. An earlier file then stays as it was.
    pub fn write(&self, content: &[u8]) -> Result<(), Error> {
        self.write_with(|file| file.write_all(content))
    }

    pub(crate) fn write_with(
        &self,
        content: impl FnOnce(&mut BufWriter<&fs::File>) -> io::Result<()>,
    ) -> Result<()> {
        let draft = self.draft()?;
        let mut file = BufWriter::new(draft.as_file());
        content(&mut file).and_then(|()| file.flush()).map_err(Error::Write)?;
        drop(file);
        draft.as_file().sync_data().map_err(Error::Write)?;
        draft.persist(&self.path).map(drop).map_err(|failure| Error::Write(failure.error))
    }

    /// An empty file beside the destination, removed when dropped.
    fn draft(&self) -> Result<NamedTempFile> {
        let refuse = |cause: &str| Err(Error::Write(io::Error::other(cause)));
        let earlier = match self.path.metadata() {
            Ok(earlier) => Some(earlier),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(Error::Write(error)),
        };
        if let Some(earlier) = &earlier {
            if !earlier.is_file() {
                return refuse("it is a folder or a device");
            }
            // Comparing opens both, and opening a pipe would wait for a writer.
            let mut inputs = self.inputs.iter().filter(|input| input.is_file());
            if inputs.any(|input| same_file::is_same_file(input, &self.path).unwrap_or(false)) {
                return Err(Error::OverwritesInput);
            }
            if earlier.permissions().readonly() {
                return refuse("it is read-only");
            }
        }
        let Some(folder) = self.path.parent().filter(|folder| folder.is_dir()) else {
            return refuse("its folder does not exist");
        };
        // Created like any other file, so that the umask decides who may read it.
        let create = |path: &Path| fs::File::create_new(path);
        let draft = tempfile::Builder::new().prefix(".hoscf-").make_in(folder, create);
        let draft = draft.map_err(Error::Write)?;
        if let Some(earlier) = earlier {
            // Some file systems keep no permissions, which is no reason to lose a result.
            let _ = draft.as_file().set_permissions(earlier.permissions());
        }
        Ok(draft)
    }
}

/// Follows links by hand, since the file at the end of them need not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = path.read_link() else { break };
        path.pop();
        path.push(target);
    }
    Ok(path)
}
