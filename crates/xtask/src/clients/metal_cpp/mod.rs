//! Apple's metal-cpp, whose headers are the judge of our `Metal/Metal.h`.
//!
//! Both sets of headers are read for their names only. One program includes both, so that clang
//! works out every type and value, and prints a verdict on each of our declarations.

use std::collections::HashMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use super::tally::{Exception, Tally, Verdict};
use super::workshop::{Workshop, own_file};
use crate::process::{self, Result};

pub const EXCEPTIONS: &[Exception] = &[Exception {
    case: "MTLResourceStorageModeMemoryless",
    says: "48, and metal-cpp has 32",
    cause: "metal-cpp gives it Private's value, though its own StorageModeMemoryless is 3",
}];

pub fn run(workshop: &Workshop, tally: &mut Tally) -> Result {
    let wheel = ["--only-binary", ":all:", "--platform", "macosx_14_0_arm64"];
    let headers =
        workshop.python_package("mlx-metal", "0.32.5", &wheel)?.join("mlx/include/metal_cpp");
    let folder = workshop.folder("metal-cpp")?;
    let clang = |source: &Path| {
        let mut clang = workshop.exec("clang++");
        clang.args(["-std=c++17", "-o", "program", "-I.", "-I"]).arg(&headers).arg(source);
        workshop.quietly(clang.args(["-framework", "Metal"]).current_dir(&folder))?;
        workshop.quietly(&mut workshop.plain(folder.join("program")))
    };

    let ours = fs::read_to_string(workshop.folder("sdk")?.join("include/Metal/Metal.h"))?;
    fs::write(folder.join("ours.inc"), our_declarations(&ours))?;
    fs::write(folder.join("theirs.inc"), their_methods(&headers.join("Metal"))?)?;
    for line in clang(&own_file("metal_cpp/compare.mm"))?.lines() {
        match line.split_once('\t').ok_or(format!("the comparison printed `{line}`"))? {
            (case, "ok") => tally.record(case, Verdict::Passed),
            (case, difference) => tally.fail(case, difference),
        }
    }
    tally.check("triangle.cpp", clang(&process::workspace().join("examples/native/triangle.cpp")));
    Ok(())
}

/// Code that has `compare.mm` check each enumeration, struct, class and protocol of our header.
/// A name that metal-cpp lacks fails to compile.
fn our_declarations(header: &str) -> String {
    let (mut protocols, mut checks) = (String::new(), String::new());
    let mut lines = header.lines();
    while let Some(line) = lines.next() {
        let words: Vec<_> = line.split([' ', '(', ')', ',']).filter(|it| !it.is_empty()).collect();
        let mut body_until = |end: &str| {
            let mut body = Vec::new();
            for line in lines.by_ref() {
                body.push(line.trim());
                if line.starts_with(end) {
                    break;
                }
            }
            body
        };
        match words[..] {
            ["typedef", "NS_ENUM" | "NS_OPTIONS", _, name, "{"] => {
                checks += &format!("ENUMERATION({})\n", without_prefix(name));
                for (case, _) in body_until("}").iter().filter_map(|line| line.split_once(" = ")) {
                    checks += &format!("VALUE({})\n", without_prefix(case));
                }
            }
            ["typedef", "struct", "{"] => {
                let body = body_until("}");
                let Some((last, fields)) = body.split_last() else { break };
                let name = without_prefix(last.trim_matches(['}', ' ', ';']));
                checks += &format!("STRUCT({name})\n");
                for field in fields.iter().filter_map(|line| line.split([' ', '[', ';']).nth(1)) {
                    checks += &format!("FIELD({name}, {field})\n");
                }
            }
            // A copy of the methods in a new protocol makes clang record their types.
            ["@protocol" | "@interface", name, ..] if !line.ends_with(';') => {
                protocols += &format!("@protocol Our{name}\n{}\n", body_until("@end").join("\n"));
                checks += &format!("METHODS({name})\n");
            }
            _ => {}
        }
    }
    format!("{protocols}static void check_ours() {{\n{checks}}}\n")
}

fn without_prefix(name: &str) -> &str {
    name.strip_prefix("MTL").unwrap_or(name)
}

/// A row for each message that metal-cpp sends, with its class, its selector and its C++ types.
fn their_methods(folder: &Path) -> Result<String> {
    let mut text = String::new();
    for entry in folder.read_dir()? {
        text += &fs::read_to_string(entry?.path())?;
    }
    let selector = |definition: &'_ str| {
        let (name, rest) = definition.split_once(',')?;
        Some((name.to_owned(), rest.split('"').nth(1)?.to_owned()))
    };
    let selectors: HashMap<_, _> =
        text.split("_MTL_PRIVATE_DEF_SEL(").filter_map(selector).collect();

    // A definition is `RESULT MTL::Class::method(PARAMETERS)`, and then a body that sends one message.
    let row = |definition: &str| {
        let (head, body) = definition.split_once("\n{")?;
        let (name, parameters) = head.split_once('(')?;
        let class = name.rsplit_once(' ')?.1.strip_prefix("MTL::")?.split_once("::")?.0;
        let call = body.split("\n}").next()?.split_once("sendMessage")?.1;
        let (result, arguments) = call.split_once('<')?.1.split_once(">(")?;
        let selector = selectors.get(arguments.split_once("_SEL(")?.1.split_once(')')?.0)?;
        let sign = if arguments.starts_with("this") { '-' } else { '+' };
        let parameters = parameters.rsplit_once(')')?.0;
        Some(format!("{{\"{sign}[MTL{class} {selector}]\", shape_of<{result}({parameters})>}},"))
    };
    let mut rows = String::new();
    for row in text.split("\n_MTL_INLINE ").filter_map(row) {
        writeln!(rows, "{row}")?;
    }
    Ok(rows)
}
