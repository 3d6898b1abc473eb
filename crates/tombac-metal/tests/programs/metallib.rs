//! Sources in place of Apple's compiled libraries.

use std::fs;
use std::path::PathBuf;

use crate::fixture::{complaints, device};

/// A new folder in the package that [`complaints`] gives a program.
fn folder(name: &str) -> PathBuf {
    let folder = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap()).join(name);
    fs::create_dir(&folder).unwrap();
    folder
}

/// As much of a `.metallib` as names its functions.
fn metallib(functions: &[&str]) -> Vec<u8> {
    let count = (functions.len() as u32).to_le_bytes();
    let mut data = [&b"MTLB"[..], &[0; 20], &32_u64.to_le_bytes(), &count].concat();
    for name in functions {
        let length = (name.len() as u16 + 1).to_le_bytes();
        let tags = [&b"TYPE\x01\0\x02NAME"[..], &length, name.as_bytes(), b"\0ENDT"].concat();
        data.extend((tags.len() as u32 + 4).to_le_bytes());
        data.extend(tags);
    }
    data
}

#[test]
fn a_metallib_is_replaced_by_the_source_beside_it() {
    let told = complaints(|| {
        let binary = folder("src").join("shaders.metallib");
        fs::write(&binary, b"MTLB\x01\x80").unwrap();
        let error = device().new_library_with_file(&binary).unwrap_err();
        assert!(
            error.contains("put the source at") && error.contains("tombac compile -o"),
            "{error}"
        );
        assert!(
            device().new_library_with_data(b"MTLB\x01\x80").unwrap_err().contains(".metal source")
        );

        fs::write(binary.with_extension("metal"), "kernel void beside() {}").unwrap();
        assert_eq!(device().new_library_with_file(&binary).unwrap().function_names(), ["beside"]);
        let embedded = device().new_library_with_data(b"MTLB\x01\x80");
        assert_eq!(embedded.unwrap().function_names(), ["beside"]);
        let another = device().new_library_with_data(b"MTLB\x01\x81");
        assert!(another.unwrap_err().contains("tombac compile -o"));
    });
    let notes = told.iter().filter(|line| line.contains("shaders.metal in place of"));
    assert_eq!(notes.count(), 2, "{told:?}");
}

#[test]
fn sources_elsewhere_must_define_exactly_its_functions() {
    let told = complaints(|| {
        let (sources, binary) = (folder("shaders"), folder("build").join("default.metallib"));
        for (file, text) in [
            ("a.metal", "kernel void sum () {}"),
            ("b.metal", "kernel void scan() {} kernel void sort() {}"),
            ("unrelated.metal", "kernel void prefix_sum() { broken }"),
        ] {
            fs::write(sources.join(file), text).unwrap();
        }
        let data = metallib(&["scan", "sort", "sum"]);
        fs::write(&binary, &data).unwrap();
        let device = device();
        for library in [device.new_library_with_file(&binary), device.new_library_with_data(&data)]
        {
            let mut names = library.unwrap().function_names();
            names.sort();
            assert_eq!(names, ["scan", "sort", "sum"]);
        }

        let failure = |data: &[u8]| device.new_library_with_data(data).unwrap_err();
        for other in [&["scan"][..], &["sum", "missing"], &[]] {
            assert!(failure(&metallib(other)).contains("tombac compile -o"), "{other:?}");
        }
        assert!(failure(&metallib(&["prefix_sum"])).contains("unrelated.metal:1"));
        for length in 4..data.len() {
            assert!(failure(&data[..length]).contains("tombac compile -o"), "{length}");
        }
    });
    let is_note =
        |line: &String| line.contains("a.metal, ") && line.contains("b.metal in place of");
    assert!(told.len() == 2 && told.iter().all(is_note), "{told:?}");
}

#[test]
#[cfg(unix)]
fn a_program_that_has_left_its_package_finds_its_sources_or_says_where_it_looked() {
    use std::process::Command;

    const NAME: &str = "TOMBAC_METAL_TEST_SHIPPED";
    if std::env::var_os(NAME).is_some() {
        let library = device().new_library_with_data(&metallib(&["shipped"]));
        return println!("{:?}", library.map(|library| library.function_names()));
    }
    let [home, current, named] = [(); 3].map(|()| tempfile::tempdir().unwrap());
    let program = home.path().join("program");
    // Copied by another process, since one that this one starts meanwhile would hold it open.
    let copied = Command::new("cp").arg(std::env::current_exe().unwrap()).arg(&program).status();
    assert!(copied.unwrap().success());
    let run = || {
        let mut test = Command::new(&program);
        test.args(["--exact", std::thread::current().name().unwrap(), "--nocapture"]);
        test.env(NAME, "1").env("TOMBAC_SHADER_PATH", named.path());
        test.env_remove("CARGO_MANIFEST_DIR").current_dir(&current);
        String::from_utf8(test.output().unwrap().stdout).unwrap()
    };
    let failure = run();
    for folder in [home.path(), current.path(), named.path()] {
        assert!(failure.contains(folder.file_name().unwrap().to_str().unwrap()), "{failure}");
        let source = folder.join("shaders/kernels.metal");
        fs::create_dir(source.parent().unwrap()).unwrap();
        fs::write(&source, "kernel void shipped() {}").unwrap();
        assert!(run().contains("Ok([\"shipped\"])"), "{}", folder.display());
        fs::remove_file(source).unwrap();
    }
}
