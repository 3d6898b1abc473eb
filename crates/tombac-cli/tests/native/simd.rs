//! `<simd/simd.h>`.

use crate::project::{Project, run, succeeds};

#[test]
fn its_functions_give_the_right_values_in_each_language() {
    for flags in [["-xc", "-O2"], ["-xobjective-c", "-O0"], ["-xc++", "-fno-exceptions"]] {
        succeeds(&mut Project::new().build("sdk/simd.c", &flags));
    }
}

#[test]
fn its_namespace_has_classes_and_operators() {
    run("sdk/simd.cpp");
}
