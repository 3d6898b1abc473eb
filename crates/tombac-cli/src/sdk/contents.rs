//! What is in the SDK.

use std::collections::BTreeMap;
use std::path::Path;

use super::clang::Driver;
use super::environment;
use super::install::Entry;
use crate::failure::Failure;

/// The copy of this command that the tools are links to.
pub const COMMAND: &str = "libexec/tombac";
/// Its path in `include`, where clang doesn't find it unless it is told to.
pub const MODULE_MAP: &str = "tombac/frameworks.modulemap";
pub const RUSTC_WRAPPER: &str = "tombac-rustc";

#[derive(Clone, Copy)]
pub enum Tool {
    Clang(Driver),
    Rustc,
    Xcrun,
    /// `xcrun` with this tool's name as its first argument.
    Metal,
}

/// The programs in `bin`. On a Mac, `gcc` and `g++` are clang too.
pub const TOOLS: [(&str, Tool); 10] = [
    ("clang", Tool::Clang(Driver::C)),
    ("cc", Tool::Clang(Driver::C)),
    ("gcc", Tool::Clang(Driver::C)),
    ("clang++", Tool::Clang(Driver::Cxx)),
    ("c++", Tool::Clang(Driver::Cxx)),
    ("g++", Tool::Clang(Driver::Cxx)),
    (RUSTC_WRAPPER, Tool::Rustc),
    ("xcrun", Tool::Xcrun),
    ("metal", Tool::Metal),
    ("metallib", Tool::Metal),
];

/// The frameworks that can be linked. The last three hold nothing, but programs with a window often
/// name them without using them.
pub const FRAMEWORKS: [&str; 13] = [
    "AppKit",
    "Cocoa",
    "CoreFoundation",
    "CoreGraphics",
    "CoreVideo",
    "Foundation",
    "Metal",
    "MetalKit",
    "MTLCompiler",
    "QuartzCore",
    "CoreServices",
    "IOKit",
    "IOSurface",
];

/// The libraries of a Mac that are no frameworks.
const LIBRARIES: [&str; 3] = ["objc", "System", "dispatch"];

const NATIVE_LIBRARY: Option<&[u8]> = tombac_embed::shared_library!(tombac_native);

macro_rules! files {
    ($($path:literal),* $(,)?) => {
        &[$(($path, include_str!(concat!("../../sdk/", $path)))),*]
    };
}

/// The files of this package's `sdk` folder.
const HAND_WRITTEN: &[(&str, &str)] = files![
    "include/Availability.h",
    "include/TargetConditionals.h",
    "include/mach-o/dyld.h",
    "include/simd/simd.h",
    "include/time.h",
    "include/tombac/prelude.h",
    "include/tombac/simd/classes.h",
    "include/tombac/simd/common.h",
    "include/tombac/simd/geometry.h",
    "include/tombac/simd/make.h",
    "include/tombac/simd/math.h",
    "include/tombac/simd/matrix.h",
    "include/tombac/simd/quaternion.h",
    "include/tombac/simd/types.h",
    "python/sitecustomize.py",
];

/// Headers that only include another: the one that they include, then their own names, which are
/// beside it unless they have a folder. Each class and protocol has such a header without being listed.
const FORWARDERS: &[(&str, &str)] = &[
    ("Availability.h", "AvailabilityMacros AvailabilityVersions os/availability"),
    ("AppKit/AppKit.h", "Cocoa/Cocoa"),
    ("Foundation/Foundation.h", "NSObjCRuntime NSObject NSRange NSGeometry NSPathUtilities"),
    (
        "Metal/Metal.h",
        "MTLDefines MTLTypes MTLPixelFormat MTLDepthStencil MTLRenderPass MTLRenderPipeline \
         MTLComputePass MTLComputePipeline MTLBlitPass MTLSampler MTLCounters",
    ),
    ("QuartzCore/QuartzCore.h", "CABase CoreAnimation"),
    (
        "simd/simd.h",
        "base common conversion geometry logic math matrix matrix_types packed quaternion types \
         vector vector_make vector_types",
    ),
];

