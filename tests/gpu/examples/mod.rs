//! The examples that are whole programs. One that shows a single part is tested beside that part.

mod cave;
pub mod cellar;
pub mod drawing;
mod ecs;
mod editor;
mod game;
mod village;
