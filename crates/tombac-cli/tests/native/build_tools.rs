//! The build files of Mac programs, under `tombac exec`: clang's flags, CMake, cargo and Python.

use std::fs;

use crate::project::{Project, fails, succeeds};

const LIBRARY: &str = r#"
    #import <Foundation/NSString.h>
    @interface Counter : NSObject
    @end
    @implementation Counter
    @end
    int answer(void) { return NSClassFromString(@"Counter") ? 42 : 0; }"#;

#[test]
fn apples_flags_are_understood() {
    let main = "int answer(void); double cos(double); int main(int n, char **v) { return answer() != 42 || cos(n) > 1; }";
    let flags = "-Wl,-framework,Metal -Xlinker -framework -Xlinker Foundation '-Wl,-rpath,@executable_path/lib'";
    let project = Project::with(&[("lib/library.m", LIBRARY), ("main.c", main), ("flags", flags)]);
    succeeds(&mut project.exec(
        "cc -Werror -arch arm64 -isysroot /no/sdk -mmacosx-version-min=13.0 -target arm64-apple-macos13 \
         -dynamiclib lib/library.m -install_name @rpath/libanswer.dylib -o lib/libanswer.dylib \
         -framework Cocoa -weak_framework MetalFX -lobjc -Wl,-dead_strip,--gc-sections",
    ));
    succeeds(&mut project.exec("gcc main.c lib/libanswer.dylib @flags"));
    succeeds(&mut project.command(project.path("a.out")));

    let complaint = fails(&mut project.exec("clang main.c -framework Accelerate"));
    assert!(complaint.contains("Tombac has no framework Accelerate"), "{complaint}");
    assert!(
        fails(&mut project.exec("clang main.c -framework")).contains("`-framework` needs a value")
    );
}

#[test]
fn a_category_can_be_taken_from_an_archive() {
    let category = "#import <Foundation/Foundation.h>
        @implementation NSString (Answer)
        - (int)answer { return 42; }
        @end";
    let main = r#"#import <Foundation/Foundation.h>
        int main(void) { return ![@"" respondsToSelector:@selector(answer)]; }"#;
    let project = Project::with(&[("category.m", category), ("main.m", main)]);
    succeeds(project.exec("sh -c").arg("cc -c category.m main.m && ar rc all.a category.o"));
    for flags in ["-ObjC all.a", "-Wl,-all_load all.a", "-Wl,-force_load,all.a"] {
        succeeds(&mut project.exec(&format!("cc main.o {flags}")));
        succeeds(&mut project.command(project.path("a.out")));
    }
}

#[test]
fn frameworks_can_be_imported_as_modules() {
    let main = r#"
        #include <stdio.h>
        @import MetalKit;
        @import simd;
        #import <Foundation/NSString.h>
        #include <stdlib.h>
        int main(void) { printf("%s %g", @"length".UTF8String, simd_length(simd_make_float2(3, 4))); }"#;
    let project = Project::with(&[("main.m", main)]);
    succeeds(
        &mut project.exec("clang -Werror -fobjc-arc -fmodules -fmodules-cache-path=cache main.m"),
    );
    assert_eq!(succeeds(&mut project.command(project.path("a.out"))), "length 5");
}

#[test]
fn clang_links_only_when_asked() {
    let project = Project::with(&[
        ("types.h", "#import <Foundation/Foundation.h>"),
        ("bare.c", "int f(void) { return 1; }"),
    ]);
    succeeds(&mut project.exec("clang -x objective-c-header types.h -o types.pch"));
    succeeds(&mut project.exec("clang --target=x86_64-none-unknown-elf -ffreestanding -c bare.c"));
    assert!(fails(&mut project.exec("clang -o nothing")).contains("no input files"));
}

