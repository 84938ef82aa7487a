//! Names the shared library, so that a program which links it by its path finds it by its name.

fn main() {
    let name = match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => return,
        Ok("macos") => "-install_name,@rpath/libframewright_c.dylib",
        _ => "-soname,libframewright_c.so",
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{name}");
    println!("cargo::rerun-if-changed=build.rs");
}
