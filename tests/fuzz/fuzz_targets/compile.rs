//! Any bytes must get through analysis, lowering and the passes without a panic, a hang or an
//! internal error. The `.metal` files of the tests make good seeds.

#![no_main]

use tombac_msl::{
    ConstantValues, Diagnostics, Library, NoIncludes, Options, ShaderOptions, Source,
};

fn compile(bytes: &[u8]) -> Result<(), Diagnostics> {
    let library = Library::new(&[Source::new("a.metal", bytes)], &Options::default(), &NoIncludes)?;
    let mut constants = ConstantValues::default();
    constants.default_to_zero = true;
    library.functions().iter().try_for_each(|function| {
        let entry = library.entry_point(&function.name, &constants)?;
        entry.compile(&ShaderOptions::default())?.wgsl().map(drop)
    })
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for error in compile(bytes).err().into_iter().flatten() {
        assert!(!error.message.starts_with("internal compiler error"), "{}", error.rendered);
    }
});
