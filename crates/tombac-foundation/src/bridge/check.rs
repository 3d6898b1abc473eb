//! Has clang confirm that each declaration's types are those of its Rust function.
//!
//! Only a C compiler knows what a declaration's types are. So each method is declared in a protocol
//! of its own and each function as a block, and a program compares the encodings that clang records
//! for those with the ones that the Rust types give.

use std::collections::BTreeSet;
use std::ffi::{CStr, c_char, c_int};

use super::description::{Item, Member, Visibility};
use super::header::items_by_header;
use crate::runtime::encoding::{self, Encoding, QUALIFIERS};

/// An Objective-C program that prints each declaration whose Rust function has other types, and
/// fails if there is one. It needs the headers, ARC and the library.
pub fn type_check() -> String {
    let (mut imports, mut protocols, mut checks) = (String::new(), String::new(), String::new());
    let mut seen = BTreeSet::new();
    for (path, items) in items_by_header() {
        imports += &format!("#import <{path}>\n");
        for item in items {
            let (owner, members) = match item {
                Item::Members { class, members } => (class().declaration, *members),
                Item::Protocol { declaration, members, .. } => (*declaration, *members),
                Item::Function(function) => ("", std::slice::from_ref(function)),
                _ => continue,
            };
            for member in members {
                let Member { declaration, selector, is_class_method, .. } = member;
                if !seen.insert((owner, selector, is_class_method)) && !owner.is_empty() {
                    checks += &format!("#error {selector:?} is described twice in {owner}\n");
                }
                let clangs = match item {
                    _ if member.types.is_empty() => continue,
                    // A hidden function may have types that no header declares.
                    Item::Function(_) if member.visibility == Visibility::Hidden => continue,
                    Item::Function(_) => block_signature(member),
                    _ => {
                        let name = format!("Check{}", protocols.len());
                        protocols += &format!("@protocol {name}\n{declaration};\n@end\n");
                        format!(
                            "protocol_getMethodDescription(@protocol({name}), \
                             sel_registerName({selector:?}), YES, {}).types",
                            !is_class_method
                        )
                    }
                };
                let (ours, place) =
                    (Encoding::of_method(member.types), format!("{owner} {declaration}"));
                checks += &format!(
                    "    failed |= tombac_compare_types({place:?}, {ours:?}, {clangs});\n"
                );
            }
        }
    }
    format!(
        "{imports}#import <objc/runtime.h>\n#import <Block.h>\n\
         #pragma clang diagnostic ignored \"-Weverything\"\n\
         typedef id ObjectType, KeyType;\n\
         int tombac_compare_types(const char *, const char *, const char *);\n\
         {protocols}int main(void) {{\n    int failed = 0;\n{checks}    return failed;\n}}\n"
    )
}

/// The expression for the signature of a block that has a function's result and parameters.
fn block_signature(function: &Member) -> String {
    let name = format!("{}(", function.selector.to_string_lossy());
    let (result, rest) = function.declaration.split_once(&name).unwrap_or_default();
    let mut depth = 1;
    let end = rest.find(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    });
    let parameters = &rest[..end.unwrap_or_default()];
    format!("_Block_signature((__bridge void *)^{result}({parameters}) {{ abort(); }})")
}

/// The result and the declared parameters, without what makes no difference to a call.
fn essentials(types: &CStr, is_block: bool, implicit: usize) -> Vec<String> {
    let simplify = |part: &[u8]| {
        let start = part.iter().take_while(|byte| QUALIFIERS.contains(byte)).count();
        match &*String::from_utf8_lossy(&part[start..]) {
            // C functions have `bool` where methods have `BOOL`, and may take any pointer as `void *`.
            "B" if is_block => "c".into(),
            text if is_block && text.starts_with(['^', '*']) => "^".into(),
            // Versions of clang differ over `BOOL *`.
            "^c" => "*".into(),
            text if text.starts_with("@\"") => "@".into(),
            text => text.replace("^r", "^"),
        }
    };
    let text = without_block_details(types.to_bytes());
    let parts = encoding::split(&text).enumerate();
    parts.filter(|(index, _)| !(1..=implicit).contains(index)).map(|(_, it)| simplify(it)).collect()
}

/// Removes the `<...>` in which a block's signature spells out protocols and inner blocks.
fn without_block_details(types: &[u8]) -> Vec<u8> {
    let mut depth = 0;
    let is_outside = |byte: &u8| {
        let was_inside = depth > 0;
        depth += i32::from(*byte == b'<') - i32::from(*byte == b'>');
        !was_inside && depth == 0
    };
    types.iter().copied().filter(is_outside).collect()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tombac_compare_types(
    place: *const c_char,
    ours: *const c_char,
    clangs: *const c_char,
) -> c_int {
    let text = |text: *const c_char| {
        // SAFETY: the program passes C strings, or null if clang read another selector than we did.
        if text.is_null() { c"" } else { unsafe { CStr::from_ptr(text) } }
    };
    let is_block = encoding::split(text(clangs).to_bytes()).nth(1) == Some(b"@?");
    let ours = essentials(text(ours), is_block, 2);
    let clangs = essentials(text(clangs), is_block, if is_block { 1 } else { 2 });
    if ours != clangs {
        println!("{}\n  declared: {clangs:?}\n  in Rust:  {ours:?}", text(place).to_string_lossy());
    }
    (ours != clangs).into()
}
