//! Templates: deduction, specialisation, partial ordering, packs and non-type arguments.
//!
//! A pattern is made from a type by putting parameters in place of some of its parts. So several
//! patterns match that type, and the compiler must order them.

use super::{ARITHMETIC, define_type_codes, input, list};
use crate::random::dice::Dice;
use crate::random::program::Program;

const DEFINITIONS: &str = "\
template <class T> struct Box {};
template <class T, class U = int> struct Pair {};
template <class T, int N> struct Row {};
template <class... T> struct List {};
template <class T> struct Child : Box<T> {};
template <class T> struct Same { using type = T; };
template <bool> struct When {};
template <> struct When<true> { using type = int; };
template <class... T> constexpr uint codes() { uint sum = 1; ((sum = sum * 41 + Code<T>::value), ...); return sum; }
template <class T> struct Code<Box<T>> { enum : uint { value = codes<T>() * 3 }; };
template <class T, class U> struct Code<Pair<T, U>> { enum : uint { value = codes<T, U>() * 5 }; };
template <class T, int N> struct Code<Row<T, N>> { enum : uint { value = codes<T>() * 7 + N }; };
template <class... T> struct Code<List<T...>> { enum : uint { value = codes<T...>() * 11 }; };";

pub fn generate(dice: &Dice, program: &mut Program) {
    define_type_codes(program);
    program.define(DEFINITIONS);
    for set in 0..2 {
        function_templates(dice, program, set);
    }
    class_specialisations(dice, program);
    match dice.roll(..4) {
        0 => explicit_specialisations(dice, program),
        1 => packs(dice, program),
        2 => non_type_arguments(dice, program),
        _ => member_pointers(dice, program),
    }
}

#[derive(Clone)]
enum Type {
    Scalar(&'static str),
    Pointer {
        to: Box<Type>,
        is_const: bool,
    },
    /// `Box`, `Child`, `Pair` or `List`.
    Class(&'static str, Vec<Type>),
    Row(Box<Type>, usize),
}

impl Type {
    fn random(dice: &Dice, depth: usize) -> Self {
        let part = || Self::random(dice, dice.roll(..depth));
        match if depth == 0 { 0 } else { dice.roll(..8) } {
            // Few scalars, so that a parameter which occurs twice often matches.
            0 => Self::Scalar(dice.pick(&["int", "int", "int", "float", "char", "signed char"])),
            1 | 2 => Self::Pointer { to: part().into(), is_const: dice.one_in(2) },
            3 | 4 => Self::Class(dice.pick(&["Box", "Box", "Child"]), vec![part()]),
            5 => Self::Class("Pair", vec![part(), part()]),
            6 => Self::Class("List", (0..dice.roll(..4)).map(|_| part()).collect()),
            _ => Self::Row(part().into(), dice.roll(1..3)),
        }
    }

    /// `const` and the address space follow what they qualify, so that types nest as text.
    fn name(&self) -> String {
        match self {
            Self::Scalar(name) => (*name).to_owned(),
            Self::Pointer { to, is_const } => pointer(&to.name(), *is_const),
            Self::Class(name, parts) => {
                format!("{name}<{}>", list(parts.len(), |at| parts[at].name()))
            }
            Self::Row(element, length) => format!("Row<{}, {length}>", element.name()),
        }
    }
}

fn pointer(to: &str, is_const: bool) -> String {
    format!("{to}{} thread*", if is_const { " const" } else { "" })
}

/// The template parameters of the patterns of one declaration.
struct Patterns<'a> {
    dice: &'a Dice,
    /// The kind and the name of each.
    parameters: Vec<(&'static str, &'static str)>,
}

impl<'a> Patterns<'a> {
    fn new(dice: &'a Dice) -> Self {
        Self { dice, parameters: Vec::new() }
    }

    fn parameter(&mut self, kind: &'static str, name: &'static str) -> &'static str {
        if !self.parameters.contains(&(kind, name)) {
            self.parameters.push((kind, name));
        }
        name
    }

    /// A pattern that most often matches `ty`.
    fn of(&mut self, ty: &Type) -> String {
        let dice = self.dice;
        if dice.one_in(if matches!(ty, Type::Scalar(_)) { 2 } else { 4 }) {
            let name = dice.pick(&["A", "B", "C"]);
            let is_deduced = !self.parameters.contains(&("class", name)) || !dice.one_in(4);
            self.parameter("class", name);
            return if is_deduced {
                name.to_owned()
            } else {
                format!("typename Same<{name}>::type")
            };
        }
        match ty {
            Type::Scalar(_) => ty.name(),
            Type::Pointer { to, is_const } => pointer(&self.of(to), *is_const != dice.one_in(4)),
            Type::Class(name, parts) => {
                let has_pack = *name == "List" && dice.one_in(2);
                let kept = if has_pack { dice.roll(..=parts.len()) } else { parts.len() };
                let mut parts = Vec::from_iter(parts[..kept].iter().map(|part| self.of(part)));
                parts
                    .extend(has_pack.then(|| format!("{}...", self.parameter("class...", "Rest"))));
                let name = match *name {
                    "Box" if dice.one_in(4) => self.parameter("template <class> class", "Outer"),
                    "Child" if dice.one_in(2) => "Box",
                    name => name,
                };
                format!("{name}<{}>", parts.join(", "))
            }
            Type::Row(element, _) if dice.one_in(2) => {
                format!("Row<{}, {}>", self.of(element), self.parameter("int", "N"))
            }
            Type::Row(element, length) => format!("Row<{}, {length}>", self.of(element)),
        }
    }

