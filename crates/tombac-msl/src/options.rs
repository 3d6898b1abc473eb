//! The options of one compilation.

use std::path::PathBuf;

use crate::contract::SimdWidth;

/// How sources are compiled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Macros, as `-D name=value`.
    pub defines: Vec<(String, String)>,
    /// Where includes are looked up, as `-I`.
    pub include_dirs: Vec<PathBuf>,
    /// Whether floating-point arithmetic may be reordered. On by default, as in Metal.
    pub fast_math: bool,
    /// The value of `__METAL_VERSION__`: 400 for MSL 4.0.
    pub language_version: u32,
    /// How wide the SIMD-groups of kernels are.
    pub simd_width: SimdWidth,
    /// Which optional checks run.
    pub lints: Lints,
    /// Whether every warning is an error, as with `-Werror`.
    pub warnings_are_errors: bool,
}

/// Checks that change nothing in what a shader does. They find likely mistakes, such as a variable
/// that is read before it is set, and code that Tombac runs but Apple's compiler rejects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lints {
    /// None runs.
    #[default]
    Off,
    /// What they find is a warning.
    Warn,
    /// What Apple's compiler rejects is an error, and the rest a warning.
    Strict,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            defines: Vec::new(),
            include_dirs: Vec::new(),
            fast_math: true,
            language_version: 400,
            simd_width: SimdWidth::Metal,
            lints: Lints::Off,
            warnings_are_errors: false,
        }
    }
}
