//! Cargo's build script. It rebuilds the program when a file that `embedded.rs` takes in is changed or added.

fn main() {
    for folder in ["spec/dialects", "spec/languages", "spec/rules", "prelude"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