    fn declarations(&self) -> Vec<String> {
        self.parameters.iter().map(|(kind, name)| format!("{kind} {name}")).collect()
    }

    /// A constant that tells which candidate was chosen, and what was deduced.
    fn result(&self, candidate: usize) -> String {
        let deduced = self.parameters.iter().map(|&(kind, name)| match kind {
            "class" => name.to_owned(),
            "class..." => format!("{name}..."),
            "int" => format!("Row<int, {name}>"),
            _ => format!("{name}<int>"),
        });
        format!("codes<{}>() * 16 + {candidate}", Vec::from_iter(deduced).join(", "))
    }
}

fn function_templates(dice: &Dice, program: &mut Program, set: usize) {
    let first = Type::random(dice, 2);
    let second = dice.pick(&[first.clone(), Type::random(dice, 1)]);
    let types = &[first, second][..dice.roll(1..=2)];
    for candidate in 0..dice.roll(2..5) {
        let mut patterns = Patterns::new(dice);
        let mut parameters = list(types.len(), |at| {
            let passing =
                dice.pick(&["", "", " const thread&", " const thread&", " thread&", " thread&&"]);
            patterns.of(&types[at]) + passing
        });
        if dice.one_in(8) {
            parameters += &format!(", {}...", patterns.parameter("class...", "More"));
        }
        let mut declarations = patterns.declarations();
        if patterns.parameters.contains(&("class", "A")) && dice.one_in(5) {
            declarations
                .push(format!("typename When<sizeof(A) {} 4>::type = 0", dice.pick(&["==", "!="])));
        }
        let head = match declarations.is_empty() {
            true => String::new(),
            false => format!("template <{}> ", declarations.join(", ")),
        };
        let result = patterns.result(candidate);
        program.try_define(format!("{head}uint f{set}({parameters}) {{ return {result}; }}"));
    }
    for (at, ty) in types.iter().enumerate() {
        program.run(format!(
            "using T{set}{at} = {}; T{set}{at} v{set}{at}{{}}; const T{set}{at} c{set}{at}{{}};",
            ty.name()
        ));
    }
    for _ in 0..4 {
        let arguments = list(types.len(), |at| match dice.pick(&["v", "c", "T"]) {
            "T" => format!("T{set}{at}()"),
            variable => format!("{variable}{set}{at}"),
        });
        program.try_run(format!(
            "SHOW(f{set}{}({arguments}));",
            dice.maybe(6, dice.pick(&["<>", "<int>"]))
        ));
    }
}

/// Partial specialisations of a class template, or of a variable template.
fn class_specialisations(dice: &Dice, program: &mut Program) {
    let is_variable = dice.one_in(4);
    let definition = |arguments: &str, result: &str| match is_variable {
        true => format!("constexpr constant uint Choice{arguments} = {result};"),
        false => format!("struct Choice{arguments} {{ enum : uint {{ value = {result} }}; }};"),
    };
    program.define(format!("template <class, class> {}", definition("", "15")));
    let types = [Type::random(dice, 2), Type::random(dice, 2), Type::random(dice, 1)];
    for candidate in 0..dice.roll(2..6) {
        let mut patterns = Patterns::new(dice);
        let arguments =
            format!("<{}, {}>", patterns.of(&types[0]), patterns.of(&types[dice.roll(..2)]));
        let head = patterns.declarations().join(", ");
        program.try_define(format!(
            "template <{head}> {}",
            definition(&arguments, &patterns.result(candidate))
        ));
    }
    for (first, second) in [(0, 0), (0, 1), (0, 2), (2, 1)] {
        let (first, second) = (types[first].name(), types[second].name());
        let member = if is_variable { "" } else { "::value" };
        program.try_run(format!(
            "SHOW(Choice<{first}{}, {second}>{member});",
            dice.maybe(8, " const")
        ));
    }
}

