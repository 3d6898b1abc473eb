//! The options that source is compiled with.

use tombac_foundation::prelude::*;

use crate::metal::Result;
use crate::metal::absent::DYNAMIC_LIBRARIES;
use crate::metal::types::*;

#[objc("@interface MTLCompileOptions : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct CompileOptions {
    #[objc("@property (copy) NSDictionary<NSString *, NSObject *> *preprocessorMacros")]
    macros: Property<Option<Pairs<String, Id>>>,
    #[objc("@property MTLMathMode mathMode", default = MTLMathMode::Fast)]
    math_mode: Property<MTLMathMode>,
    #[objc("@property MTLMathFloatingPointFunctions mathFloatingPointFunctions")]
    math_functions: Property<MTLMathFloatingPointFunctions>,
    #[objc("@property MTLLanguageVersion languageVersion", default = MTLLanguageVersion::_3_2)]
    language_version: Property<MTLLanguageVersion>,
    #[objc("@property MTLLibraryType libraryType")]
    library_type: Property<MTLLibraryType>,
    // The rest change no result. `[[invariant]]` is always honoured.
    #[objc("@property BOOL preserveInvariance")]
    preserve_invariance: Property<bool>,
    #[objc("@property MTLLibraryOptimizationLevel optimizationLevel")]
    optimization_level: Property<MTLLibraryOptimizationLevel>,
    #[objc("@property NSUInteger maxTotalThreadsPerThreadgroup")]
    max_threads: Property<usize>,
    #[objc("@property BOOL enableLogging")]
    enable_logging: Property<bool>,
    #[objc("@property (copy) NSString *installName")]
    install_name: Property<Option<String>>,
}

#[objc]
impl CompileOptions {
    #[objc("@property BOOL fastMathEnabled")]
    fn fast_math(&self) -> bool {
        self.math_mode.get() != MTLMathMode::Safe
    }

    #[objc(setter)]
    fn set_fast_math(&self, is_fast: bool) {
        use MTLMathFloatingPointFunctions as Functions;
        self.math_mode.set(if is_fast { MTLMathMode::Fast } else { MTLMathMode::Safe });
        self.math_functions.set(if is_fast { Functions::Fast } else { Functions::Precise });
    }
}

/// The options of a compilation. With nil they are the defaults.
pub(super) fn to_tombac(options: Option<&CompileOptions>) -> Result<tombac::CompileOptions> {
    let options = options.cloned().unwrap_or_default();
    if options.library_type.get() != MTLLibraryType::Executable {
        return Err(Failure::new(DYNAMIC_LIBRARIES));
    }
    let mut raw = tombac::CompileOptions::default();
    let macros = options.macros.get().map_or_else(Vec::new, |pairs| pairs.0);
    raw.defines = macros.into_iter().map(|(name, value)| (name, value.description())).collect();
    // The compiler has one switch for both, so asking for either kind of precision turns it off.
    raw.fast_math =
        options.fast_math() && options.math_functions.get() == MTLMathFloatingPointFunctions::Fast;
    raw.language_version =
        tombac::relaxed::language_version(options.language_version.get().0 as u32);
    Ok(raw)
}
