//! Other processes that a test runs, and tests that need a process of their own.

use std::{
    env, fs,
    process::{Child, Command, ExitStatus},
    thread,
    time::{Duration, Instant},
};

use tempfile::TempDir;

use crate::watchdog::Watchdog;

/// Only ever reached by a test that has failed.
const PATIENCE: Duration = Duration::from_secs(180);

/// Asks until there is an answer, or it is plain that none will come.
pub fn eventually<T>(mut ask: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + PATIENCE;
    loop {
        let answer = ask();
        if answer.is_some() || Instant::now() > deadline {
            return answer;
        }
        thread::sleep(Duration::from_millis(50));
    }
}

/// A program that does not outlive its test.
pub struct Program {
    child: Child,
    folder: TempDir,
}

impl Program {
    /// Starts it, with its output going to a file.
    pub fn start(command: &mut Command) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let log = fs::File::create(folder.path().join("log")).unwrap();
        let child = command.stdout(log.try_clone().unwrap()).stderr(log).spawn();
        Self {
            child: child.unwrap_or_else(|error| panic!("this test needs {:?}: {error}", command.get_program())),
            folder,
        }
    }

    /// What it has printed so far, on either stream.
    pub fn output(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap()
    }

    /// `None` while it runs.
    pub fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().unwrap()
    }

    /// Waits for it to end well, and returns what it printed.
    #[track_caller]
    pub fn succeeds(mut self) -> String {
        let status = eventually(|| self.status());
        assert!(status.is_some_and(|status| status.success()), "{status:?}");
        self.output()
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
        if thread::panicking() {
            eprintln!("the program printed:\n{}", self.output());
        }
    }
}

/// Set in the process that plays the program.
const IS_PROGRAM: &str = "FRAMEWRIGHT_TEST_PROGRAM";

/// The command that runs `program`. In the process that it starts, this runs `program` and gives `None`.
pub fn as_process(program: impl FnOnce()) -> Option<Command> {
    if env::var_os(IS_PROGRAM).is_some() {
        let _watchdog = Watchdog::start();
        program();
        return None;
    }
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--exact", thread::current().name().unwrap(), "--nocapture"]).env(IS_PROGRAM, "1");
    Some(command)
}

/// Waits for a program from [`as_process`] to pass its one test.
#[track_caller]
pub fn passes(program: Program) {
    let output = program.succeeds();
    assert!(output.contains("1 passed"), "{output}");
}