/// Every file of the SDK that is in the folder `sdk`, by its path there.
pub fn all(sdk: &Path) -> Result<BTreeMap<String, Entry>, Failure> {
    let library = NATIVE_LIBRARY.ok_or_else(|| {
        let advice = "build it with cargo, for a target that has shared libraries";
        Failure::Input(format!("this tombac was built without its native library: {advice}"))
    })?;
    // Unlike the path that it was started by, this is still the running program after an upgrade.
    let command = Path::new("/proc/self/exe");
    let command = std::fs::read(command).map_err(|error| Failure::file("read", command, error))?;

    let mut files = BTreeMap::from([
        (COMMAND.to_owned(), Entry::Program(command.into())),
        ("lib/libTombac.so".to_owned(), Entry::Program(library.into())),
        ("env".to_owned(), Entry::Text(environment::script(sdk))),
    ]);
    for (name, _) in TOOLS {
        files.insert(format!("bin/{name}"), Entry::Link(format!("../{COMMAND}")));
    }
    for name in FRAMEWORKS.iter().chain(&LIBRARIES) {
        files.insert(format!("lib/lib{name}.so"), Entry::Link("libTombac.so".into()));
    }

    // A header with contents of its own replaces a forwarder of the same name.
    let headers = tombac_native::headers();
    for (name, target) in forwarders(&headers) {
        files.insert(format!("include/{name}.h"), Entry::Text(format!("#include <{target}>\n")));
    }
    for (path, text) in modules(&headers).into_iter().chain(headers) {
        files.insert(format!("include/{path}"), Entry::Text(text));
    }
    for &(path, text) in HAND_WRITTEN {
        files.insert(path.to_owned(), Entry::Text(text.to_owned()));
    }
    Ok(files)
}

/// The name of each forwarder, such as `Metal/MTLDevice`, and the header that it includes.
fn forwarders(headers: &[(String, String)]) -> Vec<(String, String)> {
    let listed = FORWARDERS.iter().map(|&(target, names)| (target, names.split(' ').collect()));
    let frameworks = headers.iter().filter(|(path, _)| framework_of(path).is_some());
    let declared = frameworks.map(|(path, text)| (path.as_str(), classes_and_protocols(text)));
    let mut forwarders = Vec::new();
    for (target, names) in listed.chain(declared) {
        let folder = target.trim_end_matches(|letter| letter != '/');
        for name in names {
            let name = if name.contains('/') { name.to_owned() } else { format!("{folder}{name}") };
            forwarders.push((name, target.to_owned()));
        }
    }
    forwarders
}

/// The framework whose main header this is, as `Metal/Metal.h` is Metal's.
fn framework_of(header: &str) -> Option<&'static str> {
    FRAMEWORKS.into_iter().find(|name| header == format!("{name}/{name}.h"))
}

/// The files that `@import` needs.
///
/// The system's C library has no modules, so its headers become part of any module that includes
/// them. To have each only once, one module holds every framework, and the others only import it.
fn modules(headers: &[(String, String)]) -> Vec<(String, String)> {
    let mut map = "module Tombac [system] {\n  export *\n  header \"../simd/simd.h\"\n".to_owned();
    for (path, _) in headers.iter().filter(|(path, _)| framework_of(path).is_some()) {
        map += &format!("  header \"../{path}\"\n");
    }
    map += "}\n";
    let mut files = Vec::new();
    for name in FRAMEWORKS.iter().chain(&["ObjectiveC", "Dispatch", "Darwin", "simd"]) {
        files.push((format!("tombac/modules/{name}.h"), "#include <simd/simd.h>\n".to_owned()));
        map += &format!("module {name} [system] {{ header \"modules/{name}.h\" export * }}\n");
    }
    files.push((MODULE_MAP.to_owned(), map));
    files
}

/// The names of the classes and protocols that a header defines.
fn classes_and_protocols(header: &str) -> Vec<&str> {
    let definitions = header.lines().filter(|line| !line.ends_with(';')).filter_map(|line| {
        line.strip_prefix("@interface ").or_else(|| line.strip_prefix("@protocol "))
    });
    definitions.filter_map(|rest| rest.split(|it: char| !it.is_alphanumeric()).next()).collect()
}