#[test]
fn cmake_finds_the_frameworks_and_embeds_data() {
    let lists = "cmake_minimum_required(VERSION 3.16)
        project(program C CXX ASM)
        find_library(METAL Metal REQUIRED)
        add_executable(program main.c library.m embed.s empty.cpp)
        target_link_libraries(program ${METAL} \"-framework Foundation\")";
    let main = "#include <stdio.h>
        extern const char text_start[], text_end[];
        int answer(void);
        int main(void) { printf(\"%.*s %d\", (int)(text_end - text_start), text_start, answer()); }";
    let embed = ".section __DATA,__text_data\n.globl _text_start\n_text_start:\n\
                 .ascii \"_text_start\"\n.globl _text_end\n_text_end:\n";
    let project = Project::with(&[
        ("CMakeLists.txt", lists),
        ("main.c", main),
        ("library.m", LIBRARY),
        ("embed.s", embed),
        ("empty.cpp", ""),
    ]);
    succeeds(&mut project.exec("cmake -B build"));
    // The build folder remembers the SDK.
    succeeds(project.command("sh").args(["-c", "PATH=/bin:$PATH cmake --build build"]));
    assert!(!succeeds(&mut project.exec("cmake --build build")).contains("Building"));
    assert_eq!(succeeds(&mut project.command(project.path("build/program"))), "_text_start 42");
}

#[test]
fn cargo_links_frameworks_and_builds_bindings_as_for_a_mac() {
    let manifest = "[package]\nname = 'program'\nedition = '2024'\n\
                    [dependencies]\nobjc2-own = { path = 'own' }\n[workspace]";
    let bindings = r#"
        #[cfg(not(target_vendor = "apple"))]
        compile_error!("this is only for a Mac");
        #[link(name = "Foundation", kind = "framework")]
        unsafe extern "C" { pub fn objc_getClass(name: *const std::ffi::c_char) -> usize; }"#;
    let main = r#"
        mod words;
        #[link(name = "CoreGraphics",
               kind = "framework")]
        unsafe extern "C" {}
        fn main() {
            assert!(unsafe { objc2_own::objc_getClass(c"NSString".as_ptr()) } != 0 && !cfg!(target_os = "macos"));
            print!("{} {}:{}", words::WORD, file!(), line!());
        }"#;
    let project = Project::with(&[
        ("Cargo.toml", manifest),
        (
            "build.rs",
            r#"fn main() { println!("cargo:rustc-link-lib=framework=Metal\ncargo:rerun-if-changed=build.rs") }"#,
        ),
        ("src/main.rs", main),
        ("src/words.rs", r#"pub const WORD: &str = "first";"#),
        ("own/Cargo.toml", "[package]\nname = 'objc2-own'\nedition = '2024'"),
        ("own/src/lib.rs", bindings),
    ]);
    let program = project.path("target/debug/program");
    let build = || {
        let mut cargo = project.exec("");
        cargo.args([env!("CARGO"), "build", "--offline", "--target-dir=target"]);
        // The user's wrapper still runs, and no clang is needed.
        succeeds(cargo.env("RUSTC_WRAPPER", "env").env("TOMBAC_CLANG", "clang-0"));
        (succeeds(&mut project.command(&program)), program.metadata().unwrap().modified().unwrap())
    };
    let first = build();
    assert_eq!(first.0, "first src/main.rs:8");
    assert_eq!(build(), first);

    // Cargo watches the real files, also the one that was rewritten.
    project.write("src/main.rs", main.replace("words::WORD", "\"second\""));
    assert_eq!(build().0, "second src/main.rs:8");
    assert!(fs::read_to_string(project.path("src/main.rs")).unwrap().contains("\"framework\""));
}

#[test]
fn python_finds_apples_libraries_and_keeps_its_own_start_up() {
    let program = r#"
import builtins, ctypes, ctypes.util, platform
for name in [ctypes.util.find_library("objc"), "/usr/lib/libobjc.A.dylib", "/usr/lib/libSystem.dylib",
             "/System/Library/Frameworks/Metal.framework/Metal"]:
    assert ctypes.CDLL(name).objc_getClass(b"NSString"), name
try:
    ctypes.CDLL("/System/Library/Frameworks/Accelerate.framework/Accelerate")
except OSError:
    print(platform.mac_ver()[0], builtins.mine, ctypes.CDLL(None).abs(-3))
"#;
    let project = Project::with(&[
        ("main.py", program),
        ("site/sitecustomize.py", "import builtins; builtins.mine = 'kept'"),
    ]);
    let mut python = project.exec("python3 main.py");
    assert_eq!(succeeds(python.env("PYTHONPATH", project.path("site"))), "15.0 kept 3\n");
}

#[test]
fn xcrun_knows_the_sdk() {
    let project = Project::with(&[("k.metal", "kernel void k() {}")]);
    assert_eq!(succeeds(&mut project.exec("xcrun --sdk macosx --show-sdk-version")), "15.0\n");
    let script =
        "\"$(xcrun -f metal)\" -c k.metal -o - | xcrun -sdk macosx metallib - -o k.metallib";
    succeeds(project.exec("sh -c").arg(script));
    assert!(project.path("k.metallib").is_file());
    assert!(fails(&mut project.exec("xcrun ibtool")).contains("no tool named `ibtool`"));
}

#[test]
fn the_small_headers_present_a_mac() {
    crate::project::run("sdk/system.m");
}
