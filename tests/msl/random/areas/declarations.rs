//! Declarators, the types of expressions, and the lookup of names.

use super::{ARITHMETIC, define_type_codes, input};
use crate::random::dice::Dice;
use crate::random::program::Program;

const VARIABLES: &str = "\
enum Plain { plain }; enum Narrow : uchar { narrow }; enum Large { large = 0x80000000 };
int i = 1, row[3] = {}; const short fixed = 2; thread int& alias = i; const thread int* pointer = &i;
struct { char c; const uint u; mutable long m; } record = {}; const auto frozen = record;";

const OPERANDS: [&str; 30] = [
    "i",
    "fixed",
    "alias",
    "row",
    "pointer",
    "row[1]",
    "record.c",
    "record.u",
    "frozen.c",
    "frozen.m",
    "plain",
    "narrow",
    "large",
    "true",
    "'a'",
    "'\\xff'",
    "1",
    "1u",
    "1l",
    "1ul",
    "2147483647",
    "2147483648",
    "0x80000000",
    "0x100000000",
    "0xffffffffffffffff",
    "037777777777",
    "0b1'0",
    "1.0f",
    "sizeof(i)",
    "nullptr",
];

/// Statements that declare `$` with the value `@`. Many look like expressions.
const DECLARATORS: [&str; 14] = [
    "T($)(@);",
    "T($) = @;",
    "T(($)){T(@)};",
    "T (a$), ($) = @;",
    "T a$ = @; T($)(a$);",
    "T a$(@); thread T (&$)(a$);",
    "T(a$)[2] = {1, T(@)}; T $ = a$[1];",
    "T a$[2][3] = {{}, {T(@)}}; thread T (*b$)[3] = a$; auto $ = b$[1][0];",
    "T a$[] = {1, T(@)}; thread T (&b$)[2] = a$; auto [c$, $] = b$;",
    "T $ = 0; T($) + 1; $ = @;",
    "typedef T (a$)[2]; a$ b$ = {T(@)}; decltype(auto) $ = (b$[0]);",
    "struct { T a; } a${T(@)}; const auto& [$] = a$;",
    "const auto $((T(@)));",
    "T const volatile $ = @;",
];

const STRINGS: [&str; 7] = [
    r#""""#,
    r#""abc""#,
    r#""a\0b""#,
    r#""\x41\101\n""#,
    r#""a" "bc""#,
    r#"R"(a\n)""#,
    r#""\xff""#,
];

pub fn generate(dice: &Dice, program: &mut Program) {
    define_type_codes(program);
    program.run(VARIABLES);
    for _ in 0..10 {
        let expression = expression(dice, dice.roll(..3));
        program.try_run(match dice.roll(..4) {
            0 => {
                let declarator =
                    dice.pick(&["auto", "thread auto&&", "const thread auto&", "decltype(auto)"]);
                format!("{{ {declarator} v = {expression}; SHOW(Code<decltype(v)>::value); }}")
            }
            _ => format!("SHOW(Code<decltype({expression})>::value);"),
        });
    }
    for _ in 0..2 {
        let declaration = dice.pick(&DECLARATORS).replace('$', "v").replace('@', &input(dice));
        let ty = dice.pick(&ARITHMETIC[..8]);
        program.try_run(format!("{{ using T = {ty}; {declaration} SHOW(v); SHOW(sizeof(v)); }}"));
    }
    program.run(format!("SHOW(sizeof({0})); SHOW({0}[sizeof({0}) / 2]);", dice.pick(&STRINGS)));
    namespaces(dice, program);
}

/// Only its type is shown. It divides by nothing and follows no pointer, as it may be evaluated.
fn expression(dice: &Dice, depth: usize) -> String {
    if depth == 0 {
        return match dice.one_in(4) {
            true => format!("({})1", dice.pick(&ARITHMETIC)),
            false => dice.pick(&OPERANDS).to_owned(),
        };
    }
    let (a, b) = (expression(dice, depth - 1), expression(dice, 0));
    match dice.roll(..10) {
        0 => format!("({a})"),
        1 | 2 => format!("({} {a})", dice.pick(&["+", "-", "~", "!", "&"])),
        3..=5 => format!("(x0 & 1 ? {a} : {b})"),
        6 => format!("({a} << 1)"),
        _ => format!("({a} {} {b})", dice.pick(&["+", "-", "*", "&", "<", "&&", ","])),
    }
}

/// Functions and constants with the same names in several namespaces, some of which see each other.
fn namespaces(dice: &Dice, program: &mut Program) {
    const NAMESPACES: [&str; 4] = ["one", "one::inner", "two", "three"];
    const PARAMETERS: [&str; 5] = ["int", "long", "one::Key", "two::Key", "Wrap<two::Key>"];
    program.define("namespace one { struct Key {}; namespace inner {} } namespace two { struct Key : one::Key {}; }");
    program
        .define("namespace three { inline namespace latest {} } template <class> struct Wrap {};");
    let using = |names: &[&str]| match dice.roll(..4) {
        0 => format!("using {}::{};", dice.pick(&NAMESPACES), dice.pick(names)),
        _ => format!("using namespace {};", dice.pick(&NAMESPACES)),
    };
    // No namespace declares `found` twice: clang overlooks that where the name is ambiguous anyway.
    program.define(dice.maybe(2, "enum { found = 20 };"));
    for (mark, namespace) in dice.several(1..4, &NAMESPACES).into_iter().enumerate() {
        program.define(format!("namespace {namespace} {{ enum {{ found = 3{mark} }}; }}"));
    }
    for mark in 1..10 {
        let declaration = match dice.roll(..3) {
            0 => using(&["find"]),
            _ => format!("int find({}) {{ return {mark}; }}", dice.pick(&PARAMETERS)),
        };
        program.try_define(match dice.roll(..6) {
            0 => declaration,
            1 => format!("namespace three::latest {{ {declaration} }}"),
            _ => format!("namespace {} {{ {declaration} }}", dice.pick(&NAMESPACES)),
        });
    }
    for probe in 0..6 {
        let qualifier =
            if dice.one_in(3) { format!("{}::", dice.pick(&NAMESPACES)) } else { String::new() };
        let value = match dice.one_in(3) {
            true => format!("{qualifier}found"),
            false => format!("{qualifier}find({}())", dice.pick(&PARAMETERS)),
        };
        let (scope, using) = (
            dice.pick(&NAMESPACES),
            if dice.one_in(2) { using(&["find", "found"]) } else { String::new() },
        );
        program.try_define(format!(
            "namespace {scope} {{ int probe{probe}() {{ {using} return {value}; }} }}"
        ));
        program.try_run(format!("SHOW({scope}::probe{probe}());"));
    }
}