/// A specialisation belongs to one of the templates, and plays no part in choosing between them.
fn explicit_specialisations(dice: &Dice, program: &mut Program) {
    let scalars = dice.several(3..=3, &ARITHMETIC[..dice.pick(&[4, 12])]);
    let any_type = || format!("{}{}", dice.pick(&scalars), dice.maybe(2, " thread*"));
    program.define("template <class T> int special(T) { return 0; }");
    for candidate in 1..6 {
        program.try_define(match dice.roll(..5) {
            0 => format!("template <class T> int special(thread T*) {{ return {candidate}; }}"),
            1 => format!("int special({}) {{ return {candidate}; }}", any_type()),
            2 => format!("template <> int special<{0}>({0}) {{ return {candidate}; }}", any_type()),
            _ => format!("template <> int special({}) {{ return {candidate}; }}", any_type()),
        });
    }
    for _ in 0..5 {
        program.try_run(format!("SHOW(special{}(({})0));", dice.maybe(4, "<>"), any_type()));
    }
}

fn packs(dice: &Dice, program: &mut Program) {
    let operator = dice.pick(&["-", "+", "*", "^", "&&", "||", "<", ","]);
    let element = dice.pick(&["v", "(v + 1)", "T(v * 3)", "sizeof(T)", "(v + sizeof...(T))"]);
    let body = match dice.roll(..7) {
        0 => format!("return ({element} {operator} ...);"),
        1 => format!("return (... {operator} {element});"),
        2 => format!("return ({element} {operator} ... {operator} 3);"),
        3 => format!("return (3 {operator} ... {operator} {element});"),
        4 => format!("uint all[] = {{7, uint({element})...}}; return all[sizeof...(v) / 2];"),
        5 => format!("return [=] {{ return peel({element}...); }}();"),
        _ => format!("return peel(1, {element}..., v...);"),
    };
    program.define("uint peel() { return 1; }");
    program.define("template <class H, class... T> uint peel(H h, T... v) { return peel(v...) * 3 + h + Code<H>::value; }");
    program.define(format!("template <class... T> auto pack(T... v) {{ {body} }}"));
    for _ in 0..3 {
        let arguments =
            list(dice.roll(..4), |_| format!("({}){}", dice.pick(&ARITHMETIC[..8]), input(dice)));
        let call = format!("pack{}({arguments})", dice.maybe(4, "<short>"));
        program.try_run(format!("SHOW({call}); SHOW(Code<decltype({call})>::value);"));
    }
}

fn non_type_arguments(dice: &Dice, program: &mut Program) {
    const VALUES: [&str; 12] = [
        "0",
        "1",
        "1u",
        "1l",
        "true",
        "'a'",
        "97",
        "-1",
        "short(-1)",
        "(2 > 1)",
        "sizeof(int)",
        "3 - 2",
    ];
    let kind = dice.pick(&["auto", "auto", dice.pick(&ARITHMETIC[..10])]);
    let result = "uint(V) * 64 + Code<decltype(V)>::value";
    program.define(format!("template <{kind} V, {kind} W = V + 1> struct Value {{ enum : uint {{ value = {result} + uint(W) }}; }};"));
    for candidate in 1..4 {
        let (head, arguments) = match dice.roll(..4) {
            // Against the standard, clang matches a partial specialisation whatever types `auto` has.
            0 | 1 if kind == "auto" => (String::new(), list(2, |_| dice.pick(&VALUES).to_owned())),
            0 => (format!("{kind} V"), "V, V".to_owned()),
            1 => (format!("{kind} V"), format!("V, {}", dice.pick(&VALUES))),
            _ => (String::new(), dice.pick(&VALUES).to_owned()),
        };
        program.try_define(format!(
            "template <{head}> struct Value<{arguments}> {{ enum {{ value = {candidate} }}; }};"
        ));
    }
    program.define(format!(
        "template <{kind} V, {kind} W> uint deduced(Value<V, W>) {{ return {result}; }}"
    ));
    for _ in 0..6 {
        let ty = format!("Value<{}>", list(dice.roll(1..=2), |_| dice.pick(&VALUES).to_owned()));
        program.try_run(format!("SHOW({ty}::value); SHOW(deduced({ty}()));"));
    }
}

fn member_pointers(dice: &Dice, program: &mut Program) {
    let types = [(); 3].map(|()| dice.pick(&["int", "int", "short", "uchar"]));
    let [a, b, c] = types;
    program
        .define(format!("struct Head {{ {a} m0; }}; struct Record : Head {{ {b} m1; {c} m2; }};"));
    program.run("Record record; record.m0 = x0; record.m1 = x1; record.m2 = x2;");
    for index in 0..3 {
        let member = dice.roll(..3);
        let kind = match dice.one_in(2) {
            true => "auto".to_owned(),
            false => {
                format!("{} {}::*", types[member], if member == 0 { "Head" } else { "Record" })
            }
        };
        let access = dice.pick(&["r.*M", "(&r)->*M", "++(r.*M)"]);
        program.define(format!(
            "template <{kind} M> int get{index}(thread Record& r) {{ return {access}; }}"
        ));
        program.run(format!("SHOW(get{index}<&Record::m{member}>(record));"));
    }
}
