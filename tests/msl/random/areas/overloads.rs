//! Overload resolution: random candidates, called with random arguments.
//!
//! A call shows which candidate it reached. One that is made under SFINAE also shows that there was
//! none, or no best one.

use super::{ARITHMETIC, list};
use crate::random::dice::Dice;
use crate::random::program::Program;

const DEFINITIONS: &str = "\
enum Plain { plain = 1 };
enum Narrow : uchar { narrow = 2 };
enum Wide : long { wide = 3 };
enum class Scoped { one = 1 };
struct Base { int v = 1; };
struct Middle : Base {};
struct Derived : Middle {};
struct FromInt { FromInt(int) {} };
struct FromBase { FromBase(const thread Base&) {} explicit FromBase(float) {} };
struct ToShort { operator short() const { return 4; } explicit operator bool() const { return true; } };
struct ToBoth { operator int() const { return 5; } operator float() { return 6; } };
struct ToMiddle { Middle m; operator thread Middle&() { return m; } };
struct Two { int a, b; };
template <class F> auto attempt(F f, int) -> decltype(f(0)) { return f(0); }
template <class F> int attempt(F, long) { return 99; }";

const VARIABLES: &str = "\
int i = 1, row[2] = {}; const int fixed = 2; volatile int changing = 3; short s = 4; float f = 5;
Base base; Middle middle; Derived derived; const Derived frozen; ToBoth both; ToMiddle to_middle;
thread int* pointer = &i; struct { uint small : 3; uint full : 32; } bits = {};";

/// Parameters, and arguments that many of them accept. `T` is a template parameter.
struct Family {
    parameters: &'static [&'static str],
    arguments: &'static [&'static str],
}

/// No argument is a `half`. Whether MSL ranks its way to `float` as a promotion is not something
/// that clang's `_Float16` can tell.
const FAMILIES: [Family; 7] = [
    Family {
        parameters: &ARITHMETIC,
        arguments: &[
            "true",
            "'a'",
            "(signed char)1",
            "uchar(1)",
            "s",
            "ushort(1)",
            "i",
            "1u",
            "1l",
            "1ul",
            "f",
            "plain",
            "narrow",
            "wide",
            "bits.small",
            "bits.full",
            "+s",
            "ToShort()",
            "both",
        ],
    },
    Family {
        parameters: &[
            "int", "uint", "uchar", "long", "bool", "Plain", "Narrow", "Scoped", "FromInt", "T",
        ],
        arguments: &[
            "plain",
            "narrow",
            "wide",
            "Scoped::one",
            "+narrow",
            "s",
            "i",
            "ToShort()",
            "ToBoth()",
        ],
    },
    Family {
        parameters: &[
            "thread int&",
            "const thread int&",
            "thread int&&",
            "const thread int&&",
            "const volatile thread int&",
            "long",
            "const thread long&",
            "thread long&&",
            "thread T&",
            "const thread T&",
            "thread T&&",
            "const thread T&&",
            "T",
        ],
        arguments: &[
            "i",
            "fixed",
            "changing",
            "1",
            "i + 1",
            "s",
            "static_cast<thread int&&>(i)",
            "static_cast<const thread int&&>(fixed)",
            "row[1]",
            "frozen.v",
            "Base().v",
            "(true ? i : fixed)",
            "ToBoth()",
        ],
    },
    Family {
        parameters: &[
            "thread int*",
            "const thread int*",
            "const volatile thread int*",
            "thread void*",
            "const thread void*",
            "bool",
            "long",
            "decltype(nullptr)",
            "Row<int>",
            "Row<const int>",
            "thread int* const thread&",
            "thread T*",
            "const thread T*",
            "T",
            "const thread T&",
            "Row<T>",
        ],
        arguments: &[
            "&i",
            "&fixed",
            "&changing",
            "&s",
            "row",
            "pointer",
            "nullptr",
            "0",
            "(thread void*)&i",
            "&pointer",
        ],
    },
    Family {
        parameters: &[
            "thread Base*",
            "const thread Base*",
            "thread Middle*",
            "const thread Middle*",
            "const thread Derived*",
            "thread void*",
            "const thread void*",
            "bool",
            "thread T*",
        ],
        arguments: &["&base", "&middle", "&derived", "&frozen", "nullptr"],
    },
    Family {
        parameters: &[
            "Base",
            "Middle",
            "thread Base&",
            "const thread Base&",
            "thread Base&&",
            "thread Middle&",
            "const thread Middle&",
            "thread Middle&&",
            "const thread Derived&",
            "FromBase",
            "thread T&",
            "const thread T&",
        ],
        arguments: &["base", "middle", "derived", "frozen", "Middle()", "Derived()", "to_middle"],
    },
    Family {
        parameters: &[
            "int",
            "long",
            "Two",
            "FromInt",
            "const thread Two&",
            "thread Two&&",
            "Row<const int>",
            "FromBase",
        ],
        arguments: &["{}", "{1}", "{s}", "{1, 2}", "{i, s}", "{base}", "{Two()}", "1", "s"],
    },
];

