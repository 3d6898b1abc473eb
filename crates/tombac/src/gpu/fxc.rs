//! The error for a valid shader that FXC, the older of DirectX 12's compilers, can't compile.

use crate::base::error::Error;

/// wgpu reports the failure as text, in which FXC's own messages follow these words.
const FAILURE: &str = "FXC D3DCompile error";

/// What to tell the user, if `report` is wgpu's account of a failure of FXC.
pub(super) fn refusal(report: &str) -> Option<Error> {
    let (_, messages) = report.split_once(FAILURE)?;
    // Warnings may come first. The place that a message starts with is in HLSL that nobody sees.
    let reason = messages.lines().find_map(|line| line.find("error X").map(|at| line[at..].trim()));
    Some(Error::unsupported(format!(
        "the shader is beyond FXC, the compiler that DirectX 12 uses when there is no DXC ({}); \
         put DXC's dxcompiler.dll beside the program, or use the GPU's Vulkan driver",
        reason.unwrap_or("it gives no reason")
    )))
}

#[cfg(test)]
mod tests {
    use super::refusal;

    #[test]
    fn only_the_first_error_of_fxc_is_quoted() {
        let report = "Internal error: FXC D3DCompile error (0x80004005): k(3,1): warning X3557: loop\n\
                      k(9,5-20): error X3511: unable to unroll loop\nk(9,1): error X3500: more\n";
        assert!(
            refusal(report).unwrap().message().contains("(error X3511: unable to unroll loop);")
        );
        assert!(refusal("Internal error: DXC compile error: k:9:5: error: more").is_none());
    }
}
