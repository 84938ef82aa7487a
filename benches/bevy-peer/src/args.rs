//! The command line.

pub fn option(name: &str) -> Option<String> {
    std::env::args().skip_while(|arg| arg != name).nth(1)
}

pub fn flag(name: &str) -> bool {
    std::env::args().any(|arg| arg == name)
}