pub fn generate(dice: &Dice, program: &mut Program) {
    program.define(DEFINITIONS);
    program.define("template <class T> using Row = thread T (&)[2];");
    program.run(VARIABLES);
    for set in 0..4 {
        // With a second parameter, a candidate must be no worse in either.
        let families = Vec::from_iter(
            (0..dice.pick(&[1, 1, 1, 2])).map(|_| &FAMILIES[dice.roll(..FAMILIES.len())]),
        );
        let form = dice.pick(&[Form::Function, Form::Function, Form::Method, Form::Constructor]);
        define_set(dice, program, set, form, &families);
        for _ in 0..5 {
            let arguments =
                list(families.len(), |index| dice.pick(families[index].arguments).to_owned());
            let call = match form {
                Form::Function => format!("f{set}(tag, {arguments})"),
                Form::Method => format!("{}.f(tag, {arguments})", object(dice, set)),
                Form::Constructor => format!("Set{set}(tag, {arguments}).chosen"),
            };
            // `tag` makes the call depend on a template parameter.
            program.try_run(match dice.one_in(3) {
                true => format!(
                    "SHOW(attempt([&](auto tag) -> decltype(+{call}) {{ return {call}; }}, 0));"
                ),
                false => format!("SHOW({});", call.replace("tag", "0")),
            });
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Function,
    Method,
    Constructor,
}

fn define_set(dice: &Dice, program: &mut Program, set: usize, form: Form, families: &[&Family]) {
    // Either all methods of one signature have a reference qualifier, or none has.
    let qualifiers: &[_] = match dice.roll(..3) {
        0 => &["thread &", "const thread &", "thread &&", "const thread &&"],
        1 => &["thread", "const thread"],
        _ => &["const"],
    };
    if form != Form::Function {
        program.define(format!("struct Set{set} {{ int chosen = 0; Set{set}() {{}}"));
    }
    for candidate in 1..=dice.roll(2..7) {
        let types = Vec::from_iter(families.iter().map(|family| dice.pick(family.parameters)));
        let is_template =
            types.iter().any(|ty| ty.split(|c: char| !c.is_alphabetic()).any(|word| word == "T"));
        let head = if is_template { "template <class T> " } else { "" };
        let parameters = format!("int, {}{}", types.join(", "), dice.maybe(8, ", int = 0"));
        program.try_define(match form {
            Form::Function => format!("{head}int f{set}({parameters}) {{ return {candidate}; }}"),
            Form::Method => format!(
                "{head}int f({parameters}) {} {{ return {candidate}; }}",
                dice.pick(qualifiers)
            ),
            Form::Constructor => format!("{head}Set{set}({parameters}) : chosen({candidate}) {{}}"),
        });
    }
    if form != Form::Function {
        program.define("};");
        program.run(format!("Set{set} set{set};"));
    }
}

/// An object of each value category, `const` or not.
fn object(dice: &Dice, set: usize) -> String {
    match dice.roll(..4) {
        0 => format!("Set{set}()"),
        1 => format!("static_cast<const thread Set{set}{}>(set{set})", dice.pick(&["&", "&&"])),
        _ => format!("set{set}"),
    }
}
