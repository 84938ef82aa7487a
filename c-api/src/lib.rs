//! Framewright's C API.
//!
//! `include/framewright.h` is generated from the modules below, in their order here, and their comments are its
//! reference. A test says when it is out of date, and how to write it again. Items have their C names.

#![expect(unsafe_code, reason = "exporting a name is unsafe, and so is reading through C's pointers")]
#![expect(dead_code, reason = "only C makes some of the enums' variants")]
#![expect(non_camel_case_types, reason = "a type can be searched for by the name that C programmers see")]

#[macro_use]
mod boundary;

mod status;

mod handle;

mod math;

mod input;

mod target;

mod renderer;

mod effects;

mod event;

mod report;

mod capture;

mod scene;

mod mesh;

mod texture;

mod material;

mod material_layers;

mod shader;

mod instance;

mod light;

mod environment;

mod camera;

mod model;

mod animation;

mod sprite;

mod text;

mod billboards;

mod marks;
