//! The one way to write a file: whole, or not at all.

use std::fs::{self, File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// More symbolic links in a row than this are a loop.
const MAX_LINKS: usize = 40;

pub fn unwritable(path: &Path, cause: io::Error) -> Error {
    Error::system(format!("cannot write {}: {cause}", path.display()))
}

/// Lets `body` write a file beside `path`, which takes its place once it is whole and on the disk. A symbolic
/// link stays a link. A pipe, a device or an open descriptor such as `/dev/stdout` is written directly.
pub fn write_whole(path: &Path, body: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    let failed = |cause| unwritable(path, cause);
    let Some(target) = replaceable(path) else {
        return body(&mut OpenOptions::new().append(true).open(path).map_err(failed)?);
    };
    let (temporary, mut file) = create_beside(&target).map_err(failed)?;
    body(&mut file)?;
    file.sync_all().map_err(failed)?;
    drop(file);
    fs::rename(&temporary.0, &target).map_err(failed)?;
    // Not every system can open a folder. Without this, a power cut may bring back the previous file.
    let _ = File::open(target.with_file_name(".")).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Fails unless `path` can be written as an ordinary file, which can be read again.
pub fn check_writable(path: &Path) -> Result<()> {
    let target = replaceable(path).ok_or_else(|| {
        Error::input(format!("cannot write {}: it is not an ordinary file", path.display()))
    })?;
    create_beside(&target).map(drop).map_err(|cause| unwritable(path, cause))
}

/// The ordinary file, perhaps a new one, that `path` leads to by its name.
fn replaceable(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        path.file_name()?;
        let folder = fs::canonicalize(path.with_file_name(".")).unwrap_or_default();
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return None;
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return fs::metadata(&path).map_or(true, |found| found.is_file()).then_some(path),
        }
    }
    None
}

/// Removes its file unless that has been renamed.
struct Temporary(PathBuf);

impl Drop for Temporary {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

fn create_beside(target: &Path) -> io::Result<(Temporary, File)> {
    // A file that may not be written is not replaced either.
    let old = match OpenOptions::new().write(true).open(target) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
        opened => Some(opened?.metadata()?),
    };
    let path = target.with_file_name(format!(".orbitry-{:016x}.tmp", RandomState::new().hash_one(())));
    let (file, temporary) = (File::create_new(&path)?, Temporary(path));
    if let Some(old) = old {
        // Some file systems have no permissions.
        let _ = file.set_permissions(old.permissions());
    }
    Ok((temporary, file))
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Write;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    fn write(path: &Path, text: &str, outcome: Result<()>) -> Result<()> {
        write_whole(path, |file| {
            file.write_all(text.as_bytes()).map_err(|e| unwritable(path, e)).and(outcome)
        })
    }

    #[test]
    fn a_failure_leaves_the_old_file_and_a_link_stays_a_link() {
        let folder = tempfile::tempdir().unwrap();
        let (link, file) = (folder.path().join("link"), folder.path().join("file"));
        symlink("file", &link).unwrap();
        write(&link, "old", Ok(())).unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        assert!(write(&link, "half", Err(Error::system("the disk is full"))).is_err());
        assert_eq!(fs::read_to_string(&file).unwrap(), "old");
        write(&link, "new", Ok(())).unwrap();
        assert_eq!(fs::read_to_string(&file).unwrap(), "new");
        assert!(link.is_symlink() && fs::read_dir(folder.path()).unwrap().count() == 2);
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    }

    #[test]
    fn an_open_descriptor_is_written_in_place() {
        let mut log = tempfile::NamedTempFile::new().unwrap();
        log.write_all(b"before, ").unwrap();
        write(Path::new(&format!("/dev/fd/{}", log.as_raw_fd())), "after", Ok(())).unwrap();
        assert_eq!(fs::read_to_string(log.path()).unwrap(), "before, after");
        let (reader, writer) = io::pipe().unwrap();
        write(Path::new(&format!("/dev/fd/{}", writer.as_raw_fd())), "piped", Ok(())).unwrap();
        drop(writer);
        assert_eq!(io::read_to_string(reader).unwrap(), "piped");
    }
}
