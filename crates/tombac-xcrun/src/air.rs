//! What takes the place of an `.air` file: preprocessed source, after a comment that says whether
//! it allows fast math. It is checked when it is linked.

use tombac_msl::{Options, Source};

use crate::Result;

const FAST: &[u8] = b"// tombac-xcrun: fast math\n";
const SAFE: &[u8] = b"// tombac-xcrun: safe math\n";
/// How Apple's own files start: LLVM's bitcode in its wrapper and bare, and a library.
const APPLE_MAGICS: [&[u8]; 3] = [b"\xde\xc0\x17\x0b", b"BC\xc0\xde", b"MTLB"];

pub fn wrap(preprocessed: &str, options: &Options) -> Vec<u8> {
    [if options.fast_math { FAST } else { SAFE }, preprocessed.as_bytes()].concat()
}

/// Turns fast math off if `input` was compiled without it, since a library has one setting.
pub fn restrict(options: &mut Options, input: &Source) -> Result {
    let name = input.path.display();
    if APPLE_MAGICS.iter().any(|magic| input.bytes.starts_with(magic)) {
        return Err(format!("Apple's compiler made {name}; compile it again").into());
    }
    // A pipe is empty when the compiler before it failed, and the shell only sees our status.
    if input.bytes.is_empty() && input.path.extension().is_none_or(|it| it != "metal") {
        return Err(format!("{name} is empty").into());
    }
    options.fast_math &= !input.bytes.starts_with(SAFE);
    Ok(())
}
