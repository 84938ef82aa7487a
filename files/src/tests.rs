use std::{fs, io::Write};

use super::*;

/// Each file's name and text, in order.
fn listing(folder: &Path) -> Vec<[String; 2]> {
    let entries = folder.read_dir().unwrap().map(Result::unwrap);
    let mut all: Vec<_> =
        entries.map(|it| [it.file_name().into_string().unwrap(), fs::read_to_string(it.path()).unwrap()]).collect();
    all.sort();
    all
}

fn write_text(path: &Path, text: &str) -> io::Result<()> {
    write_file(path, |file| file.write_all(text.as_bytes()))
}

#[test]
fn a_write_that_fails_or_panics_leaves_the_folder_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("old"), "good").unwrap();
    for path in ["old", "new"].map(|name| folder.path().join(name)) {
        let full = write_file(&path, |file| file.write_all(b"stub").and(Err(io::ErrorKind::StorageFull.into())));
        assert_eq!(full.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert!(std::panic::catch_unwind(|| write_file(&path, |_| panic!("half way"))).is_err());
        assert_eq!(listing(folder.path()), [["old", "good"]]);
    }
}

#[test]
fn the_old_file_can_be_read_until_the_new_one_is_whole() {
    let (folder, name) = (tempfile::tempdir().unwrap(), "é".repeat(100));
    let path = folder.path().join(&name);
    write_text(&path, "a long first").unwrap();
    write_file(&path, |file| {
        file.write_all(b"second")?;
        assert_eq!(fs::read_to_string(&path)?, "a long first");
        Ok(())
    })
    .unwrap();
    assert_eq!(listing(folder.path()), [[&name, "second"]]);
}

#[test]
fn what_is_no_file_is_an_error_and_makes_none() {
    let folder = tempfile::tempdir().unwrap();
    for path in ["", "missing/a", "missing/"].map(|name| folder.path().join(name)) {
        assert!(write_text(&path, "text").is_err(), "{path:?}");
    }
    assert!(write_text(Path::new(""), "text").is_err());
    assert!(listing(folder.path()).is_empty());
}

#[test]
fn a_published_file_is_at_its_path_and_gives_way_to_the_old_one_on_a_failure() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    let published = |text: &str| {
        let (mut file, mut replacement) = Replacement::begin(&path).unwrap();
        replacement.publish().and_then(|()| replacement.publish()).unwrap();
        file.write_all(text.as_bytes()).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
        replacement
    };
    drop(published("first"));
    assert_eq!(listing(folder.path()), [["run", "first"]]);
    drop(published("second"));
    assert_eq!(listing(folder.path()), [["run", "first"]]);
    published("third").finish().unwrap();
    assert_eq!(listing(folder.path()), [["run", "third"]]);

    // A crash drops nothing.
    std::mem::forget(published("fourth"));
    let [_, [name, text]] = &listing(folder.path())[..] else { panic!("the old file is lost") };
    assert!(name.starts_with("run.") && name.ends_with(".old") && text == "third", "{name}");
}

#[test]
fn a_file_that_must_be_new_takes_no_name_that_is_taken_and_goes_if_it_fails() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    drop(Replacement::begin_new(&path).unwrap());
    let (_, replacement) = Replacement::begin_new(&path).unwrap();
    replacement.finish().unwrap();
    assert_eq!(Replacement::begin_new(&path).unwrap_err().kind(), io::ErrorKind::AlreadyExists);
    assert_eq!(listing(folder.path()), [["run", ""]]);
}

#[cfg(unix)]
mod unix {
    use std::{
        io::Read,
        os::{
            fd::AsRawFd,
            unix::fs::{FileTypeExt, PermissionsExt, symlink},
        },
    };

    use super::*;

    #[test]
    fn links_are_followed_also_to_a_file_that_does_not_exist_yet() {
        let (folder, other) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let [first, second, circle] = ["first", "second", "circle"].map(|name| folder.path().join(name));
        symlink("second", &first).and(symlink(other.path().join("real"), &second)).unwrap();
        for text in ["new", "again"] {
            write_text(&first, text).unwrap();
            assert!(first.is_symlink() && second.is_symlink());
            assert_eq!(listing(other.path()), [["real", text]]);
        }
        symlink("circle", &circle).unwrap();
        assert!(write_text(&circle, "text").is_err() && circle.is_symlink());
    }

    #[test]
    fn permissions_are_the_old_files_or_else_those_of_any_new_one() {
        let folder = tempfile::tempdir().unwrap();
        let [path, usual] = ["report", "usual"].map(|name| folder.path().join(name));
        let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
        write_text(&path, "").and(fs::write(&usual, "")).unwrap();
        assert_eq!(mode(&path), mode(&usual));
        for old in [0o600, 0o666, 0o750] {
            fs::set_permissions(&path, fs::Permissions::from_mode(old)).unwrap();
            write_text(&path, "text").unwrap();
            assert_eq!(mode(&path), old);
        }
    }

    #[test]
    fn devices_pipes_and_descriptors_are_written_directly() {
        let null = Path::new("/dev/null");
        assert_eq!(Destination::of(null), Destination::Special(null.into()));
        write_text(null, "text").unwrap();
        assert!(null.metadata().unwrap().file_type().is_char_device());

        let descriptor = |of: &dyn AsRawFd| Path::new("/dev/fd").join(of.as_raw_fd().to_string());
        let (mut reader, writer) = io::pipe().unwrap();
        write_text(&descriptor(&writer), "piped").unwrap();
        let mut received = [0; 5];
        reader.read_exact(&mut received).unwrap();
        assert_eq!(&received, b"piped");

        let mut log = tempfile::NamedTempFile::new().unwrap();
        log.write_all(b"before, ").unwrap();
        write_text(&descriptor(&log), "after").unwrap();
        assert_eq!(fs::read_to_string(log.path()).unwrap(), "before, after");
    }
}
