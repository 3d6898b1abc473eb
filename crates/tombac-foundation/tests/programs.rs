//! Compiles each Objective-C program in `programs/` with clang, unoptimised and optimised, and runs
//! it on this crate's shared library.
//!
//! `TOMBAC_OBJC_RUNNER` is a command to run each program under, such as valgrind or qemu. To test
//! another processor, `TOMBAC_OBJC_LIBRARY` names its library and `TOMBAC_OBJC_FLAGS` has clang's.

#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

/// The folder with the headers and the programs. Runs with other settings don't share it.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let runner = words("TOMBAC_OBJC_RUNNER").into_iter().next().unwrap_or_default();
    let folder =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("objc{}", runner.replace('/', "-")));
    for (path, text) in tombac_foundation::headers() {
        let path = folder.join("include").join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        // A test in another process may be reading the header.
        let temporary = path.with_added_extension(std::process::id().to_string());
        fs::write(&temporary, text).unwrap();
        fs::rename(temporary, path).unwrap();
    }
    folder
});

fn words(variable: &str) -> Vec<String> {
    std::env::var(variable).unwrap_or_default().split_whitespace().map(String::from).collect()
}

fn library() -> PathBuf {
    let built = std::env::current_exe()
        .unwrap()
        .ancestors()
        .nth(2)
        .unwrap()
        .join("examples/libfoundation.so");
    let library = std::env::var_os("TOMBAC_OBJC_LIBRARY").map_or(built, PathBuf::from);
    assert!(library.exists(), "build {library:?} with `cargo build --example foundation`");
    library
}

fn clang() -> Command {
    let names = ["clang".into()].into_iter().chain((14..=30).rev().map(|it| format!("clang-{it}")));
    let paths = std::env::var_os("PATH").unwrap_or_default();
    let mut found =
        names.filter(|name| std::env::split_paths(&paths).any(|it| it.join(name).exists()));
    Command::new(found.next().expect("these tests need clang, which `cargo xtask setup` installs"))
}

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs").join(name)
}

fn compile(source: &Path, flags: &[&str]) -> PathBuf {
    let program =
        FOLDER.join(format!("{}{}", source.file_name().unwrap().display(), flags.concat()));
    let mut clang = clang();
    clang.args(["-fblocks", "-fobjc-runtime=macosx-10.15", "-Wno-elaborated-enum-base"]);
    clang.args([
        "-g",
        "-gdwarf-4",
        "-Wall",
        "-Werror",
        "-Qunused-arguments",
        "-include",
        "tombac/image.h",
    ]);
    clang.args(words("TOMBAC_OBJC_FLAGS")).arg("-isystem").arg(FOLDER.join("include"));
    let output =
        clang.arg(source).arg(library()).args(flags).arg("-o").arg(&program).output().unwrap();
    assert!(output.status.success(), "{}", report(&output));
    program
}

fn run(program: &Path, arguments: &[&Path]) -> Output {
    let mut command = Command::new("timeout");
    command
        .arg("300")
        .args(words("TOMBAC_OBJC_RUNNER"))
        .arg(program)
        .args(arguments)
        .output()
        .unwrap()
}

fn report(output: &Output) -> String {
    let [out, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    format!("{}\n{out}{errors}", output.status)
}

/// A program passes if it ends well, and says that it has made some checks.
fn expect_to_pass(output: &Output) {
    assert!(
        output.status.success() && output.stdout.ends_with(b"checks passed\n"),
        "{}",
        report(output)
    );
}

macro_rules! programs {
    ($($test:ident: $file:literal $($flag:literal)*;)*) => {$(
        #[test]
        fn $test() {
            for level in ["-O0", "-O2"] {
                expect_to_pass(&run(&compile(&source($file), &[level, $($flag),*]), &[]));
            }
        }
    )*};
}

programs! {
    messages: "messages.m" "-fobjc-arc";
    classes: "classes.m" "-fobjc-arc";
    automatic_counting: "arc.m" "-fobjc-arc";
    manual_counting: "manual.m";
    exceptions: "exceptions.m" "-fobjc-arc" "-fobjc-arc-exceptions";
    with_cpp: "cpp.mm" "-fobjc-arc" "-lstdc++";
    threads: "threads.m" "-fobjc-arc";
    strings: "strings.m" "-fobjc-arc";
    collections: "collections.m" "-fobjc-arc";
    files: "files.m" "-fobjc-arc";
    dispatch: "dispatch.m" "-fobjc-arc";
    plain_c: "plain.c";
}

#[test]
fn a_library_that_is_opened_later_adds_classes_and_categories() {
    let plugin = compile(&source("plugin.m"), &["-fobjc-arc", "-shared", "-fPIC", "-DPLUGIN"]);
    // A program that is not position-independent has copies of the library's variables.
    let program = compile(&source("plugin.m"), &["-fobjc-arc", "-rdynamic", "-fno-pic", "-no-pie"]);
    expect_to_pass(&run(&program, &[&plugin]));
}

#[test]
fn every_declaration_has_the_types_of_its_rust_function() {
    let check = |name: &str, text: &str| {
        fs::write(FOLDER.join(name), text).unwrap();
        run(&compile(&FOLDER.join(name), &["-fobjc-arc"]), &[])
    };
    let text = tombac_foundation::type_check();
    // The Rust types here are this processor's, and `BOOL` and `char` differ on the other.
    if words("TOMBAC_OBJC_FLAGS").is_empty() {
        let output = check("types.m", &text);
        assert!(output.status.success(), "{}", report(&output));
    }
    let wrong = text.replace("\n- (unichar)characterAtIndex:", "\n- (int)characterAtIndex:");
    let output = check("wrong_types.m", &wrong);
    assert!(!output.status.success() && report(&output).contains("characterAtIndex:"));
}

#[test]
#[ignore = "it needs an optimised library: run `cargo xtask objc speed`"]
fn a_message_takes_under_five_nanoseconds() {
    let output = run(&compile(&source("speed.m"), &["-O2"]), &[]);
    println!("{}", String::from_utf8_lossy(&output.stdout));
    expect_to_pass(&output);
}

#[test]
fn an_exception_is_printed_where_no_objective_c_can_catch_it() {
    let output = run(&compile(&source("plain.c"), &[]), &[Path::new("missing")]);
    let message = "throwing NSInvalidArgumentException: -[NSString missing]: unrecognized selector";
    assert!(!output.status.success() && report(&output).contains(message), "{}", report(&output));
}

#[test]
fn a_mistake_aborts_with_its_cause() {
    let program = compile(&source("mistakes.m"), &["-fobjc-arc"]);
    let mistakes = [
        ("selector", "-[NSObject length]: unrecognized selector sent to instance"),
        ("refused", "-[NSObject valueForKey:] is not supported: Tombac has no key-value coding"),
        (
            "index",
            "uncaught exception: NSRangeException: -[NSArray objectAtIndex:]: index 2 is beyond",
        ),
        ("class", "stringByAppendingString:]: `string` is a NSNumber, not a NSString"),
        ("assertion", "uncaught exception: NSInternalInconsistencyException: 3 is too many"),
        ("queue", "uncaught exception: Oops: on a queue"),
        ("sync", "dispatch_sync: deadlock: this thread is running the queue \"work\""),
        ("lock", "-[NSLock lock]: deadlock"),
        ("format", "the conversion %n is not supported"),
    ];
    for (mistake, message) in mistakes {
        let output = run(&program, &[Path::new(mistake)]);
        let is_aborted = output.status.signal() == Some(6) || output.status.code() == Some(134);
        assert!(is_aborted && report(&output).contains(message), "{mistake}: {}", report(&output));
    }
}
