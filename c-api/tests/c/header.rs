//! Generates `framewright.h`, and checks the one in the repository.

use std::{fs, process::Command};

use regex::{Captures, Regex};

use crate::program::{HERE, STRICT, succeed};

const CBINDGEN: &str = r#"
    language = "C"
    include_guard = "FRAMEWRIGHT_H"
    cpp_compat = true
    no_includes = true
    sys_includes = ["stdbool.h", "stddef.h", "stdint.h"]
    usize_is_size_t = true
    documentation_style = "c99"
    line_length = 120
    tab_width = 4
    [enum]
    rename_variants = "QualifiedScreamingSnakeCase"
"#;

fn replace(text: &str, pattern: &str, with: impl regex::Replacer) -> String {
    Regex::new(&format!("(?m){pattern}")).unwrap().replace_all(text, with).into_owned()
}

fn source(name: &str) -> String {
    fs::read_to_string(format!("{HERE}/src/{name}")).unwrap()
}

/// The source of each module that has a part of the header, in order.
fn modules() -> Vec<String> {
    let root = source("lib.rs");
    let names = root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'));
    names.filter(|&name| name != "boundary").map(|name| source(&format!("{name}.rs"))).collect()
}

/// cbindgen expands no macros and sees through no wrappers, so it is given the plain types that C sees.
fn as_c_sees_it(module: &str) -> String {
    let mut text = replace(module, r"^//!.*\n", "");
    for (pattern, with) in [
        (r"^pub type (\w+) = Id<\w+>;", "#[repr(C)] pub struct $1 { pub id: fw_id }"),
        (
            r"^descriptor!\(\s*(\w+) =",
            "/// Gives `desc` its defaults. `size` is its `sizeof`.\n\
             #[unsafe(no_mangle)] pub extern \"C\" fn ${1}_init(desc: *mut $1, size: usize) -> fw_status {}\n$0",
        ),
        (r"^    pub const", "const"),
        (r"\bRaw<(\w+)>", "$1"),
        (r"\b(?:In|Array)<(\w+)>", "*const $1"),
        (r"\b(?:Out|ArrayOut)<(\w+)>", "*mut $1"),
        (r"(: |-> |\*const |\*mut )Str([,)\n ])", "$1*const c_char$2"),
    ] {
        text = replace(&text, pattern, with);
    }
    text
}

fn generate() -> String {
    let (folder, modules) = (tempfile::tempdir().unwrap(), modules());
    let (rust, settings) = (folder.path().join("lib.rs"), folder.path().join("cbindgen.toml"));
    let plain: Vec<_> = modules.iter().map(|module| as_c_sees_it(module)).collect();
    fs::write(&rust, plain.concat()).unwrap();
    fs::write(&settings, CBINDGEN).unwrap();
    let mut bytes = Vec::new();
    let config = cbindgen::Config::from_file(settings).unwrap();
    cbindgen::Builder::new().with_config(config).with_src(rust).generate().unwrap().write(&mut bytes);
    let mut header = String::from_utf8(bytes).unwrap();

    // Every struct has a typedef, and `FW_UNSET` is a float that can stand in any expression.
    header = replace(&header, r"^(.*?)\bstruct (fw_\w+ [*\w].*)$", |found: &Captures<'_>| {
        found[0].replace("struct fw_", "fw_")
    });
    header = replace(&header, r"^(#define \w+) (-[\d.]+)$", "$1 (${2}f)");
    // A module's title goes over its first function.
    let function = Regex::new(r#"pub extern "C" fn (\w+)"#).unwrap();
    for (module, plain) in modules.iter().zip(&plain) {
        let (Some(first), Some(title)) = (function.captures(plain), module.lines().next()) else { continue };
        let banner = format!("// ---- {} ----\n\n$0", title.trim_start_matches("//! "));
        header = replace(&header, &format!(r"^(// .*\n)+[\w *]+\b{}\(", &first[1]), banner);
    }
    // The library cannot return a descriptor, since it may have grown since the program was compiled.
    header = replace(&header, r"^fw_status (\w+)_init\([^;]*;\n", |found: &Captures<'_>| {
        let [init, name] = [&found[0], &found[1]];
        format!(
            "{init}\n// The defaults.\nstatic inline {name} {name}_default(void) {{\n    {name} desc;\n    \
             desc.struct_size = sizeof desc;\n    {name}_init(&desc, sizeof desc);\n    return desc;\n}}\n"
        )
    });
    source("preamble.h") + "\n" + &header
}

pub fn checked_in() -> String {
    fs::read_to_string(format!("{HERE}/include/framewright.h")).unwrap()
}

#[test]
#[ignore = "writes into the source"]
fn write_the_header() {
    let header = generate();
    fs::write(format!("{HERE}/include/framewright.h"), &header).unwrap();
    assert_eq!(checked_in(), header);
}

#[test]
fn the_header_is_current() {
    assert!(checked_in() == generate(), "run `cargo test --workspace --test c write_the_header -- --ignored`");
}

#[test]
fn the_header_is_strict_c99_and_cpp17_and_keeps_to_its_prefix() {
    let header = format!("{HERE}/include/framewright.h");
    for (compiler, language) in [("cc", ["-xc", "-std=c99"]), ("c++", ["-xc++", "-std=c++17"])] {
        succeed(Command::new(compiler).args(language).args(STRICT).args(["-Wconversion", "-fsyntax-only", &header]));
    }
    let name = Regex::new(r"(?m)^(?:#define |typedef struct |enum |[a-z][\w ]*[ *])(\w+)(?:[(\n]| [{\d-])").unwrap();
    let strays: Vec<_> = name.captures_iter(&checked_in()).map(|found| found[1].to_lowercase()).collect();
    let strays: Vec<_> = strays.iter().filter(|name| !name.starts_with("fw_") && *name != "framewright_h").collect();
    assert!(strays.is_empty() && !checked_in().contains("#define fw_"), "{strays:?}");
}

/// Reading an enum or a `bool` that is out of range would be undefined.
#[test]
fn every_enum_and_bool_that_c_fills_in_is_raw() {
    let all = modules().concat();
    let enums = Regex::new(r"pub enum (fw_\w+)").unwrap();
    for name in enums.captures_iter(&all).map(|found| found[1].to_owned()).chain(["bool".into()]) {
        let field_of_c = Regex::new(&format!(r"pub struct fw_\w+ \{{[^}}]*: {name},")).unwrap();
        let argument = Regex::new(&format!(r#"extern "C" fn \w+\([^)]*: {name}\b"#)).unwrap();
        assert!(!field_of_c.is_match(&all) && (name == "bool" || !argument.is_match(&all)), "{name}");
    }
}
