//! What no command sets out to do: a run that cannot end, and a picture that cannot be drawn.

use framewright_testbed::Watchdog;

use crate::support::{FIXTURE, command::command};

#[test]
fn an_absurd_size_or_count_is_refused_with_its_limit_before_a_device_is_opened() {
    let (folder, _watchdog) = (tempfile::tempdir().unwrap(), Watchdog::start());
    for (line, limit) in [
        ("bench one --count 4000000000", "10000000"),
        ("bench tiles --count 10000001", "10000000"),
        ("bench busy --count 10000000", "1000000"),
        ("bench characters --count 1000000", "100000"),
        ("bench one --frames 4000000000", "10000000"),
        ("sweep --frames 18446744073709551615", "10000000"),
        ("demo --headless --frames 10000001", "10000000"),
        ("view model.glb --frames 10000001", "10000000"),
        ("explain run --budget 1e18", "86400"),
        ("render model.glb -o out.png --size 16384x16384", "8192x8192"),
        ("render model.glb -o out.png --size 4294967295x4294967295", "8192x8192"),
        ("render model.glb -o out.png --size 8192x8192 --msaa 8", "8192x8192 at 4"),
        ("view model.glb --size 16384x4097 --msaa 1", "8192x8192"),
        ("demo --headless --size 8192x4096 --msaa 16", "8192x8192 at 4"),
    ] {
        let output = command(&format!("{line} --adapter absent"), folder.path()).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && said.contains(limit), "{line}: {said}");
    }
}

#[test]
fn a_device_that_draws_nothing_saves_no_picture() {
    let (folder, _watchdog) = (tempfile::tempdir().unwrap(), Watchdog::start());
    std::fs::copy(FIXTURE, folder.path().join("run")).unwrap();
    std::fs::write(folder.path().join("model.gltf"), r#"{"asset": {"version": "2.0"}}"#).unwrap();
    for line in [
        "render model.gltf -o out.png",
        "check -o out.png",
        "bench one --png out.png --capture out.fwcap",
        "replay run --png out.png --csv out.csv",
        "demo --headless --png out.png --capture out.fwcap",
        "explain run --html out.html",
    ] {
        let mut by_variable = command(line, folder.path());
        by_variable.env("WGPU_BACKEND", "noop");
        for mut command in [command(&format!("{line} --device noop"), folder.path()), by_variable] {
            let output = command.output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.code() == Some(1) && said.contains("draws nothing"), "{command:?}: {said}");
        }
    }
    let timed = command("demo --headless --frames 2 --device noop", folder.path()).output().unwrap();
    assert!(timed.status.success() && !String::from_utf8_lossy(&timed.stdout).contains("saved"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
