//! How the command ends. Whatever goes wrong is one line on standard error, and a non-zero status.

use std::{
    any::Any,
    env,
    io::{self, Write},
    panic::{self, UnwindSafe},
    process::ExitCode,
};

use crate::output::text::one_line;

/// Runs the command, and turns its error or its panic into that line.
pub fn guard(command: impl FnOnce() -> anyhow::Result<ExitCode> + UnwindSafe) -> ExitCode {
    // Panics of the render thread and of winit come back as errors, which would say the same again.
    let (print_panic, wants_backtrace) =
        (panic::take_hook(), env::var_os("RUST_BACKTRACE").is_some_and(|is| is != "0"));
    panic::set_hook(Box::new(move |panic| {
        if wants_backtrace && !is_closed_pipe(panic.payload()) {
            print_panic(panic);
        }
    }));
    let message = match panic::catch_unwind(command) {
        Ok(Ok(status)) => return status,
        Ok(Err(error)) => format!("{error:#}"),
        Err(panic) if is_closed_pipe(&*panic) => return ExitCode::SUCCESS,
        Err(panic) => format!("{} (set RUST_BACKTRACE=1 to see where)", text_of(&*panic)),
    };
    let _ = writeln!(io::stderr(), "error: {}", one_line(&message));
    ExitCode::FAILURE
}

fn text_of(panic: &dyn Any) -> &str {
    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied()).unwrap_or("a panic")
}

/// `println!` panics when its reader, such as `head`, has seen enough.
fn is_closed_pipe(panic: &dyn Any) -> bool {
    text_of(panic).starts_with("failed printing to stdout: Broken pipe")
}

/// Keeps Mesa from printing, as it looks for displays, what would read as an error of ours. Call it before any thread is
/// started, and keep the result.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "these libraries are only configured through the environment")]
pub fn quiet_drivers() -> Option<tempfile::TempDir> {
    let has_runtime_folder =
        env::var_os("XDG_RUNTIME_DIR").is_some_and(|path| std::path::Path::new(&path).is_absolute());
    // libwayland complains if there is no such folder, and some builds of lavapipe keep their memory in it.
    let folder = (!has_runtime_folder).then(|| tempfile::tempdir().ok()).flatten();
    let settings = [
        ("XDG_RUNTIME_DIR", folder.as_ref().map(|folder| folder.path().as_os_str())),
        ("EGL_LOG_LEVEL", env::var_os("EGL_LOG_LEVEL").is_none().then_some("fatal".as_ref())),
    ];
    for (name, value) in settings.into_iter().filter_map(|(name, value)| Some((name, value?))) {
        // SAFETY: No other thread has been started, so none can be reading the environment.
        unsafe { env::set_var(name, value) };
    }
    folder
}
